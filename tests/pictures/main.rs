//! Generated games, the paper's experiments, plots and the report.

#![cfg(feature = "cli")]

mod browser;
#[path = "../common/mod.rs"]
mod common;
mod generate;
mod names;
mod plot;
mod report;
mod reproduce;
mod svg;
