//! Solving a game whose flows are affine, on the cells that it has or on ever finer ones.
//!
//! A location keeps the affine part of its flow, with a `Partition`: a tree of cuts into convex *cells*.
//! `geometry/cells.rs` derives each cell's constant rates. Flows that depend on the same linear forms share a
//! partition, so a switch leads from a cell to itself.
//!
//! - **Cells are disjoint, and may lack faces or be one.** Just after each moment a trajectory is in one cell, and has
//!   its rates. With closed cells, a car at speed 0 would also be in a cell of positive speeds, and creep on for ever
//!   under every partition.
//! - **Solving unfolds.** `synthesis/reductions/unfolded.rs` makes a location of each cell's closure, for the ordinary
//!   solver and verifier. Crossings go only where time can lead, and the schedule takes a cell after those that it
//!   flows into, so a loss passes through each cell once. Time does not pass along a face that the cell lacks. Regions
//!   and reasons are folded back into the model's locations.
//! - **All else stays folded.** Controllers, certificates, explanations and simulation take a step of time through
//!   `geometry/time.rs`, zone by zone. `Plant::flow` alone gives the constant part of the flow, which allows more: it
//!   may never support a loss.
//! - **Refining** follows the environment's plays against every command, and measures how far each stretch misses the
//!   equation. The worst cells are cut, and nearby ones that are as coarse, until the cells have grown by half. So all
//!   attempts cost a few times the last.
//! - **Growing** (`drivers/growth.rs`) goes on refining after a win, along the plays from just outside the region.
//!   `fallback.rs` confines it to where a location is safe by itself, and `reductions/phases.rs` gives each value of a
//!   long delay's clocks and queue its own locations.
//! - **Verification** starts with the searches for a run, and goes on with the solver of games, which passes each cell
//!   once. Where one does not end, the other gets its turn.
//! - **A real loss** on cells is one of the game on *inner* cells, which have only the rates that all their states
//!   share. A real *run* is found by shooting in floating point, and proved by enclosure, in `src/verification/real/`.

use nnc_polyhedra::Poly;

use super::Refinement;
use super::growth::Growth;
use crate::Backend;
use crate::limits::Stop;
use crate::model::{Game, Stand};
use crate::synthesis::reductions::{Keeps, Reduction, bounded};
use crate::synthesis::trial::Aim;
use crate::synthesis::{Checkpoint, Options, Outcome, SolveError, Verdict};
use crate::transform::{Partitions, replacing_sensors, with_cells};

pub(crate) struct OnCells<'a> {
    pub game: &'a Game,
    pub backend: Backend,
    pub refines: bool,
    /// The most cells in all locations together.
    pub most_cells: usize,
}

impl OnCells<'_> {
    pub fn solve(&self, options: &Options) -> Result<Outcome<Poly>, SolveError> {
        let automaton = self.game.automaton();
        let mut refinement = Refinement::new(Partitions::of(automaton), self.most_cells);
        if let Some(saved) = options.resume.as_ref().and_then(Checkpoint::cells).filter(|_| self.refines) {
            refinement.resume(saved, automaton)?;
        }
        let mut outcome = self.refine(&mut refinement, options)?;
        let count = outcome.game().provenance().cells().unwrap_or_default();
        outcome.cells = Some(refinement.summary(count, outcome.lost_on_cells().cloned()));
        Ok(outcome)
    }

    fn refine(&self, refinement: &mut Refinement, options: &Options) -> Result<Outcome<Poly>, SolveError> {
        let automaton = self.game.automaton();
        let mut last_loss: Option<Outcome<Poly>> = None;
        loop {
            let attempt = if self.refines { refinement.options(options, automaton) } else { options.clone() };
            let outer = with_cells(self.game, refinement.partitions(), Stand::Outer);
            let mut outcome = match (self.backend.solve(&outer, &attempt), &last_loss) {
                (Err(SolveError::Stopped(stop)), Some(earlier)) => return Ok(earlier.clone().stopped_by(stop)),
                (outcome, _) => outcome?,
            };
            if outcome.lost_on_cells().is_some()
                && refinement.may_show_real_loss(automaton)
                && let Some(real_loss) = self.real_loss(refinement, &attempt)
            {
                return Ok(real_loss);
            }
            if let Some(trial) = attempt.trial.as_ref().filter(|trial| trial.aim == Aim::Region)
                && outcome.verdict() == Verdict::Controllable
            {
                return Growth::largest_win(
                    self.game,
                    self.backend,
                    refinement,
                    outcome,
                    trial.take_findings(),
                    options,
                );
            }
            let is_open = outcome.verdict() != Verdict::Controllable
                && matches!(outcome.stop, None | Some(Stop::Cells | Stop::Zeno));
            // A stopped attempt has less to tell than an earlier one that was lost.
            if let Some((stop, earlier)) = outcome.stop.zip(last_loss.take().filter(|it| it.lost_on_cells().is_some()))
            {
                outcome = earlier.stopped_by(stop);
            }
            let may_go_on = is_open && options.most_attempts.is_none_or(|most| refinement.attempts() < most);
            let Some(trial) = attempt.trial.filter(|_| may_go_on) else { return Ok(outcome) };
            let is_finer = refinement.advance(&trial.take_findings(), automaton);
            if !is_finer {
                return Ok(outcome);
            }
            last_loss = Some(outcome);
        }
    }

    /// The outcome of the game whose cells have only real rates, if that is lost too.
    fn real_loss(&self, refinement: &Refinement, options: &Options) -> Option<Outcome<Poly>> {
        let inner = with_cells(self.game, &bounded(refinement.partitions(), self.game.automaton()), Stand::Inner);
        let options =
            Options { trial: Some(refinement.trial()), wants_only_losses: true, ..options.without_checkpoints() };
        let exact = self.backend.solve(&replacing_sensors(&inner, None), &options).ok()?;
        exact.lost_initial_state.as_ref()?;
        let with_sensors = exact.game().clone().with_provenance(inner.provenance().clone());
        Some(Outcome { stop: None, ..Reduction::of(&with_sensors, Keeps::Losses).lift(exact, &options.budget) })
    }
}
