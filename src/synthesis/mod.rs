//! Solving safety games.

mod arena;
mod checkpoint;
mod derivation;
mod envelope;
mod escapes;
mod meter;
pub mod operators;
mod options;
mod paper;
mod parts;
mod ranking;
mod search;
mod solution;
mod solve;
mod transfer;
mod worklist;

pub use arena::Arena;
pub(crate) use arena::Move;
pub use checkpoint::{Autosave, Checkpoint, CheckpointError};
pub(crate) use derivation::{Derivation, Entry, Reason};
pub use options::{Algorithm, Options};
pub use paper::SorCall;
pub(crate) use parts::{Part, solve_in_parts};
pub(crate) use ranking::Ranking;
pub(crate) use solution::rest;
pub use solution::{Outcome, Partial, Solution, Statistics, Verdict};
#[cfg(feature = "ppl")]
pub(crate) use solve::solve_by_rounds;
pub use solve::{SolveError, solve};
