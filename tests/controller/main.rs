//! Controllers, explanations, certificates and exports.
//!
//! The random tests make few runs. With `LHA_SYNTH_FULL=1` they make the full number.

mod cells;
mod certificates;
mod closed_loop;
mod code;
mod combinations;
#[cfg(feature = "cli")]
mod command_line;
#[path = "../common/mod.rs"]
mod common;
#[cfg(feature = "cli")]
mod device;
mod explanations;
mod extraction;
mod file;
mod forgeries;
#[path = "../common/goal_games.rs"]
mod goal_games;
mod goals;
mod growth;
mod levels;
mod random_plants;
mod sensors;
mod settling;
mod shield;
mod simulation;
mod smt_lib;
mod state_tables;
mod steering;
mod steps;
mod support;
mod ticks;
mod time;
mod timing;
mod well_formed;
