//! An objective with its goals, as they were stated.

use std::sync::OnceLock;

use super::reading::{Reading, Result};
use super::stated::Stated;
use crate::model::{Logic, Objective, StateSet};

#[derive(Clone, Debug)]
pub(super) struct Aim {
    pub objective: Objective,
    /// A fault here matters only to those who ask for the game.
    goals: Result<Vec<Stated>>,
    flat: OnceLock<Vec<StateSet>>,
}

impl Aim {
    pub fn new(objective: Objective, goals: Result<Vec<Stated>>) -> Self {
        Self { objective, goals, flat: OnceLock::new() }
    }

    /// The goals as they were written, or none if they are at fault.
    pub fn stated(&self) -> &[Stated] {
        self.goals.as_deref().unwrap_or_default()
    }

    pub fn built(&self) -> Option<&[StateSet]> {
        if self.objective.is_safety() { Some(&[]) } else { self.flat.get().map(Vec::as_slice) }
    }

    /// The goals in terms of the components. `None` if only the product can tell one.
    pub fn logic(&self, reading: &Reading) -> Result<Option<Vec<Logic>>> {
        Ok(self.goals.as_ref().map_err(Clone::clone)?.iter().map(|goal| goal.logic(reading)).collect())
    }

    /// The goals over the product.
    pub fn flat(&self, reading: &Reading) -> Result<&[StateSet]> {
        let goals = self.goals.as_ref().map_err(Clone::clone)?;
        let flat = goals.iter().map(|goal| goal.flat(reading).cloned()).collect::<Result<_>>()?;
        Ok(self.flat.get_or_init(|| flat))
    }
}
