//! One attempt on cells that may be too coarse.

use std::sync::{Mutex, PoisonError};

use super::reductions::Errors;
use crate::synthesis::meter::Work;

/// One of a series of attempts on ever finer cells. A run that belongs to it ends at the first lost initial state, or
/// once its work is spent, and reports where the cells were too coarse.
pub(crate) struct CellTrial {
    pub allowance: Work,
    findings: Mutex<Findings>,
}

impl CellTrial {
    pub fn new(allowance: Work) -> Self {
        Self { allowance, findings: Mutex::default() }
    }

    pub fn note(&self, change: impl FnOnce(&mut Findings)) {
        change(&mut self.findings.lock().unwrap_or_else(PoisonError::into_inner));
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
    /// The most work that one run took.
    pub spent: Work,
    /// Whether a run was ended for its work.
    pub was_endless: bool,
}
