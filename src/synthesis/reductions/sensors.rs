//! Solving for a controller that sees the state with an error.
//!
//! Such a game has no greatest winning region: two states may each be won, and give one reading that no command suits.
//! So the controller is held to be right for every *possible* state that fits its reading. At first the possible states
//! are all that can be reached and are not lost even without error. If that loses, a second try drops states from them
//! as they are lost. Neither need find a controller that exists, so their losses prove nothing.
//!
//! A tiny error can wear the region away for thousands of rounds. So if those tries take long, a larger error is tried,
//! whose region serves too. The games made here never leave this module: the controller, its check and the certificate
//! need only the region of the sampled game.

use std::sync::Arc;
use std::time::Instant;

use nnc_polyhedra::{BigInt, Constraint, Polyhedron, Region, Variable};

use super::swapping::swapping_game;
use super::unfolding::solve_at_rates;
use super::{Keeps, Reduction};
use crate::geometry::{Blur, States, roundest_in};
use crate::limits::{Budget, Stop, Workers};
use crate::model::{Game, Sensors};
use crate::synthesis::readings::{Readings, indexed};
use crate::synthesis::safety::Worklist;
use crate::synthesis::{
    Algorithm, Arena, Doubt, Options, Outcome, Sensing, SolveError, Statistics, Verdict, Won, reachable_bounds, without,
};
use crate::transform::replacing_sensors;

/// With cells, each round of the second try solves the game anew, and finer cells are more likely to help.
const MOST_ROUNDS_ON_CELLS: usize = 8;

/// The outcome of a game with sensors. Its losing states, and any lost initial one, lose even without error.
///
/// If the controller cannot also bear the rounding of its readings, the outcome's game says that they are not rounded.
pub(super) fn solve_with_sensors<P: Polyhedron>(
    game: &Game,
    sensors: &Sensors,
    options: &Options,
) -> Result<Outcome<P>, SolveError> {
    let start = Instant::now();
    let exact = solve_at_rates::<P>(&replacing_sensors(game, None), options)?;
    let mut iterations = exact.statistics.iterations;
    let is_worth_trying =
        exact.verdict() == Verdict::Controllable || options.sensing == Sensing::Regardless && exact.has_region();
    let tried = is_worth_trying.then(|| first_win(game, sensors, &exact, options, &mut iterations));
    let statistics = Statistics { iterations, time: start.elapsed(), ..exact.statistics.clone() };
    let losses = Outcome { statistics, ..Reduction::of(game, Keeps::Losses).lift(exact, &options.budget) };
    Ok(match tried {
        None => losses,
        Some(Ok(Some((arena, winning)))) => Outcome { arena, won: Won::Sufficient(winning), ..losses },
        Some(Ok(None)) => Outcome { doubts: vec![Doubt::Sensors], ..losses },
        Some(Err(stop)) => losses.stopped_by(stop),
    })
}

/// A game with the sensors that a region is won for.
type Win<P> = (Arc<Arena<P>>, States<P>);

fn first_win<P: Polyhedron>(
    game: &Game,
    sensors: &Sensors,
    exact: &Outcome<P>,
    options: &Options,
    iterations: &mut u64,
) -> Result<Option<Win<P>>, Stop> {
    let plant = exact.arena().plant();
    let bounds = match options.sensing {
        Sensing::Everywhere => plant.all_states(),
        Sensing::Verdict | Sensing::Rounded | Sensing::Regardless => reachable_bounds(plant, &options.budget)?,
    };
    let lost_anyway = &exact.losing().zip_with(&false_arrivals(exact.arena(), &options.budget)?, Region::union);
    // While cells are being refined, finer ones may yet leave room for the rounding.
    let unrounded = Some(sensors.unrounded())
        .filter(|unrounded| unrounded != sensors && options.trial.is_none() && options.sensing == Sensing::Verdict);
    for sensors in [sensors.clone()].into_iter().chain(unrounded) {
        let mut try_with = |sensors: &Sensors, options: &Options| {
            let arena = &Arc::new(Arena::new(&replacing_sensors(game, Some(sensors.clone()))));
            let (blur, workers) = (Blur::of(arena.game()).expect("it has sensors"), &exact.workers.started());
            let mut attempt = Attempt { blur, arena, bounds: &bounds, lost_anyway, workers, options, iterations };
            attempt
                .with_fixed_possibilities()?
                .map_or_else(|| attempt.with_shrinking_possibilities(), |it| Ok(Some(it)))
        };
        let mut found = None;
        for (worse, most_iterations) in shortcuts(exact, &sensors, options)? {
            match try_with(
                &worse,
                &Options { budget: options.budget.clone().max_iterations(most_iterations), ..options.clone() },
            ) {
                Err(Stop::Iterations) => continue,
                Ok(None) if worse != sensors => {}
                result => found = Some(result?),
            }
            break;
        }
        if let Some(winning) = found.map_or_else(|| try_with(&sensors, options), Ok)? {
            return Ok(Some((Arc::new(Arena::new(&replacing_sensors(game, Some(sensors)))), winning)));
        }
    }
    Ok(None)
}

