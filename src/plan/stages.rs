//! How the complete solver and the search for the verdict share a run.

use std::time::Instant;

use nnc_polyhedra::Poly;

use super::allowance::{Allowed, Solver, within_work};
use super::relay::Relay;
use super::{Plan, refusals};
use crate::Backend;
use crate::error::Result;
use crate::model::Game;
use crate::synthesis::{Algorithm, Options, Outcome, Verdict};

/// The complete solver's work before anything else is tried. Small games end within it.
const HEAD_START: u64 = 4_000_000;

/// The search's work before the complete solver has its second turn.
const FIRST_SEARCH: u64 = 12_000_000;

/// The work of that turn, which is a few seconds on the kernel.
const FOR_THE_REGION: u64 = 60_000_000;

/// In more variables than these, a unit of work takes longer, about as their square.
const FEW_VARIABLES: u64 = 6;

/// What a run is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Aim {
    Verdict,
    /// The verdict, and the complete region if that comes soon.
    VerdictFirst,
    Region,
}

pub(crate) struct Run {
    pub outcome: Outcome<Poly>,
    pub course: Course,
}

/// How an outcome came about.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Course {
    pub backend: Backend,
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the program's summary tells it"))]
    pub has_left_ppl: bool,
    /// Whether it is that of a search for the verdict.
    pub is_from_initial: bool,
}

impl Course {
    pub fn on(backend: Backend) -> Self {
        Self { backend, has_left_ppl: false, is_from_initial: false }
    }
}

impl Plan {
    pub(super) fn aim(&self, options: &Options) -> Aim {
        let settings = &self.settings;
        let concerns_region =
            settings.cross_checks || settings.algorithm != Algorithm::Worklist || options.has_checkpoints();
        match settings.from_initial {
            true => Aim::Verdict,
            false if settings.is_complete || concerns_region => Aim::Region,
            false => Aim::VerdictFirst,
        }
    }

    /// Solves the game. `tell` gets the verdict, if that is known before the run ends.
    pub fn run(&self, backend: Backend, options: &Options, tell: &dyn Fn(&Outcome<Poly>)) -> Result<Run> {
        let start = Instant::now();
        let whole = self.in_parts(options)?.is_none().then(|| self.games()).transpose()?.map(|games| &games.solved);
        let relay = Relay::new(backend, whole, options);
        let on = |backend, options: &Options| match self.in_parts(options)? {
            Some(large) => large.solve_on(backend, options),
            None => self.solve(backend, options),
        };
        let solve = |options: &Options| self.solve_sampled(options, &|options| relay.solve(options, &on));
        // Cells and steps have no complete region, and look for the verdict first by themselves.
        let has_region = |game: &Game| !game.automaton().is_affine() && !refusals::needs_steps(game);
        let (mut outcome, is_from_initial) = match (self.aim(options), whole) {
            (Aim::VerdictFirst, Some(game)) if has_region(game) => {
                Stages { game, solve: &solve, options, tell, glimpsed_loss: None }.run()?
            }
            (Aim::Verdict, _) | (_, None) => (solve(&from_initial(options))?, true),
            _ => (solve(options)?, false),
        };
        outcome.statistics.time = start.elapsed();
        Ok(Run {
            outcome,
            course: Course { backend: relay.backend(), has_left_ppl: relay.has_left_ppl(), is_from_initial },
        })
    }
}

fn from_initial(options: &Options) -> Options {
    Options { from_initial: true, ..options.clone() }
}

/// The turns of a run that wants the verdict first.
struct Stages<'a> {
    game: &'a Game,
    solve: Solver<'a>,
    options: &'a Options,
    tell: &'a dyn Fn(&Outcome<Poly>),
    /// A turn of the complete solver that lost an initial state before it was cut short.
    glimpsed_loss: Option<Outcome<Poly>>,
}

impl Stages<'_> {
    /// The outcome, and whether it is the search's.
    fn run(mut self) -> Result<(Outcome<Poly>, bool)> {
        let result = self.take_turns();
        let stop = match &result {
            Ok((outcome, _)) => outcome.stop().filter(|_| !is_decided(outcome)),
            Err(error) => error.stop(),
        };
        // A limit must not cost a verdict that has been seen.
        self.glimpsed_loss.zip(stop).map_or(result, |(loss, stop)| Ok((loss.stopped_by(stop), false)))
    }

    fn take_turns(&mut self) -> Result<(Outcome<Poly>, bool)> {
        let (solve, searching) = (self.solve, &from_initial(self.options));
        let search = || within_work(FIRST_SEARCH, searching, solve).finished();
        if let Some(complete) = self.complete_within(HEAD_START).transpose()? {
            // The searches in steps have controllers with memory, which can make up for poor sensors.
            let other = complete.is_lost_to_sensors().then(search).flatten().and_then(Result::ok).filter(is_decided);
            return Ok(other.map_or((complete, false), |other| (other, true)));
        }
        match search().transpose()? {
            Some(found) if self.options.budget.check().is_err() => Ok((found, true)),
            Some(found) if is_decided(&found) => {
                (self.tell)(&found);
                match self.complete_within(FOR_THE_REGION) {
                    Some(Ok(complete)) if is_decided(&complete) && complete.stop().is_none() => Ok((complete, false)),
                    Some(Err(error)) if error.stop().is_none() => Err(error),
                    _ => Ok((found, true)),
                }
            }
            undecided => match self.complete_within(FOR_THE_REGION) {
                Some(complete) => Ok((complete?, false)),
                None => Ok((undecided.map_or_else(|| solve(searching), Ok)?, true)),
            },
        }
    }

    /// `None` if that work is not enough.
    fn complete_within(&mut self, work: u64) -> Option<Result<Outcome<Poly>>> {
        let variables = FEW_VARIABLES.max(self.game.automaton().dimension() as u64);
        match within_work(work * FEW_VARIABLES.pow(2) / variables.pow(2), self.options, self.solve) {
            Allowed::Finished(result) => return Some(result),
            Allowed::CutShort(Ok(loss)) if loss.lost_initial_state().is_some() => self.glimpsed_loss = Some(loss),
            Allowed::CutShort(_) => {}
        }
        None
    }
}

fn is_decided(outcome: &Outcome<Poly>) -> bool {
    outcome.verdict() != Verdict::Unknown
}
