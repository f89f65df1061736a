//! Why a computation ends early.

/// Why a computation ended before its answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// The time was up.
    #[error("the time limit was reached")]
    Timeout,
    /// The allowed iterations were used.
    #[error("the iteration limit was reached")]
    Iterations,
    /// The process held more memory than allowed, or nearly all that the system allows.
    #[error("the memory limit was reached")]
    Memory,
    /// The interrupt flag was raised.
    #[error("the run was interrupted")]
    Interrupted,
    /// The cells of an affine flow allow an unsafe run that the plant may not have, and no finer ones were to be tried.
    #[error("the cells are too coarse to decide")]
    Cells,
    /// The game is won only if infinitely many jumps may come in finite time, as far as is known.
    #[error("time is not proved to pass")]
    Zeno,
}

impl Stop {
    /// One lower-case word for it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Timeout => "timeout",
            Self::Iterations => "iterations",
            Self::Memory => "memory",
            Self::Interrupted => "interrupted",
            Self::Cells => "cells",
            Self::Zeno => "zeno",
        }
    }
}

/// Limits on a computation.
pub trait Limited {
    /// Tests them.
    ///
    /// # Errors
    /// The one that has been reached.
    fn check(&self) -> Result<(), Stop>;
}
