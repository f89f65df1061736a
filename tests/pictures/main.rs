//! Generated games, the paper's experiments, plots and the report.

#![cfg(feature = "cli")]

#[path = "../common/mod.rs"]
mod common;
mod generate;
