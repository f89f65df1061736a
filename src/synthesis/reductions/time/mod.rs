//! Solving a safety game in which time must pass.
//!
//! The fixpoint knows the states in which an invariant stops time, and is then an upper bound: it still counts a play
//! with infinitely many jumps in finite time as safe. So its region stands only if that is ruled out there. If not, some
//! states are proved to lose all the same, and then harder games are tried in which it is ruled out.
//!
//! A game whose invariants stop nobody, and whose text shows that each cycle takes time, is solved once as it is
//! written.
//!
//! 1. `walls` and `marks` mark the states in which time stops. Games that are derived later inherit the marks, since
//!    their invariants are not the plant's.
//! 2. `forced` and `cycles` prove that the cycles in the region take time, for an environment that jumps only where it
//!    must.
//! 3. Failing that, forced loops and then drifts are marked, and the game is solved again.
//! 4. `remedies` solves harder games: with a pace, or without the states of a doubtful forced cycle. Each region is a
//!    lower bound once it passes step 2.

mod cycles;
mod drift;
mod forced;
mod gauges;
mod link;
mod marks;
mod remedies;
mod walls;

use std::sync::Arc;
use std::time::Instant;

use nnc_polyhedra::{Poly, Polyhedron};

pub use self::cycles::ZenoCycle;
pub(crate) use self::cycles::{Cycles, Rule, greatest_rate};
pub(crate) use self::forced::{ZenoRisk, all_cycles_take_time, willing_links, zeno_risk};
pub(crate) use self::gauges::Gauge;
pub(crate) use self::link::Link;
pub(crate) use self::marks::{with_loops, with_stalls};
pub(crate) use self::remedies::{Remedies, Remedy, first_time, region_when_rested, states_when_rested, when_rested};
pub(crate) use self::walls::Walls;
use super::envelope::solve_formula;
use crate::geometry::States;
use crate::limits::{Budget, Stop};
use crate::model::Game;
use crate::synthesis::meter::Work;
use crate::synthesis::{Algorithm, Arena, Doubt, Options, Outcome, Solution, SolveError, Statistics, Verdict, Won};

/// A harder game may take this much work, and this many times that of the game itself.
const LEAST_WORK: Work = 500_000;
const WORK_FACTOR: Work = 64;

/// Solves a safety game. Time must pass, unless it is played as written.
pub(crate) fn solve_in_time<P: Polyhedron>(game: &Game, options: &Options) -> Result<Outcome<P>, SolveError> {
    if game.is_as_written() {
        return solve_formula(game, options);
    }
    let start = Instant::now();
    let game = match with_stalls(game, &options.budget) {
        Ok(marked) => marked,
        // The run stops at once, and keeps what a checkpoint knows.
        Err(stop) => return Ok(solve_formula::<P>(game, options)?.stopped_by(stop)),
    };
    let game = if options.from_initial { with_fatal_drifts(&game, &options.budget).unwrap_or(game) } else { game };
    let mut run = Settling { outcome: solve_formula(&game, options)?, options, iterations: 0 };
    let mut outcome = match run.settle(&game) {
        Ok(None) => run.outcome,
        Ok(Some(Settled::InDoubt(cycle))) => {
            Outcome { doubts: vec![Doubt::Time(cycle)], ..run.outcome.stopped_by(Stop::Zeno) }
        }
        Ok(Some(Settled::Won(win))) => win.instead_of(run.outcome),
        Err(stop) => run.outcome.stopped_by(stop),
    };
    outcome.statistics.iterations += run.iterations;
    outcome.statistics.time = start.elapsed();
    Ok(outcome)
}

/// A sampled game with its drifts, if one of them loses an initial state. That would otherwise take an iteration a tick.
fn with_fatal_drifts(game: &Game, budget: &Budget) -> Option<Game> {
    game.provenance().period().filter(|_| !game.automaton().is_affine())?;
    let arena = Arena::<Poly>::new(game);
    let (marked, initial) = (marks::with_drifts(&arena, budget).ok()?, arena.plant().initial_states());
    let drifts = |at: usize| marked.automaton().locations()[at].standstill().is_some_and(|it| it.drift.is_some());
    arena.plant().locations().any(|at| drifts(at) && !initial.at(at).is_empty()).then_some(marked)
}

struct Settling<'a, P> {
    /// The upper bound.
    outcome: Outcome<P>,
    options: &'a Options,
    /// Those of all other games.
    iterations: u64,
}

enum Settled<P> {
    Won(Box<Win<P>>),
    InDoubt(ZenoCycle),
}

/// A solution of a harder game in which time passes.
struct Win<P> {
    harder: Outcome<P>,
    /// Its region in the game itself.
    region: States<P>,
    is_maximal: bool,
}

