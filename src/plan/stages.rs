//! How the complete solver and the search for the verdict share a run.
//!
//! Each turn is a whole solve under an allowance of counted work, so no reduction needs to know of them. How far one
//! got that ran out depends on the threads, so it counts only if it saw a loss and a limit then ends the run.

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

/// The work on a network with affine flows before teams are tried. Most of it is in steps, whose units are small.
const FOR_AFFINE_FLOWS: u64 = 1_000_000_000;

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

    /// Whether a run may win another game than the one that is asked: in teams, at ticks, or by a deadline.
    pub(super) fn may_depart(&self, options: &Options) -> bool {
        let has_limit = options.budget.iterations_allowed().is_some();
        self.aim(options) != Aim::Region && !self.settings.is_whole && !options.has_checkpoints() && !has_limit
    }

    /// Solves the game. `tell` gets the verdict, if that is known before the run ends.
    pub fn run(&self, backend: Backend, options: &Options, tell: &dyn Fn(&Outcome<Poly>)) -> Result<Run> {
        let start = Instant::now();
        if self.has_controls() {
            let mut outcome = self.by_controls(options)?;
            outcome.statistics.time = start.elapsed();
            return Ok(Run { outcome, course: Course::on(Backend::Rust) });
        }
        let is_wide = self.starts_with_teams(options)?;
        let on_kernel = if backend == Backend::Auto { Backend::Rust } else { backend };
        let early = is_wide.then(|| self.without_product(on_kernel, options)).transpose()?.flatten();
        let mut run = match early {
            Some(outcome) => Run { outcome, course: Course { is_from_initial: true, ..Course::on(on_kernel) } },
            None => self.run_on_product(backend, options, tell, is_wide)?,
        };
        run.outcome.statistics.time = start.elapsed();
        Ok(run)
    }

    fn by_controls(&self, options: &Options) -> Result<Outcome<Poly>> {
        let convex = self.as_convex(options)?;
        if is_decided(&convex) || convex.stop().is_some() || !self.may_win_at_levels(&convex) {
            return Ok(convex);
        }
        let won =
            self.at_own_levels(options, &|plan, options| Ok(plan.run(Backend::Rust, options, &|_| ())?.outcome))?;
        Ok(won.unwrap_or_else(|| options.budget.check().err().into_iter().fold(convex, Outcome::stopped_by)))
    }

    /// A small part of the product gives one controller, so it has a short turn before the teams.
    fn without_product(&self, backend: Backend, options: &Options) -> Result<Option<Outcome<Poly>>> {
        if let Some(large) = self.in_parts(options)? {
            let in_parts = |options: &Options| large.clone().solve_on(backend, options);
            let result =
                within_work(scaled(HEAD_START, large.dimension()), &from_initial(options), &in_parts).finished();
            if let Some(decided) = result.transpose()?.filter(is_decided) {
                return Ok(Some(decided));
            }
        }
        self.in_teams(backend, options)
    }

    fn run_on_product(
        &self,
        backend: Backend,
        options: &Options,
        tell: &dyn Fn(&Outcome<Poly>),
        has_tried_teams: bool,
    ) -> Result<Run> {
        let whole = self.in_parts(options)?.is_none().then(|| self.games()).transpose()?.map(|games| &games.solved);
        let relay = Relay::new(backend, whole, options);
        let on = |backend, options: &Options| match self.in_parts(options)? {
            Some(large) => large.solve_on(backend, options),
            None => self.solve(backend, options),
        };
        let solve = |options: &Options| self.solve_sampled(options, &|options| relay.solve(options, &on));
        let (may_depart, searching) = (self.may_depart(options), &from_initial(options));
        let has_teams = may_depart && !has_tried_teams && self.may_have_teams()?;
        let in_teams = || self.in_teams(relay.backend(), options);
        // Cells and steps have no complete region, and look for the verdict first by themselves.
        let has_region = |game: &Game| !game.automaton().is_affine() && !refusals::needs_steps(game);
        let (outcome, is_from_initial) = match (self.aim(options), whole) {
            (aim @ (Aim::Verdict | Aim::VerdictFirst), Some(game)) if has_region(game) => {
                let in_haste = || self.in_haste(relay.backend(), searching);
                let at_ticks = || self.at_own_period(game, searching);
                let quick: Option<Departure<'_>> = match has_teams {
                    true => Some(&in_teams),
                    false => (may_depart && self.may_hurry(game)).then_some(&in_haste),
                };
                let slow: Option<Departure<'_>> = (may_depart && self.may_sample(game)).then_some(&at_ticks);
                let stages = Stages { game, solve: &solve, quick, slow, options, tell, glimpsed_loss: None };
                if aim == Aim::VerdictFirst { stages.run()? } else { (stages.search()?, true) }
            }
            (aim, Some(_)) if has_teams => {
                let options = if aim == Aim::Verdict { searching } else { options };
                let outcome = match within_work(FOR_AFFINE_FLOWS, options, &solve).finished().transpose()? {
                    Some(decided) if is_decided(&decided) => decided,
                    undecided => in_teams()?.or(undecided).map_or_else(|| solve(options), Ok)?,
                };
                (outcome, aim == Aim::Verdict)
            }
            (Aim::Verdict, _) | (_, None) => (solve(searching)?, true),
            _ => (solve(options)?, false),
        };
        let course = Course { backend: relay.backend(), has_left_ppl: relay.has_left_ppl(), is_from_initial };
        Ok(Run { outcome, course })
    }
}

