//! One attempt on cells that may be too coarse.

use std::sync::{Mutex, PoisonError};

use super::reductions::Errors;
use crate::synthesis::meter::Work;

/// One of a series of attempts on ever finer cells. A run that belongs to it ends at the first lost initial state, or
/// once its work is spent, and reports where the cells were too coarse.
pub(crate) struct CellTrial {
    /// For each run, and each copy of the cells in it.
    pub allowance: Work,
    /// For all its runs together.
    most: Work,
    pub aim: Aim,
    findings: Mutex<Findings>,
}

/// What finer cells are to win.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Aim {
    /// The initial states.
    Verdict,
    /// Those, and then the states just outside the region.
    Region,
    /// The values that win in no location yet.
    Fallback,
}

impl CellTrial {
    pub fn new(allowance: Work, most: Work, aim: Aim) -> Self {
        Self { allowance, most, aim, findings: Mutex::default() }
    }

    /// The work that its further runs may do.
    pub fn left(&self) -> Work {
        self.most.saturating_sub(self.note(|findings| findings.total))
    }

    pub fn note<T>(&self, change: impl FnOnce(&mut Findings) -> T) -> T {
        change(&mut self.findings.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub fn take_findings(&self) -> Findings {
        std::mem::take(&mut self.findings.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl std::fmt::Debug for CellTrial {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("CellTrial").field("allowance", &self.allowance).finish_non_exhaustive()
    }
}

#[derive(Default)]
pub(crate) struct Findings {
    pub errors: Errors,
    /// The most work that one run took for each copy of the cells.
    pub spent: Work,
    /// The work of all runs, with that of unfolding their games.
    pub total: Work,
    /// Whether a run was ended for its work.
    pub was_endless: bool,
}
