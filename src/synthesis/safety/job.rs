//! Running an algorithm on a game.

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use nnc_polyhedra::{Polyhedron, Region};

use super::paper::Rounds;
use super::worklist::Worklist;
use crate::geometry::States;
use crate::limits::{Budget, Stop, Workers};
use crate::model::Game;
use crate::synthesis::checkpoint::{Checkpoint, Saver};
use crate::synthesis::complement::complement;
use crate::synthesis::derivation::Derivation;
use crate::synthesis::meter::{Work, allowance_after};
use crate::synthesis::{Algorithm, Arena, Options, Outcome, SolveError, Statistics, Won};

/// One run of an algorithm.
pub(crate) struct Job<'a, P> {
    pub arena: &'a Arc<Arena<P>>,
    pub options: &'a Options,
    pub workers: &'a Workers,
    pub initial: &'a States<P>,
    resumed: Option<States<P>>,
    saver: Saver<'a>,
    statistics: Statistics,
}

/// What it found.
pub(crate) struct Found<P> {
    pub losing: States<P>,
    pub derivation: Option<Derivation<P>>,
    /// More losing states, of which the derivation says nothing. Only the checkpoint gets them.
    pub also_lost: Option<States<P>>,
    pub end: End<P>,
}

impl<P: Polyhedron> Found<P> {
    pub fn by(worklist: &Worklist<P>, end: End<P>) -> Self {
        Self { derivation: worklist.derivation(), ..Self::without_reasons(worklist.lost(), end) }
    }

    fn without_reasons(losing: States<P>, end: End<P>) -> Self {
        Self { losing, derivation: None, also_lost: None, end }
    }
}

pub(crate) enum End<P> {
    /// The losing region is complete. Some algorithms have its complement at hand.
    Fixpoint(Option<States<P>>),
    /// The controller can stay in this set, which holds the initial states.
    Sufficient(States<P>),
    InitialStateLost,
    Stopped(Stop),
}

/// Solves a safety game with constant rates by the fixpoint alone.
pub(crate) fn solve_flat<P: Polyhedron>(game: &Game, options: &Options) -> Result<Outcome<P>, SolveError> {
    solve_with(game, options, |job| match options.algorithm {
        Algorithm::Worklist if options.from_initial => job.decide_from_initial(),
        Algorithm::Worklist => job.by_worklist(),
        _ => job.by_rounds(),
    })
}

/// [`solve`] for the paper's algorithms alone, which spares compiling the others for `P`.
#[cfg(feature = "ppl")]
pub(crate) fn solve_by_rounds<P: Polyhedron>(game: &Game, options: &Options) -> Result<Outcome<P>, SolveError> {
    solve_with(game, options, |job| job.by_rounds())
}