/// An attempt to win a harder game.
type Departure<'a> = &'a dyn Fn() -> Result<Option<Outcome<Poly>>>;

/// The work in so many variables that takes as long as some in few.
fn scaled(work: u64, variables: usize) -> u64 {
    work * FEW_VARIABLES.pow(2) / FEW_VARIABLES.max(variables as u64).pow(2)
}

fn from_initial(options: &Options) -> Options {
    Options { from_initial: true, ..options.clone() }
}

/// The turns of a run that wants the verdict first.
struct Stages<'a> {
    game: &'a Game,
    solve: Solver<'a>,
    /// What is tried after the first search, and before the last.
    quick: Option<Departure<'a>>,
    slow: Option<Departure<'a>>,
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
        if let Some(complete) = self.complete_within(HEAD_START).transpose()? {
            // The searches in steps have controllers with memory, which can make up for poor sensors.
            let search = || self.search_within(FIRST_SEARCH);
            let other = complete.is_lost_to_sensors().then(search).flatten().and_then(Result::ok).filter(is_decided);
            return Ok(other.map_or((complete, false), |other| (other, true)));
        }
        match self.first_search()? {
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
                None => Ok((undecided.map_or_else(|| self.last_searches(), Ok)?, true)),
            },
        }
    }

    /// The turns of a run that stops at the verdict.
    fn search(&self) -> Result<Outcome<Poly>> {
        let first = self.quick.map(|_| self.first_search()).transpose()?.flatten();
        first.map_or_else(|| self.last_searches(), Ok)
    }

    /// `None` if it has not come to an end.
    fn first_search(&self) -> Result<Option<Outcome<Poly>>> {
        match (self.search_within(FIRST_SEARCH).transpose()?, self.quick) {
            (Some(found), _) if is_decided(&found) || self.options.budget.check().is_err() => Ok(Some(found)),
            (undecided, Some(depart)) => Ok(depart()?.or(undecided)),
            (undecided, None) => Ok(undecided),
        }
    }

    fn last_searches(&self) -> Result<Outcome<Poly>> {
        if let Some(depart) = self.slow {
            if let Some(ended) = self.search_within(scaled(FOR_THE_REGION, self.game.automaton().dimension())) {
                return ended;
            }
            if let Some(won) = depart()? {
                return Ok(won);
            }
        }
        (self.solve)(&from_initial(self.options))
    }

    fn search_within(&self, work: u64) -> Option<Result<Outcome<Poly>>> {
        within_work(work, &from_initial(self.options), self.solve).finished()
    }

    /// `None` if that work is not enough.
    fn complete_within(&mut self, work: u64) -> Option<Result<Outcome<Poly>>> {
        match within_work(scaled(work, self.game.automaton().dimension()), self.options, self.solve) {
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
