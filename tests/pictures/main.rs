//! Generated games, the paper's experiments, plots and the report.

#![cfg(feature = "cli")]

mod answers;
mod browser;
#[path = "../common/mod.rs"]
mod common;
mod generate;
mod layout;
mod limits;
mod names;
mod pages;
mod plays;
mod plot;
mod reading;
mod report;
mod reproduce;
mod settings;
mod svg;
