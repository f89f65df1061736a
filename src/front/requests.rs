//! The limits under which each request runs.

use std::sync::OnceLock;
use std::time::Duration;

use crate::error::Result;
use crate::formats::Flag;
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

    /// The limits as the program's flags.
    pub fn flags(&self) -> Vec<Flag> {
        let timeout = self.timeout.into_iter().chain(self.budget.time_allowed()).min();
        let flags = [
            Flag::of("--timeout", timeout.map(|time| time.as_secs_f64())),
            Flag::of("--max-iterations", self.budget.iterations_allowed()),
            Flag::of("--max-memory", self.budget.bytes_allowed()),
        ];
        flags.into_iter().flatten().collect()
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
