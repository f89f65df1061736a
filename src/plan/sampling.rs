//! When a sampled game is solved a period at a time, and how that shares the work with the solver for all games.

use nnc_polyhedra::Poly;

use super::allowance::{Solver, within_work};
use super::changes::in_copies_too;
use super::{CellSetting, Deadline, Plan, refusals};
use crate::error::Result;
use crate::synthesis::sampled::{ROUNDS, StepSolver};
use crate::synthesis::{Algorithm, Options, Outcome, Verdict};

/// The work for which the general solver is preferred. With constant rates its regions are larger, and hold between ticks.
const BRIEF_WORK: u64 = 10_000_000;

impl Plan {
    /// Solves in steps where that is called for, and otherwise by `general`.
    pub(super) fn solve_sampled(&self, options: &Options, general: Solver<'_>) -> Result<Outcome<Poly>> {
        let settings = &self.settings;
        let is_plain = settings.algorithm == Algorithm::Worklist && settings.deadline != Some(Deadline::Least);
        if settings.timing.period.is_none() || !is_plain {
            return general(options);
        }
        // Only the general solver keeps checkpoints, follows a preference, and takes the user's cells.
        let is_optional = !options.has_checkpoints()
            && settings.prefer.is_none()
            && !matches!(settings.cells, Some(CellSetting::Grid(_)));
        let is_large = self.in_parts(options)?.is_some();
        let needs_steps = || self.games().is_ok_and(|games| refusals::needs_steps(&games.solved));
        if (!is_large || self.has_open_goal()) && needs_steps() {
            return self
                .in_steps(options, |solver| Some(solver.until_exhausted()))?
                .map_or_else(|| general(options), Ok);
        }
        if !is_optional || settings.cells.is_none() && !options.from_initial {
            return general(options);
        }
        let briefly = || within_work(BRIEF_WORK, options, general).finished();
        let is_decided = |result: &Result<Outcome<Poly>>| {
            result.as_ref().is_ok_and(|outcome| outcome.verdict() != Verdict::Unknown && outcome.stop().is_none())
        };
        let in_steps = |rounds: u32| self.in_steps(options, |solver| solver.until_round(rounds));
        if !is_large && self.games()?.solved.automaton().is_affine() {
            let Some(found) = in_steps(ROUNDS)? else { return general(options) };
            // A controller without memory answers for any state, and its shield lets more pass.
            let plainer = found.stepwise().filter(|won| won.has_memory()).and_then(|_| briefly());
            return plainer.filter(is_decided).unwrap_or(Ok(found));
        }
        match briefly() {
            Some(first) if is_decided(&first) || options.budget.check().is_err() => first,
            Some(first) if options.from_initial => in_steps(1)?.map_or(first, Ok),
            Some(first) => first,
            None => in_steps(ROUNDS)?.map_or_else(|| general(options), Ok),
        }
    }

    /// Whether a goal may have no deadline.
    fn has_open_goal(&self) -> bool {
        self.settings.deadline.is_none()
            && self.large().ok().flatten().is_some_and(|large| !large.objective().is_safety())
    }

    /// `None` if the product is too large, a step cannot express the game, or `run` gives none.
    pub(super) fn in_steps(
        &self,
        options: &Options,
        run: impl FnOnce(&mut StepSolver<'_>) -> Option<Outcome<Poly>>,
    ) -> Result<Option<Outcome<Poly>>> {
        let Ok(games) = self.games() else { return Ok(None) };
        let within = self.envelope_states()?.map(|it| in_copies_too(&it, &games.solved));
        let options = Options { within, ..options.clone() };
        let solver = StepSolver::new(&games.solved, &options).map_err(|error| self.unsolvable(error))?;
        let outcome = solver.ok().and_then(|mut solver| run(&mut solver));
        Ok(outcome.map(|outcome| Outcome { asked: games.settling.clone(), ..outcome }))
    }
}
