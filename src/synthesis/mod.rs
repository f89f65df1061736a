//! Solving games. [`solve`] is for safety, and a [`Problem`](crate::Problem) for every objective.

mod arena;
pub(crate) mod blocked;
mod cells;
mod checkpoint;
mod derivation;
mod envelope;
mod error;
mod escapes;
mod goals;
mod held;
mod meter;
pub mod operators;
mod options;
mod paper;
mod parts;
mod ranking;
mod reach;
mod readings;
mod recur;
mod saved_pieces;
mod search;
mod sensing;
mod solution;
mod solve;
mod stalls;
mod stay;
pub(crate) mod time;
mod transfer;
mod worklist;

pub use arena::Arena;
pub(crate) use arena::Move;
pub(crate) use cells::{Findings, Trial};
pub(crate) use checkpoint::OfCells;
pub use checkpoint::{Autosave, Checkpoint, CheckpointError};
pub(crate) use derivation::{Derivation, Entry, Reason};
pub use error::SolveError;
pub(crate) use goals::{
    Cause, Evasion, Layer, Manner, Pursuit, Role, Scene, Setback, StoredLayer, holding_layers, outside, pursue,
    setbacks, stalls, ways_on, ways_on_by,
};
pub(crate) use held::Held;
pub use options::{Algorithm, Options};
pub use paper::SorCall;
pub(crate) use parts::{Outline, Part, solve_in_parts};
pub(crate) use ranking::Ranking;
pub(crate) use reach::Bound;
pub(crate) use readings::{Readings, indexed};
pub(crate) use recur::{Elimination, eliminations};
pub(crate) use sensing::{reachable_bounds, without};
pub(crate) use solution::rest;
pub use solution::{Outcome, Partial, Solution, Statistics, Verdict};
pub use solve::solve;
#[cfg(feature = "ppl")]
pub(crate) use solve::solve_by_rounds;
pub(crate) use solve::solve_until_goal;
pub(crate) use stalls::{Stall, Stalls};
pub(crate) use stay::{held_states, holding_game};
