//! What the options and the files offer to choose a game from, and what is chosen.

use std::collections::BTreeSet;

use super::aim::Aim;
use super::reading::{Reading, Result};
use super::script::{Names, Query};
use super::stated::Stated;
use super::system::System;
use super::{Format, LoadOptions};
use crate::model::{Automaton, Outcomes};

/// The sets that say what is unsafe, as they were written.
#[derive(Clone, Default)]
pub(super) struct SafetySets {
    pub(super) safe: Option<Stated>,
    pub(super) forbidden: Option<Stated>,
}

#[derive(Clone, Debug)]
pub(super) struct Question {
    pub(super) system: System,
    pub(super) controllable: Option<Vec<usize>>,
    pub(super) outcomes: Option<Outcomes>,
    pub(super) aim: Aim,
    pub(super) has_empty_goal: bool,
    pub(super) unsafe_to_solve: Option<Result<Stated>>,
    pub(super) unsafe_to_verify: Option<Result<Stated>>,
}

impl Question {
    /// Who picks a command's outcome in the product or a part of it, if anything says so.
    pub(super) fn outcomes_in(&self, automaton: &Automaton) -> Option<Outcomes> {
        self.outcomes.or_else(|| self.outcomes_for_inputs(automaton))
    }

    /// An input of an affine plant is a disturbance. If commands leave only such variables free, the environment picks.
    fn outcomes_for_inputs(&self, automaton: &Automaton) -> Option<Outcomes> {
        let labels = self.controllable.as_deref().filter(|_| automaton.is_affine())?;
        let commands = automaton.edges().iter().filter(|edge| edge.label().is_some_and(|it| labels.contains(&it)));
        let updates = commands.map(|edge| edge.update()).filter(|update| !update.is_false());
        let free: BTreeSet<usize> = updates.flat_map(|update| update.unmentioned(automaton.dimension())).collect();
        let is_input = |&variable: &usize| !self.system.composition.owns(&automaton.variables()[variable]);
        (!free.is_empty() && free.iter().all(is_input)).then_some(Outcomes::Adversarial)
    }
}

pub(super) struct Chooser<'a> {
    pub(super) format: Format,
    pub(super) options: &'a LoadOptions,
    pub(super) names: &'a Names,
    pub(super) query: Option<Result<Query>>,
    pub(super) reading: &'a Reading,
}
