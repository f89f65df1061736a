//! A test for contradictions whose work is bounded.

use crate::model::{Feasibility, Formula, LinearSystem, Sum};

/// The work that one check may take. A game's verdict rests on it. A model that is only verified may be huge, and its
/// slips only warn.
const WORK_FOR_A_GAME: u64 = 5_000_000;
const WORK_OTHERWISE: u64 = 80_000;
/// One hard question must leave work for the others.
const FEWEST_QUESTIONS: u64 = 8;

pub(super) struct Probe {
    work_for_a_check: u64,
    work_left: u64,
    has_gaps: bool,
}

impl Probe {
    pub(super) fn new(is_game: bool) -> Self {
        let work = if is_game { WORK_FOR_A_GAME } else { WORK_OTHERWISE };
        Self { work_for_a_check: work, work_left: work, has_gaps: false }
    }

    /// Starts the next check, which gets its own share of work.
    pub(super) fn renewed(&mut self) -> &mut Self {
        self.work_left = self.work_for_a_check;
        self
    }

    /// Pays for some work. It is false if none is left, and the caller then leaves that work undone.
    pub(super) fn affords(&mut self, work: usize) -> bool {
        let has_some = self.work_left > 0;
        self.work_left = self.work_left.saturating_sub(work as u64);
        self.has_gaps |= !has_some;
        has_some
    }

    /// Whether a question has been left open.
    pub(super) fn has_gaps(&self) -> bool {
        self.has_gaps
    }

    /// Whether it is certain that no point meets what `require` asks of it.
    pub(super) fn refutes(&mut self, dimension: usize, require: impl FnOnce(&mut LinearSystem, &[Sum])) -> bool {
        self.decide(dimension, require) == Feasibility::Infeasible
    }

    /// Whether it is certain that some point meets what `require` asks of it.
    pub(super) fn admits(&mut self, dimension: usize, require: impl FnOnce(&mut LinearSystem, &[Sum])) -> bool {
        self.decide(dimension, require) == Feasibility::Feasible
    }

    pub(super) fn is_empty(&mut self, formula: &Formula) -> bool {
        self.affords(formula.size().atoms)
            && self.refutes(formula.dimension(), |system, point| system.require(formula, point))
    }

    pub(super) fn has_point(&mut self, formula: &Formula) -> bool {
        self.affords(formula.size().atoms)
            && self.admits(formula.dimension(), |system, point| system.require(formula, point))
    }

    fn decide(&mut self, dimension: usize, require: impl FnOnce(&mut LinearSystem, &[Sum])) -> Feasibility {
        if !self.affords(1) {
            return Feasibility::Undecided;
        }
        let mut system = LinearSystem::default();
        let point = system.unknowns(dimension);
        require(&mut system, &point);
        let feasibility = system.check(system.work() + self.work_for_a_check / FEWEST_QUESTIONS);
        self.work_left = self.work_left.saturating_sub(system.work());
        self.has_gaps |= feasibility == Feasibility::Undecided;
        feasibility
    }
}
