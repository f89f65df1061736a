//! Running an algorithm on a game.

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use nnc_polyhedra::Polyhedron;

use super::derivation::Derivation;
use super::paper::Rounds;
use super::solution::{Known, complement};
use super::worklist::Worklist;
use super::{Algorithm, Arena, Options, Outcome, Partial, Solution, Statistics};
use crate::control::{Budget, Stop, Workers};
use crate::geometry::States;
use crate::model::Game;

/// Why a game cannot be solved.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The game would be won vacuously.
    #[error("the initial set is empty: no initial state satisfies its location's invariant")]
    NoInitialState,
}

/// What an algorithm found.
pub(super) struct Found<P> {
    pub losing: States<P>,
    pub winning: Option<States<P>>,
    pub derivation: Option<Derivation<P>>,
    pub end: End,
}

pub(super) enum End {
    Fixpoint,
    Stopped(Stop),
}

impl From<Result<(), Stop>> for End {
    fn from(result: Result<(), Stop>) -> Self {
        result.map_or_else(Self::Stopped, |()| Self::Fixpoint)
    }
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
/// tank.initial(fill, level.equals(0));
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
/// If the game has no initial state.
pub fn solve<P: Polyhedron>(game: &Game, options: &Options) -> Result<Outcome<P>, SolveError> {
    let start = Instant::now();
    let workers = Workers::for_backend::<P>(options.threads);
    let arena = Arc::new(Arena::<P>::new(game));
    let initial = arena.plant().initial_states();
    if initial.is_empty() {
        return Err(SolveError::NoInitialState);
    }
    let mut statistics = Statistics { threads: workers.count(), ..Statistics::default() };
    let found = workers.run(|| match options.algorithm {
        Algorithm::Worklist => by_worklist(&arena, options, &workers, &mut statistics),
        _ => by_rounds(&arena, options, &workers, &mut statistics),
    });
    statistics.time = start.elapsed();
    let known = Known {
        lost_initial_state: initial.common_state(&found.losing),
        derivation: found.derivation.map_or_else(OnceLock::new, OnceLock::from),
        losing: found.losing,
        arena,
        workers,
        statistics,
    };
    let winning = found.winning.map_or_else(OnceLock::new, OnceLock::from);
    Ok(match found.end {
        End::Fixpoint => Outcome::Solved(Solution { known, winning, is_maximal: true }),
        End::Stopped(stop) => Outcome::Stopped(Partial { known, stop: Some(stop) }),
    })
}

fn by_worklist<P: Polyhedron>(
    arena: &Arc<Arena<P>>,
    options: &Options,
    workers: &Workers,
    statistics: &mut Statistics,
) -> Found<P> {
    let (mut worklist, budget) = (Worklist::new(arena, workers, options.keep_reasons), &options.budget);
    let mut run = || {
        worklist.lose(&arena.unsafe_states(), budget)?;
        while !worklist.is_done() {
            budget.check_iteration(worklist.progress().iterations)?;
            worklist.sweep(budget)?;
        }
        Ok(())
    };
    let end = run().into();
    statistics.iterations = worklist.progress().iterations;
    Found { losing: worklist.lost(), winning: None, derivation: worklist.derivation(), end }
}

fn by_rounds<P: Polyhedron>(
    arena: &Arena<P>,
    options: &Options,
    workers: &Workers,
    statistics: &mut Statistics,
) -> Found<P> {
    let (budget, unsafe_states) = (&options.budget, arena.unsafe_states());
    let mut winning = match complement(arena, &unsafe_states, workers, budget) {
        Ok(safe) => safe,
        Err(stop) => return Found { losing: unsafe_states, winning: None, derivation: None, end: End::Stopped(stop) },
    };
    let rounds =
        Rounds { arena, algorithm: options.algorithm, workers, budget, record_calls: options.record_sor_calls };
    let end = rounds.run(&mut winning, statistics).into();
    // This costs less than the last round did, so it may run past the limit.
    let losing = complement(arena, &winning, workers, &Budget::default()).expect("the default budget has no limit");
    Found { losing, winning: Some(winning), derivation: None, end }
}
