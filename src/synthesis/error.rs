//! What keeps a run from starting.

use crate::Refusal;
use crate::limits::Stop;

/// Why a game cannot be solved.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The game would be won vacuously.
    #[error("the initial set is empty: no initial state satisfies its location's invariant")]
    NoInitialState,
    /// The checkpoint to resume from was saved from another game.
    #[error("the checkpoint was saved from another game, or with other constants or options")]
    ForeignCheckpoint,
    /// [`Options::within`](super::Options::within) has other locations or more variables than the game.
    #[error("the envelope is a set of another game: it has other locations or variables")]
    ForeignEnvelope,
    /// The options do not fit the game or each other.
    #[error(transparent)]
    Refused(#[from] Refusal),
    /// A single operation outlasted a limit, which leaves the run without its partial results.
    #[error(transparent)]
    Stopped(#[from] Stop),
}
