//! The limits under which each request runs.

use std::sync::OnceLock;
use std::time::Duration;

use super::{Error, Result, Solved};
use crate::limits::Budget;

#[derive(Clone, Debug, Default)]
pub(super) struct Requests {
    /// What all requests share, a fixed deadline included.
    pub budget: Budget,
    /// The time that each gets, counted from its own start.
    pub timeout: Option<Duration>,
}

impl Requests {
    /// The budget of a request that starts now.
    pub fn start(&self) -> Budget {
        self.timeout.map_or_else(|| self.budget.clone(), |timeout| self.budget.clone().within(timeout))
    }

    pub fn run<T>(&self, work: impl FnOnce(&Budget) -> Result<T>) -> Result<T> {
        let budget = self.start();
        budget.interrupting(|| work(&budget))
    }

    /// The value in `slot`, made by a request if it is not there. A failure is not kept, since limits may change.
    pub fn once<'a, T>(&self, slot: &'a OnceLock<T>, work: impl FnOnce(&Budget) -> Result<T>) -> Result<&'a T> {
        if let Some(value) = slot.get() {
            return Ok(value);
        }
        let value = self.run(work)?;
        Ok(slot.get_or_init(|| value))
    }
}

impl Solved {
    /// Whether a request has only run out of what a run that stopped has left. The rest is still worth telling then.
    pub fn may_leave_out(&self, error: &Error) -> bool {
        error.stop().is_some() && self.stop().is_some()
    }
}
