//! Controllers, explanations, certificates and exports.
//!
//! The random tests make few runs. With `LHA_SYNTH_FULL=1` they make the full number.
//!
//! They need z3 and a C compiler (`CC`). With `LHA_SYNTH_FULL=1` they make 1,000 simulated runs for each game, compare
//! the compiled C and Rust, shields included, with `query` on 100,000 states for each controller, and hold 3,200
//! randomly edited certificates against the solver. `LHA_SYNTH_TICK_GAMES=300` runs the exported C of that many random
//! games under the sanitizers, in the loop of `tests/controller/plain_loop.c`. Every eighth also runs as Rust, and has
//! its certificate proved. `LHA_SYNTH_FULL=1` also runs the C for the oil pump and the thermostat for 10⁶ ticks against
//! the worst readings, as the controller and as a shield. `LHA_SYNTH_STEP_GAMES=300` runs the C of that many random
//! affine games against Runge and Kutta's method, and replays each loss with it.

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
