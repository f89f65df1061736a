//! What a run cost.

use std::time::Duration;

use crate::synthesis::SorCall;

/// What a run cost.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Sweeps over the locations that had work, or rounds of the paper's fixpoint.
    pub iterations: u64,
    /// How often the paper's algorithms computed the boundary of two pieces.
    pub boundary_checks: u64,
    /// The threads that were used.
    pub threads: usize,
    /// Whether the game was solved a period at a time. An iteration is then an attempt of one search.
    pub is_in_steps: bool,
    /// The time to reach the fixpoint or to stop.
    pub time: Duration,
    /// Each call of stay-or-reach, if [`Options::record_sor_calls`](crate::synthesis::Options::record_sor_calls) asked for them.
    pub sor_calls: Vec<SorCall>,
    /// The work that the complete solver has counted.
    pub(crate) work: u64,
}
