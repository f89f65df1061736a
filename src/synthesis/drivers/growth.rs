//! Enlarging a region that already holds the initial states, on finer cells.
//!
//! The cells that decide the verdict are often so coarse that the controller is far more cautious than it has to be.
//!
//! Growing ends at about four times the work so far or four times the pieces, and takes at most half of what is left of
//! a time limit. A limit leaves the last win. With a period, if each won state has values at which some location is
//! safe without commands, the region grows only within such values.

use nnc_polyhedra::{Poly, Region};

use super::Refinement;
use super::fallback::{envelope, idle_game, without_fallback};
use crate::Backend;
use crate::limits::{Budget, Stop};
use crate::model::{Game, Stand, StateSet};
use crate::synthesis::meter::Work;
use crate::synthesis::reductions::Errors;
use crate::synthesis::trial::Aim;
use crate::synthesis::{Findings, Options, Outcome, SolveError, Verdict};
use crate::transform::with_cells;

/// All attempts together may do this much work and this many times that of the first win, up to the most.
const LEAST_WORK: Work = 1_000_000;
const WORK_FACTOR: Work = 4;
const MOST_WORK: Work = 150_000_000;

/// A region may have this many pieces, and this many times those of the first. Proofs and code grow with them.
const LEAST_PIECES: usize = 128;
const PIECE_FACTOR: usize = 4;

/// Growing ends once the plays from the region's border miss the plant's own way by less than this share of their extent.
const CLOSE_ENOUGH: f64 = 0.02;

/// With a fallback, the game itself is solved each time that the cells have grown by one in so many.
const CELLS_FOR_EACH_CUT: usize = 4;

type Result<T> = std::result::Result<T, SolveError>;

pub(super) struct Growth<'a> {
    game: &'a Game,
    backend: Backend,
    refinement: &'a mut Refinement,
    options: Options,
    best: Outcome<Poly>,
    most_pieces: usize,
    work_left: Work,
}

impl<'a> Growth<'a> {
    /// The largest win that the effort finds, starting from one and its findings. It holds the region of that one.
    pub fn largest_win(
        game: &'a Game,
        backend: Backend,
        refinement: &'a mut Refinement,
        win: Outcome<Poly>,
        findings: Findings,
        options: &Options,
    ) -> Result<Outcome<Poly>> {
        // The controller and the certificate are still to be made.
        let budget = options.budget.clone().sharing_time(2);
        let mut growth = Self {
            game,
            backend,
            refinement,
            options: Options { budget: budget.clone(), ..options.without_checkpoints() },
            most_pieces: LEAST_PIECES + PIECE_FACTOR * Budget::unlimited(|it| win.won_states(it)).piece_count(),
            work_left: findings.total.saturating_mul(WORK_FACTOR).saturating_add(LEAST_WORK).min(MOST_WORK),
            best: win,
        };
        match budget.interrupting(|| growth.grow(findings)) {
            // These limits are of one attempt, and not of the run.
            Ok(()) | Err(SolveError::Stopped(Stop::Cells | Stop::Zeno | Stop::Iterations)) => Ok(growth.best),
            Err(SolveError::Stopped(stop)) => Ok(Outcome { stop: Some(stop), ..growth.best }),
            Err(error) => Err(error),
        }
    }

    fn grow(&mut self, findings: Findings) -> Result<()> {
        let Some(idle) = idle_game(self.game) else { return self.along_border(findings) };
        match self.fallback(&idle) {
            Ok((avoided, errors)) if !self.has_won_any(&avoided)? => self.with_fallback(&idle, errors),
            Ok(_) | Err(SolveError::Stopped(Stop::Cells | Stop::Iterations)) => self.along_border(findings),
            Err(error) => Err(error),
        }
    }

    fn has_won_any(&self, values: &Region<Poly>) -> Result<bool> {
        Ok(self.best.won_states(&self.options.budget)?.regions().iter().any(|region| region.intersects(values)))
    }

    /// Refines as after a loss, by the plays from just outside the region.
    fn along_border(&mut self, mut findings: Findings) -> Result<()> {
        // An attempt seldom takes less than twice the work of the one before.
        while findings.total <= self.work_left / 2
            && findings.errors.total() >= CLOSE_ENOUGH
            && self.refinement.advance(&findings, self.game.automaton())
        {
            let finer;
            (finer, findings) = self.win(self.game, self.options.within.clone(), Aim::Region)?;
            if !self.consider(finer)? {
                break;
            }
        }
        Ok(())
    }

    /// The idle game costs little, so it picks one cut at a time. That spends the cells where they gain most.
    fn with_fallback(&mut self, idle: &Game, mut errors: Errors) -> Result<()> {
        loop {
            let mut avoided = None;
            for _ in 0..(self.refinement.partitions().cell_count() / CELLS_FOR_EACH_CUT).max(1) {
                if errors.total() < CLOSE_ENOUGH || !self.refinement.cut_worst(&errors, self.game.automaton()) {
                    break;
                }
                let (values, of_finer) = self.fallback(idle)?;
                (avoided, errors) = (Some(values), of_finer);
            }
            let Some(avoided) = avoided else { return Ok(()) };
            self.refinement.count_attempt();
            let users = self.options.within.clone();
            let within = users.iter().fold(envelope(self.game, &avoided), |own, users| own.intersection(users));
            let (finer, _) = self.win(self.game, Some(within), Aim::Verdict)?;
            if !self.consider(Outcome { envelope: users, ..finer })? {
                return Ok(());
            }
        }
    }

    /// The values that have no fallback on the current cells, and where finer ones would give them one.
    fn fallback(&mut self, idle: &Game) -> Result<(Region<Poly>, Errors)> {
        let (outcome, findings) = self.win(idle, None, Aim::Fallback)?;
        let budget = &self.options.budget;
        Ok((without_fallback(self.game, outcome.won_states(budget)?, budget)?, findings.errors))
    }

    /// A win on the current cells, paid for from the work that is left. Anything else counts as a stop.
    fn win(&mut self, game: &Game, within: Option<StateSet>, aim: Aim) -> Result<(Outcome<Poly>, Findings)> {
        let (trial, budget) =
            (self.refinement.trial_for(aim, self.work_left), self.refinement.budget(&self.options.budget));
        let options = Options { budget, within, trial: Some(trial.clone()), ..self.options.clone() };
        let outcome = self.backend.solve(&with_cells(game, self.refinement.partitions(), Stand::Outer), &options)?;
        let findings = trial.take_findings();
        self.work_left = self.work_left.saturating_sub(findings.total);
        match outcome.verdict() {
            Verdict::Controllable => Ok((outcome, findings)),
            Verdict::Uncontrollable | Verdict::Unknown => Err(outcome.stop.unwrap_or(Stop::Cells).into()),
        }
    }

    /// Keeps a win if it is better than the best. False if it has too many pieces, as the next would have.
    ///
    /// Finer cells may win no more. Where a limit was guessed, or sensors mislead, they may even win less.
    fn consider(&mut self, finer: Outcome<Poly>) -> Result<bool> {
        let (new, old) = (finer.won_states(&self.options.budget)?, self.best.won_states(&self.options.budget)?);
        if new.piece_count() > self.most_pieces {
            return Ok(false);
        }
        let needs_a_new_pace = finer.paced.is_some() && self.best.paced.is_none();
        if !needs_a_new_pace && new.state_outside(old).is_some() && old.state_outside(new).is_none() {
            self.best = finer;
        }
        Ok(true)
    }
}
