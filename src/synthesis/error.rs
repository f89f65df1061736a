//! What keeps a run from starting.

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
    /// [`Options::from_initial`](super::Options::from_initial) was combined with one of the paper's algorithms.
    #[error("solving from the initial states works only with the worklist algorithm")]
    NeedsWorklist,
    /// The game's objective is not safety.
    #[error("this solves safety games, but the objective is {0}; a `Problem` solves every objective")]
    NotSafety(crate::model::Objective),
    /// One of the paper's algorithms was asked for a game with a goal.
    #[error("the paper's algorithms solve safety games only; a game with a goal needs the worklist algorithm")]
    SafetyAlgorithm,
    /// [`Options::within`](super::Options::within) has other locations or more variables than the game.
    #[error("the envelope is a set of another game: it has other locations or variables")]
    ForeignEnvelope,
}