/// Sensors to try for so many iterations, before the real ones get all the time.
///
/// Each round may wear the region away by just the error, until it meets a margin that lasts. For an error as small as a
/// rounding that takes thousands of rounds. A larger error gets there sooner, and its region bears the smaller one too.
fn shortcuts<P: Polyhedron>(
    exact: &Outcome<P>,
    sensors: &Sensors,
    options: &Options,
) -> Result<Vec<(Sensors, u64)>, Stop> {
    const SHARES_OF_THE_WIDTH: [i64; 2] = [512, 64];
    const ROUNDS: u64 = 96;
    if exact.game().automaton().is_affine() {
        return Ok(Vec::new());
    }
    let winning = exact.won_states(&options.budget)?;
    let worse = |share: i64| {
        let mut worse = sensors.clone();
        for &variable in &sensors.rounded {
            let (low, high) = winning.extent(variable);
            let error = (high - low) / BigInt::from(share);
            if error > sensors.tolerance(variable) {
                worse.errors[variable] = roundest_in(&error, &(&error * BigInt::from(2)));
                worse.rounded.retain(|&other| other != variable);
            }
        }
        worse
    };
    let base = 2 * exact.statistics.iterations;
    let mut shortcuts = vec![(sensors.clone(), base + ROUNDS / 6)];
    shortcuts.extend(SHARES_OF_THE_WIDTH.map(|share| (worse(share), base + ROUNDS)));
    shortcuts.dedup_by(|later, earlier| later.0 == earlier.0);
    // The run's own limit comes first.
    shortcuts.retain(|(_, most)| options.budget.check_iteration(*most).is_ok());
    Ok(if shortcuts.len() > 1 { shortcuts } else { Vec::new() })
}

/// The states at a tick that say that a command has just arrived after its dead time, although none leads to them.
fn false_arrivals<P: Polyhedron>(arena: &Arena<P>, budget: &Budget) -> Result<States<P>, Stop> {
    const MOST_JUMPS: usize = 64;
    let (plant, provenance) = (arena.plant(), arena.game().provenance());
    let Some((queue, tick)) = provenance.queue().zip(provenance.tick()) else { return Ok(plant.no_states()) };
    let at_a_tick = |side: Constraint| {
        let part = |at: usize| plant.invariant(at).constrain(&[tick.clone(), side.clone()]);
        let plain = |at| if provenance.pending(at).is_none() { part(at) } else { Region::empty(plant.dimension()) };
        plant.locations().map(plain).collect::<States<P>>()
    };
    let has_arrived = Variable(queue.has_arrived());
    let mut fresh = at_a_tick(has_arrived.less_than(1)).located_pieces();
    let mut reached = indexed(&at_a_tick(has_arrived.less_than(1)));
    for _ in 0..MOST_JUMPS {
        let mut next = Vec::new();
        for (location, piece) in &fresh {
            budget.check()?;
            for (edge, target) in arena.uncontrollable_edges(*location).map(|edge| (edge, plant.target(edge))) {
                let new = plant.post(edge, piece).into_iter().filter(|it| reached[target].absorb(it.clone()));
                next.extend(new.map(|piece| (target, piece)));
            }
        }
        if next.is_empty() {
            let reached = reached.iter().map(|set| Region::from_pieces(plant.dimension(), set.pieces().cloned()));
            return without(&at_a_tick(has_arrived.at_least(1)), &reached.collect(), &Workers::default(), budget);
        }
        fresh = next;
    }
    Ok(plant.no_states())
}

struct Attempt<'a, P> {
    arena: &'a Arc<Arena<P>>,
    blur: Blur,
    bounds: &'a States<P>,
    lost_anyway: &'a States<P>,
    workers: &'a Workers,
    options: &'a Options,
    /// Those of all stages so far.
    iterations: &'a mut u64,
}