impl<P: Polyhedron> Settling<'_, P> {
    /// `None` if the outcome stands.
    fn settle(&mut self, game: &Game) -> Result<Option<Settled<P>>, Stop> {
        let (mut arena, budget) = (Arena::<Poly>::new(game), &self.options.budget);
        if self.outcome.solution().is_none() || all_cycles_take_time(&arena, budget)? {
            return Ok(None);
        }
        let Some(mut risk) = risk_in(&arena, self.outcome.solution(), budget)? else { return Ok(None) };
        // Loops come first, since they are the plainer cause of a loss.
        for mark in [with_loops, marks::with_drifts] {
            let marked = mark(&arena, budget)?;
            if marked == *arena.game() {
                continue;
            }
            arena = Arena::new(&marked);
            self.iterations += self.outcome.statistics().iterations;
            self.outcome = solve_again(arena.game(), self.options);
            let Some(remaining) = risk_in(&arena, self.outcome.solution(), budget)? else { return Ok(None) };
            risk = remaining;
        }
        if self.options.wants_only_losses {
            return Ok(None);
        }
        Ok(Some(match self.try_remedies(&arena, &risk)? {
            Some(win) => Settled::Won(Box::new(win)),
            None => Settled::InDoubt(risk.cycle),
        }))
    }

    /// A win stands at once if it is maximal or enough for what is asked, and otherwise the next game may better it.
    fn try_remedies(&mut self, arena: &Arena<Poly>, risk: &ZenoRisk) -> Result<Option<Win<P>>, Stop> {
        let budget = &self.options.budget;
        let mut remedies = Remedies::new(arena, risk, budget)?;
        let wants_region = self.outcome.is_maximal() && self.options.trial.is_none();
        let mut first: Option<Win<P>> = None;
        while let Some(remedy) = remedies.next(self.options.within.as_ref()) {
            let is_lost_anyway = self.outcome.verdict() == Verdict::Uncontrollable;
            let harder = self.attempt(&remedy, first.is_some() || is_lost_anyway);
            let Some(harder) = harder.or_else(|stop| if first.is_some() { Ok(None) } else { Err(stop) })? else {
                if first.is_some() || is_lost_anyway {
                    break;
                }
                continue;
            };
            if let Some(risk) = risk_in(&Arena::new(&remedy.game), harder.solution(), budget)? {
                remedies.note(&risk, budget)?;
                continue;
            }
            let win = self.win_by(harder)?;
            match first {
                Some(first) if !win.is_maximal => return Ok(Some(first)),
                _ if win.is_maximal || !wants_region => return Ok(Some(win)),
                _ => first = Some(win),
            }
        }
        Ok(first)
    }

    /// The solution of a harder game, if its share of work finds one with the same verdict.
    fn attempt(&mut self, remedy: &Remedy, is_complete: bool) -> Result<Option<Outcome<P>>, Stop> {
        let options = Options {
            algorithm: Algorithm::Worklist,
            from_initial: !is_complete,
            within: remedy.within.clone(),
            keep_reasons: false,
            // An attempt on cells has its own allowance.
            most_work: self.options.trial.is_none().then(|| most_work_after(self.outcome.statistics())),
            ..self.options.clone()
        };
        let harder = solve_again::<P>(&remedy.game, &options);
        self.iterations += harder.statistics().iterations;
        match harder.stop() {
            Some(Stop::Zeno) | None => {}
            Some(stop) => return Err(stop),
        }
        if !harder.has_region() || harder.verdict() != self.outcome.verdict() {
            return Ok(None);
        }
        if harder.is_maximal() && !remedy.game.automaton().is_affine() {
            return Ok(Some(harder));
        }
        let winning = remedies::with_more_credit(&remedy.game, harder.won_states(&self.options.budget)?);
        Ok(Some(Outcome { won: Won::Sufficient(winning), ..harder }))
    }

    fn win_by(&self, harder: Outcome<P>) -> Result<Win<P>, Stop> {
        let budget = &self.options.budget;
        let region = states_when_rested(harder.game(), harder.won_states(budget)?, budget)?;
        if self.outcome.is_maximal() {
            let most = self.outcome.won_states(budget)?;
            if most.state_outside(&region).is_none() {
                return Ok(Win { harder, region: most.clone(), is_maximal: true });
            }
        }
        Ok(Win { harder, region, is_maximal: false })
    }
}

impl<P: Polyhedron> Win<P> {
    fn instead_of(self, bound: Outcome<P>) -> Outcome<P> {
        let won = if self.is_maximal { Won::Maximal(self.region.into()) } else { Won::Sufficient(self.region) };
        match self.harder.game().provenance().pace() {
            Some(_) => Outcome { won, paced: Some(Arc::new(self.harder)), ..bound },
            // Its game may be for readings that are not rounded.
            None => Outcome { won, arena: self.harder.arena, ..bound },
        }
    }
}

/// Solves a variant of a game that has been solved. Checkpoints belong to that one alone.
fn solve_again<P: Polyhedron>(game: &Game, options: &Options) -> Outcome<P> {
    solve_formula(game, &options.without_checkpoints())
        .expect("it has the initial states and the locations of a game that was solved")
}

/// Why time may not pass in the region of a solution, if there is one.
fn risk_in<P: Polyhedron>(
    arena: &Arena<Poly>,
    solution: Option<Solution<'_, P>>,
    budget: &Budget,
) -> Result<Option<ZenoRisk>, Stop> {
    let Some(solution) = solution else { return Ok(None) };
    solution.held(budget)?.on_kernel(|held| zeno_risk(arena, held, budget))
}

/// The work that a harder game may take.
pub(crate) fn most_work_after(statistics: &Statistics) -> Work {
    LEAST_WORK + WORK_FACTOR * statistics.work
}
