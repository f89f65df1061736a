//! The methods that need no product, taking turns by counted work.

use super::scout::{Decided, NetworkError, Result, Scout, Turn};
use crate::limits::{Budget, Stop};
use crate::model::ModelError;

/// Makes a scout. Most models are decided before any is due.
pub(super) type Recruit<'a> = Box<dyn FnOnce() -> Box<dyn Scout + 'a> + 'a>;

pub(super) struct Scouts<'a> {
    recruits: Vec<Recruit<'a>>,
    running: Vec<Box<dyn Scout + 'a>>,
    budget: &'a Budget,
}

impl<'a> Scouts<'a> {
    pub(super) fn new(recruits: Vec<Recruit<'a>>, budget: &'a Budget) -> Self {
        Self { recruits, running: Vec::new(), budget }
    }

    pub(super) fn add(&mut self, recruit: Recruit<'a>) {
        self.recruits.push(recruit);
    }

    /// Gives turns to each scout until it would be charged more than `work`, or one of them decides.
    pub(super) fn catch_up(&mut self, work: u64) -> Result<Option<Decided>> {
        if work > 0 {
            self.running.extend(self.recruits.drain(..).map(|recruit| recruit()));
        }
        loop {
            let first_in_line = self.running.iter().map(|scout| scout.charge()).zip(0..).min();
            let Some((_, number)) = first_in_line.filter(|&(charge, _)| charge < work) else { return Ok(None) };
            self.budget.check()?;
            match self.running[number].take_turn(self.budget) {
                Ok(Turn::Running) => {}
                Ok(Turn::Decided(decided)) => return Ok(Some(decided)),
                Ok(Turn::Retired)
                | Err(NetworkError::Model(ModelError::TooLarge { .. }) | NetworkError::Stopped(Stop::Iterations)) => {
                    drop(self.running.remove(number));
                }
                Err(error) => return Err(error),
            }
        }
    }
}
