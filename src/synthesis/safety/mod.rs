//! The fixpoints of safety games with constant rates and exact readings.

mod job;
mod paper;
mod reasons;
mod search;
mod worklist;

#[cfg(feature = "ppl")]
pub(crate) use self::job::solve_by_rounds;
pub(super) use self::job::{solve_flat, solve_with};
pub use self::paper::SorCall;
pub(super) use self::paper::{Rounds, stay_or_reach};
pub(super) use self::worklist::{Schedule, Simplifier, Worklist};
