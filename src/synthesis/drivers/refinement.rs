//! The series of ever finer cells that `--cells auto` tries.

use std::sync::Arc;

use nnc_polyhedra::Relation;

use crate::geometry::{State, StoredPartition};
use crate::limits::Budget;
use crate::model::Automaton;
use crate::synthesis::checkpoint::OfCells;
use crate::synthesis::meter::Work;
use crate::synthesis::reductions::Errors;
use crate::synthesis::trial::{Aim, CellTrial, Findings};
use crate::synthesis::{Cells, Options, SolveError};
use crate::transform::Partitions;

/// The work of the first attempt. On coarse cells an iteration is often endless, and finer ones are the cure.
const FIRST_ALLOWANCE: u64 = 2_000_000;
/// An attempt may do this many times the work of the one before.
const GROWTH_AFTER_A_LOSS: u64 = 8;
const GROWTH_AFTER_NO_END: u64 = 3;

/// Refining ends once the losing plays miss the plant's own way by less than this share of their extent.
const CLOSE: f64 = 2e-4;

pub(crate) struct Refinement {
    partitions: Partitions,
    attempts: usize,
    allowance: u64,
    /// The most cells in all locations together.
    most_cells: usize,
    is_close: bool,
}

impl Refinement {
    pub fn new(partitions: Partitions, most_cells: usize) -> Self {
        Self { partitions, attempts: 1, allowance: FIRST_ALLOWANCE, most_cells, is_close: false }
    }

    /// Goes on from the attempt in which a checkpoint was saved.
    pub fn resume(&mut self, saved: &OfCells, automaton: &Automaton) -> Result<(), SolveError> {
        if saved.partitions.len() != self.partitions.0.len() {
            return Err(SolveError::ForeignCheckpoint);
        }
        for (partition, stored) in self.partitions.0.values_mut().zip(&saved.partitions) {
            *partition = stored.parse(automaton.dimension()).map_err(|_| SolveError::ForeignCheckpoint)?;
        }
        (self.attempts, self.allowance) = (saved.attempt, saved.allowance);
        Ok(())
    }

    /// The options of the current attempt.
    pub fn options(&self, whole: &Options, automaton: &Automaton) -> Options {
        let stored = |partition| StoredPartition::new(partition, automaton.dimension());
        let cells = || OfCells {
            attempt: self.attempts,
            allowance: self.allowance,
            partitions: self.partitions.0.values().map(stored).collect(),
        };
        let aim = if whole.from_initial || whole.stops_at_verdict { Aim::Verdict } else { Aim::Region };
        Options {
            budget: self.budget(&whole.budget),
            trial: Some(self.trial_for(aim, Work::MAX)),
            autosave: whole.autosave.clone().map(|autosave| autosave.with_cells(cells())),
            resume: whole.resume.clone().filter(|saved| saved.cells().map_or(1, |it| it.attempt) == self.attempts),
            ..whole.clone()
        }
    }

    pub fn partitions(&self) -> &Partitions {
        &self.partitions
    }

    pub fn attempts(&self) -> usize {
        self.attempts
    }

    /// What to tell of a result that was found on so many cells.
    pub fn summary(&self, count: usize, lost_state: Option<State>) -> Cells {
        Cells { count, attempts: self.attempts, lost_state, is_loss_likely: self.is_close }
    }

    pub fn trial(&self) -> Arc<CellTrial> {
        self.trial_for(Aim::Verdict, Work::MAX)
    }

    /// A trial whose runs do no more than so much work together.
    pub fn trial_for(&self, aim: Aim, most: Work) -> Arc<CellTrial> {
        Arc::new(CellTrial::new(self.allowance, most, aim))
    }

    pub fn budget(&self, whole: &Budget) -> Budget {
        whole.in_attempt(self.attempts, self.partitions.cell_count())
    }

    /// Where the flows are equations, no cell has a rate that all its states share, however fine it is.
    pub fn may_show_real_loss(&self, automaton: &Automaton) -> bool {
        let flows = automaton.locations().iter().filter_map(|location| location.affine());
        let has_slack = flows.flat_map(|affine| affine.constraints.iter()).any(|it| it.relation != Relation::Equal);
        has_slack || self.attempts == 1
    }

    /// Goes on to the next attempt, unless finer cells would not help or would be too many.
    pub fn advance(&mut self, findings: &Findings, automaton: &Automaton) -> bool {
        self.is_close = !findings.was_endless && findings.errors.total() < CLOSE;
        if self.is_close {
            return false;
        }
        if !self.go_on_with(findings.errors.refined(&self.partitions), automaton) {
            return false;
        }
        let growth = if findings.was_endless { GROWTH_AFTER_NO_END } else { GROWTH_AFTER_A_LOSS };
        self.allowance = self.allowance.max(findings.spent.saturating_mul(growth));
        self.count_attempt();
        true
    }

    /// Cuts just the cell with the greatest error, unless there is none or the cells would be too many.
    pub fn cut_worst(&mut self, errors: &Errors, automaton: &Automaton) -> bool {
        errors.with_worst_cut(&self.partitions).is_some_and(|refined| self.go_on_with(refined, automaton))
    }

    pub fn count_attempt(&mut self) {
        self.attempts += 1;
    }

    fn go_on_with(&mut self, refined: Partitions, automaton: &Automaton) -> bool {
        let are_few = refined.cell_count_in(automaton) <= self.most_cells;
        if are_few {
            self.partitions = refined;
        }
        are_few
    }
}