pub(crate) fn solve_with<P: Polyhedron>(
    game: &Game,
    options: &Options,
    algorithm: impl FnOnce(&mut Job<'_, P>) -> Found<P> + Send,
) -> Result<Outcome<P>, SolveError> {
    let start = Instant::now();
    let workers = Workers::for_backend::<P>(options.threads);
    let arena = Arc::new(Arena::<P>::new(game));
    let initial = arena.plant().initial_states();
    if initial.is_empty() {
        return Err(SolveError::NoInitialState);
    }
    let resumed =
        options.resume.as_ref().map(|saved| saved.lost_in(game).ok_or(SolveError::ForeignCheckpoint)).transpose()?;
    let earlier_iterations = options.resume.as_ref().map_or(0, Checkpoint::iterations);
    let mut job = Job {
        arena: &arena,
        options,
        workers: &workers,
        initial: &initial,
        resumed,
        saver: Saver::new(options.autosave.as_ref(), game, earlier_iterations),
        statistics: Statistics { threads: workers.count(), ..Statistics::default() },
    };
    let found = workers.run(|| algorithm(&mut job));
    let all_lost = found.also_lost.map(|more| more.zip_with(&found.losing, Region::union));
    job.saver.save(all_lost.as_ref().unwrap_or(&found.losing), job.statistics.iterations);
    let statistics = Statistics { time: start.elapsed(), ..job.statistics };
    let outcome = Outcome {
        lost_initial_state: initial.common_state(&found.losing),
        derivation: found.derivation.map_or_else(OnceLock::new, OnceLock::from),
        losing: found.losing,
        workers: workers.dormant(),
        ..Outcome::nothing(arena, statistics)
    };
    Ok(match found.end {
        End::Fixpoint(winning) => {
            Outcome { won: Won::Maximal(winning.map_or_else(OnceLock::new, OnceLock::from)), ..outcome }
        }
        End::Sufficient(winning) => Outcome { won: Won::Sufficient(winning), ..outcome },
        End::InitialStateLost => outcome,
        End::Stopped(stop) => outcome.stopped_by(stop),
    })
}

impl<P: Polyhedron> Job<'_, P> {
    /// The states that are lost before any work: the unsafe ones, and those of a checkpoint.
    fn lost_at_start(&self) -> States<P> {
        let unsafe_states = self.arena.unsafe_states();
        let Some(resumed) = &self.resumed else { return unsafe_states };
        resumed.zip_with(&self.arena.plant().all_states(), Region::meet).zip_with(&unsafe_states, Region::union)
    }

    /// The complete solver, with the states that are lost at the start; or what is known if a limit comes first.
    pub fn start_worklist(&self) -> Result<Worklist<P>, Box<Found<P>>> {
        // A checkpoint holds no reasons, so a resumed run can keep none.
        let mut worklist = Worklist::new(self.arena, self.workers, self.options.keep_reasons && self.resumed.is_none());
        let lost = self.lost_at_start();
        match worklist.lose(&lost, &self.options.budget) {
            Ok(()) => Ok(worklist),
            // The solver has only some of them, and a checkpoint must never know less than the one before.
            Err(stop) => Err(Box::new(Found::without_reasons(lost, End::Stopped(stop)))),
        }
    }

    /// One step of the complete solver within the limits, with a checkpoint if one is due.
    pub fn step(&mut self, worklist: &mut Worklist<P>, allowance: Option<Work>) -> Result<(), Stop> {
        let budget = &self.options.budget;
        budget.check_iteration(worklist.sweeps())?;
        if self.options.most_work.is_some_and(|most| worklist.spent() > most) {
            return Err(Stop::Zeno);
        }
        worklist.step(allowance.or(self.options.most_work.map(|_| allowance_after(worklist.spent()))), budget)?;
        self.statistics.work = worklist.spent();
        self.statistics.iterations = worklist.sweeps();
        budget.report(|| worklist.progress());
        if self.saver.is_due() {
            self.saver.save(&worklist.lost(), self.statistics.iterations);
        }
        Ok(())
    }

    fn by_worklist(&mut self) -> Found<P> {
        let mut worklist = match self.start_worklist() {
            Ok(worklist) => worklist,
            Err(found) => return *found,
        };
        while !worklist.is_done() {
            if let Err(stop) = self.step(&mut worklist, None) {
                return Found::by(&worklist, End::Stopped(stop));
            }
        }
        Found::by(&worklist, End::Fixpoint(None))
    }

    fn by_rounds(&mut self) -> Found<P> {
        let (arena, workers, Options { algorithm, budget, record_sor_calls, .. }) =
            (self.arena, self.workers, self.options);
        let lost = self.lost_at_start();
        let mut winning = match complement(arena, &lost, workers, budget) {
            Ok(winning) => winning,
            Err(stop) => return Found::without_reasons(lost, End::Stopped(stop)),
        };
        // This costs less than a round, so it may run past a limit.
        let rest = |winning: &_| Budget::unlimited(|budget| complement(arena, winning, workers, budget));
        let rounds = Rounds { arena, algorithm: *algorithm, workers, budget, record_calls: *record_sor_calls };
        let result = rounds.run(&mut winning, &mut self.statistics, |winning, iterations| {
            if self.saver.is_due() {
                self.saver.save(&rest(winning), iterations);
            }
        });
        Found::without_reasons(rest(&winning), result.map_or_else(End::Stopped, |()| End::Fixpoint(Some(winning))))
    }
}