impl<P: Polyhedron> Attempt<'_, P> {
    /// The greatest region whose controller is right for every state that can be reached and is not lost anyway.
    fn with_fixed_possibilities(&mut self) -> Result<Option<States<P>>, Stop> {
        let (game, budget) = (self.arena.game(), &self.options.budget);
        let read = |at| self.blur.read_part(self.arena.plant(), at, self.bounds.at(at), budget);
        let ticks = self.arena.plant().locations().map(read).collect::<Result<_, _>>()?;
        let possible = without(&ticks, self.lost_anyway, self.workers, budget)?.to_state_set();
        let swapping = swapping_game(game, &self.bounds.to_state_set(), &self.lost_anyway.to_state_set(), &possible);
        if self.options.from_initial || game.automaton().is_affine() {
            return self.search(&swapping);
        }
        let arena = Arc::new(Arena::<P>::new(&swapping));
        let mut worklist = Worklist::new(&arena, self.workers, false);
        if !self.survives(&mut worklist, &arena.unsafe_states())? {
            return Ok(None);
        }
        without(self.bounds, &self.late().zip_with(&worklist.lost(), Region::union), self.workers, budget).map(Some)
    }

    /// A region of a game without sensors that holds the initial states, in the locations of the real one.
    fn search(&mut self, game: &Game) -> Result<Option<States<P>>, Stop> {
        let options = Options { algorithm: Algorithm::Worklist, ..self.options.without_checkpoints() };
        let outcome =
            solve_at_rates::<P>(game, &options).expect("the game without error was solved with these options");
        *self.iterations += outcome.statistics().iterations;
        match outcome.solution() {
            _ if outcome.verdict() == Verdict::Uncontrollable && self.options.sensing != Sensing::Regardless => {
                Ok(None)
            }
            None => outcome.stop.map_or(Ok(None), Err),
            Some(solution) => {
                Ok(Some(solution.winning_within(&options.budget)?.truncated(self.bounds.regions().len())))
            }
        }
    }

    /// Only the states that are not lost yet count as possible, so fewer are confused with each other in each round.
    fn with_shrinking_possibilities(&mut self) -> Result<Option<States<P>>, Stop> {
        let (plant, budget) = (self.arena.plant(), &self.options.budget);
        let mut worklist = Worklist::new(self.arena, self.workers, false);
        let mut lost =
            without(&plant.all_states(), self.bounds, self.workers, budget)?.zip_with(self.lost_anyway, Region::union);
        let mut on_cells = replacing_sensors(self.arena.game(), None);
        for round in 0.. {
            let region = if on_cells.automaton().is_affine() {
                let avoided = on_cells.unsafe_states().union(&lost.to_state_set());
                on_cells = on_cells.with_unsafe_states(avoided).expect("they are states of the game");
                (round < MOST_ROUNDS_ON_CELLS).then(|| self.search(&on_cells)).transpose()?.flatten()
            } else {
                let survives = self.survives(&mut worklist, &lost)?;
                survives.then(|| without(self.bounds, &worklist.lost(), self.workers, budget)).transpose()?
            };
            let Some(region) = region else { break };
            let arena = self.arena;
            let blur = &self.blur;
            let index = indexed(&region);
            let misled = self.workers.try_map(plant.locations(), |location| {
                let readings = Readings::new(arena, blur, &index, location, budget)?;
                let around = blur.around(&readings.hopeless()?, budget)?.meet(plant.invariant(location));
                blur.read_part(plant, location, &around, budget)
            })?;
            lost = misled.into_iter().collect();
            if lost.is_empty() {
                return Ok(Some(region));
            }
        }
        Ok(None)
    }

    /// Draws the consequences of some more lost states. It gives up as soon as an initial state is among them.
    fn survives(&mut self, worklist: &mut Worklist<P>, lost: &States<P>) -> Result<bool, Stop> {
        let (budget, mut initial) = (&self.options.budget, self.arena.plant().initial_states().located_pieces());
        initial.retain(|_| self.options.sensing != Sensing::Regardless);
        let iterations = &mut *self.iterations;
        self.workers.run(|| {
            worklist.lose(lost, budget)?;
            while !worklist.is_done() && !worklist.loses_any(&initial) {
                budget.check_iteration(worklist.sweeps())?;
                worklist.sweep(budget)?;
                *iterations += 1;
                budget.report(|| worklist.progress());
            }
            Ok(!worklist.loses_any(&initial))
        })
    }

    /// The states in which a tick has been missed. The swapping game has none.
    fn late(&self) -> States<P> {
        let (clock, period) = self.arena.game().provenance().period().expect("sensors are read at ticks");
        let late = [Variable(clock).greater_than(period)];
        let has_ticks = |at: usize| !self.arena.moves(at).is_empty();
        let part = |(region, at): (&Region<P>, _)| {
            if has_ticks(at) { region.constrain(&late) } else { Region::empty(region.dimension()) }
        };
        self.bounds.regions().iter().zip(0..).map(part).collect()
    }
}

#[cfg(test)]
mod tests {
    use nnc_polyhedra::Poly;

    use super::*;
    use crate::Problem;
    use crate::model::StateSet;

    /// Each tick must move `x` by 1, up or down, within 0 to 10.
    const WALKER: &str = "automaton m contr_var: x, t; synclabs: up, down;
        loc l: while t >= 0 wait { x' == 0 & t' == 1 };
          when true sync up do { x' == x + 1 & t' == 0 } goto l; when true sync down do { x' == x - 1 & t' == 0 } goto l;
        initially: l & x == 5 & t == 1; end controllable: up, down; safe = m.{ l & 0 <= x <= 10 & t <= 1 };";

    #[test]
    fn with_every_state_possible_a_step_must_be_twice_the_error() {
        // Each error is half a thousandth less than the tolerance.
        for (error, verdict) in [("0.4995", Verdict::Controllable), ("0.6", Verdict::Uncontrollable)] {
            let problem = Problem::from_text("walker.pha", WALKER).period(1).sensor("x", error);
            let (game, all) = (problem.game().unwrap(), StateSet::everywhere(1, true));
            let ticks = StateSet::everywhere(1, game.provenance().tick().unwrap());
            let swapping = swapping_game(game, &all, &StateSet::empty(1), &ticks);
            let options = Options { budget: Budget::default().max_iterations(200), ..Options::default() };
            assert_eq!(solve_at_rates::<Poly>(&swapping, &options).unwrap().verdict(), verdict);
        }
    }
}
