//! Running an algorithm on a game.

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use nnc_polyhedra::{Polyhedron, Region};

use super::checkpoint::{Checkpoint, Saver};
use super::derivation::Derivation;
use super::paper::Rounds;
use super::solution::{Known, complement};
use super::worklist::Worklist;
use super::{Algorithm, Arena, Options, Outcome, Partial, Solution, Statistics};
use crate::geometry::States;
use crate::limits::{Budget, Stop, Workers};
use crate::model::Game;

/// Why a game cannot be solved.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The game would be won vacuously.
    #[error("the initial set is empty: no initial state satisfies its location's invariant")]
    NoInitialState,
    /// The checkpoint to resume from was saved from another game.
    #[error("the checkpoint was saved from another game, or with other constants or options")]
    ForeignCheckpoint,
    /// [`Options::from_initial`] was combined with one of the paper's algorithms.
    #[error("solving from the initial states works only with the worklist algorithm")]
    NeedsWorklist,
}

/// One run of an algorithm.
pub(super) struct Job<'a, P> {
    pub arena: &'a Arc<Arena<P>>,
    pub options: &'a Options,
    pub workers: &'a Workers,
    pub initial: &'a States<P>,
    resumed: Option<States<P>>,
    saver: Saver<'a>,
    statistics: Statistics,
}

/// What it found.
pub(super) struct Found<P> {
    pub losing: States<P>,
    pub derivation: Option<Derivation<P>>,
    pub end: End<P>,
}

pub(super) enum End<P> {
    /// The losing region is complete. Some algorithms have its complement at hand.
    Fixpoint(Option<States<P>>),
    /// The controller can stay in this set, which holds the initial states.
    Sufficient(States<P>),
    InitialStateLost,
    Stopped(Stop),
}

/// Computes the states from which the controller can avoid the unsafe ones for ever, on the back end `P`.
///
/// The problem is undecidable, so without a limit in the options' budget this may not return.
///
/// ```
/// use lha_synth::model::{AutomatonBuilder, Game, StateSet, Update};
/// use lha_synth::polyhedra::{Poly, Variable};
/// use lha_synth::synthesis::{Options, Verdict, solve};
///
/// let mut tank = AutomatonBuilder::new("tank");
/// let level = tank.variable("level");
/// let fill = tank.location("fill", level.at_least(0), [level.equals(1)]);
/// tank.edge(fill, fill, Some("flush"), level.at_least(5), Update::assign(1, [(level, 0)]));
/// tank.initially(fill, level.equals(0));
/// let flush = tank.label("flush");
/// let game = Game::new(tank.build()?, [flush], StateSet::everywhere(1, level.greater_than(8)), None)?;
///
/// let outcome = solve::<Poly>(&game, &Options::default())?;
/// assert_eq!(outcome.verdict(), Verdict::Controllable);
/// let winning = outcome.solution().expect("no limit was set").winning().to_state_set();
/// assert_eq!(winning.at(fill).display(&["level"]).to_string(), "level >= 0 & level <= 8");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the game has no initial state, or the options do not fit it or each other.
pub fn solve<P: Polyhedron>(game: &Game, options: &Options) -> Result<Outcome<P>, SolveError> {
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

fn solve_with<P: Polyhedron>(
    game: &Game,
    options: &Options,
    algorithm: impl FnOnce(&mut Job<'_, P>) -> Found<P> + Send,
) -> Result<Outcome<P>, SolveError> {
    let start = Instant::now();
    if options.from_initial && options.algorithm != Algorithm::Worklist {
        return Err(SolveError::NeedsWorklist);
    }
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
    job.saver.save(&found.losing, job.statistics.iterations);
    let statistics = Statistics { time: start.elapsed(), ..job.statistics };
    let known = Known {
        lost_initial_state: initial.common_state(&found.losing),
        derivation: found.derivation.map_or_else(OnceLock::new, OnceLock::from),
        losing: found.losing,
        arena,
        workers,
        statistics,
    };
    Ok(match found.end {
        End::Fixpoint(winning) => Outcome::Solved(Solution {
            known,
            winning: winning.map_or_else(OnceLock::new, OnceLock::from),
            is_maximal: true,
        }),
        End::Sufficient(winning) => Outcome::Solved(Solution { known, winning: winning.into(), is_maximal: false }),
        End::InitialStateLost => Outcome::Stopped(Partial { known, stop: None }),
        End::Stopped(stop) => Outcome::Stopped(Partial { known, stop: Some(stop) }),
    })
}

impl<P: Polyhedron> Job<'_, P> {
    /// The states that are lost before any work: the unsafe ones, and those of a checkpoint.
    pub fn lost_at_start(&self, arena: &Arena<P>) -> States<P> {
        let unsafe_states = arena.unsafe_states();
        let Some(resumed) = &self.resumed else { return unsafe_states };
        resumed.zip_with(&arena.plant().all_states(), Region::meet).zip_with(&unsafe_states, Region::union)
    }

    /// A checkpoint holds no reasons, so a resumed run can keep none.
    pub fn new_worklist(&self, arena: &Arc<Arena<P>>) -> Worklist<P> {
        Worklist::new(arena, self.workers, self.options.keep_reasons && self.resumed.is_none())
    }

    /// One sweep within the limits, with a checkpoint whenever one is due.
    pub fn sweep(&mut self, worklist: &mut Worklist<P>) -> Result<(), Stop> {
        self.options.budget.check_iteration(self.statistics.iterations)?;
        worklist.sweep_watched(&self.options.budget, |worklist| {
            if self.saver.is_due() {
                self.saver.save(&worklist.lost(), self.statistics.iterations);
            }
        })?;
        self.statistics.iterations += 1;
        Ok(())
    }

    fn by_worklist(&mut self) -> Found<P> {
        let mut worklist = self.new_worklist(self.arena);
        let mut result = worklist.lose(&self.lost_at_start(self.arena), &self.options.budget);
        while result.is_ok() && !worklist.is_done() {
            result = self.sweep(&mut worklist);
        }
        let end = result.map_or_else(End::Stopped, |()| End::Fixpoint(None));
        Found { losing: worklist.lost(), derivation: worklist.derivation(), end }
    }

    fn by_rounds(&mut self) -> Found<P> {
        let (arena, workers, Options { algorithm, budget, record_sor_calls, .. }) =
            (self.arena, self.workers, self.options);
        let lost = self.lost_at_start(arena);
        let mut winning = match complement(arena, &lost, workers, budget) {
            Ok(winning) => winning,
            Err(stop) => return Found { losing: lost, derivation: None, end: End::Stopped(stop) },
        };
        // This costs less than a round, so it may run past a limit.
        let rest = |winning: &_| Budget::unlimited(|budget| complement(arena, winning, workers, budget));
        let rounds = Rounds { arena, algorithm: *algorithm, workers, budget, record_calls: *record_sor_calls };
        let result = rounds.run(&mut winning, &mut self.statistics, |winning, iterations| {
            if self.saver.is_due() {
                self.saver.save(&rest(winning), iterations);
            }
        });
        Found {
            losing: rest(&winning),
            derivation: None,
            end: result.map_or_else(End::Stopped, |()| End::Fixpoint(Some(winning))),
        }
    }
}
