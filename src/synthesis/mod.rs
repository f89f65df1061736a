//! Solving safety games.

mod arena;
mod checkpoint;
mod derivation;
mod from_initial;
mod guess;
pub mod operators;
mod options;
mod paper;
mod ranking;
mod solution;
mod solve;
mod transfer;
mod worklist;

pub use arena::Arena;
pub use checkpoint::{Autosave, Checkpoint, CheckpointError};
pub(crate) use derivation::{Derivation, Entry, Reason};
pub use options::{Algorithm, Options};
pub use paper::SorCall;
pub(crate) use ranking::Ranking;
pub use solution::{Outcome, Partial, Solution, Statistics, Verdict};
pub(crate) use solution::{not_winning, rest};
#[cfg(feature = "ppl")]
pub(crate) use solve::solve_by_rounds;
pub use solve::{SolveError, solve};
