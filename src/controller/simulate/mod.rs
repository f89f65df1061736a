//! The closed loop, run in exact arithmetic.

mod sample;
mod trace;

use std::cell::OnceCell;

use nnc_polyhedra::{BigRational, PieceSet, Polyhedron};
use num_traits::{Signed, Zero};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use self::sample::{Moment, Point, Ray, Span, earlier, point_of};
pub use self::trace::{Ending, Trace};
use super::{Controller, Decision};
use crate::geometry::{Action, Run, State, States, singleton, subtract, within};
use crate::limits::{Budget, Stop};
use crate::model::Outcomes;

/// Who plays against the controller.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Environment {
    /// Picks rates, durations and jumps at random.
    #[default]
    Random,
    /// Steers for the edge of the winning region, at extreme rates, and takes any way out of it that it finds.
    Hostile,
}

/// Where a run starts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Start {
    /// In a random initial state that wins.
    #[default]
    Initial,
    /// In a random winning state.
    Winning,
    /// In this state.
    At(State),
}

/// Options for [`Simulator::run`]. Start from the default and set fields.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Scenario {
    /// The opponent.
    pub environment: Environment,
    /// The first state.
    pub start: Start,
    /// The most delays and jumps, by default 100.
    pub steps: usize,
    /// Let the controller do at random whatever is permitted, instead of following [`Controller::decide`].
    pub explore: bool,
    /// The same seed gives the same run, on the same back end and release.
    pub seed: u64,
}

impl Default for Scenario {
    fn default() -> Self {
        Self { environment: Environment::Random, start: Start::Initial, steps: 100, explore: false, seed: 0 }
    }
}

/// Why a run cannot be made.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SimulateError {
    /// A limit came first.
    #[error(transparent)]
    Stopped(#[from] Stop),
    /// The controller wins from none of the states to start from.
    #[error("the controller wins from no state that the run may start in")]
    NoStart,
    /// A step is not one of the model. This is a fault in lha-synth.
    #[error("internal error: the simulated run does not replay on the model: {0}")]
    Replay(String),
}

/// Runs a controller against its game. It does not trust the controller, and shows where a damaged one fails.
#[derive(Debug)]
pub struct Simulator<'a, P> {
    controller: &'a Controller<P>,
    initial: States<P>,
    terrain: Vec<OnceCell<Terrain<P>>>,
}

/// What the environment knows of a location.
#[derive(Debug)]
struct Terrain<P> {
    invariant: PieceSet<P>,
    unsafe_states: PieceSet<P>,
    /// Where the environment can jump.
    exits: PieceSet<P>,
    /// Where the controller must act or has lost.
    boundary: PieceSet<P>,
    /// The states that are unsafe or outside the winning region.
    bad: PieceSet<P>,
}

type Step = (Action, State);

impl<'a, P: Polyhedron> Simulator<'a, P> {
    /// A simulator for any number of runs.
    pub fn new(controller: &'a Controller<P>) -> Self {
        let plant = controller.arena.plant();
        let initial = plant.initial_states().zip_with(controller.winning(), |initial, winning| winning.meet(initial));
        Self { controller, initial, terrain: plant.locations().map(|_| OnceCell::new()).collect() }
    }

    /// One run, which has been replayed on the model.
    ///
    /// # Errors
    /// If there is no winning state to start from, or the budget runs out.
    pub fn run(&self, scenario: &Scenario, budget: &Budget) -> Result<Trace, SimulateError> {
        let (controller, game) = (self.controller, self.controller.game());
        let (random, hostile) =
            (ChaCha8Rng::seed_from_u64(scenario.seed), scenario.environment == Environment::Hostile);
        let mut play = Play { simulator: self, random, hostile, explore: scenario.explore, budget };
        let start = match &scenario.start {
            Start::Initial => play.state_of(&self.initial),
            Start::Winning => play.state_of(controller.winning()),
            Start::At(state) => {
                let is_valid = Run { start: state.clone(), steps: Vec::new() }.replay(game.automaton()).is_ok();
                (is_valid && controller.winning().contains(state)).then(|| state.clone())
            }
        };
        let mut run = Run { start: start.ok_or(SimulateError::NoStart)?, steps: Vec::new() };
        let ending = loop {
            budget.check()?;
            let state = run.end();
            match controller.decide(state) {
                _ if game.unsafe_states().contains(state.location, &state.values) => break Ending::Unsafe,
                Decision::Lost => break Ending::Lost,
                _ if run.steps.len() >= scenario.steps => break Ending::Completed,
                decision => match play.step(state, decision)? {
                    Ok(step) => run.steps.push(step),
                    Err(ending) => break ending,
                },
            }
        };
        run.replay(game.automaton()).map_err(|error| SimulateError::Replay(error.to_string()))?;
        Ok(Trace { run, ending })
    }

    fn terrain(&self, location: usize, budget: &Budget) -> Result<&Terrain<P>, Stop> {
        if let Some(terrain) = self.terrain[location].get() {
            return Ok(terrain);
        }
        let (arena, plant) = (&self.controller.arena, self.controller.arena.plant());
        let unsafe_states = plant.region(location, arena.game().unsafe_states().at(location));
        let outside = subtract(plant.invariant(location), self.controller.winning().at(location), budget)?;
        let bad = outside.union(&unsafe_states);
        let exits = arena.uncontrollable_edges(location).flat_map(|edge| plant.enabled(edge).pieces().to_vec());
        Ok(self.terrain[location].get_or_init(|| Terrain {
            invariant: plant.invariant(location).indexed(),
            unsafe_states: unsafe_states.indexed(),
            exits: exits.collect(),
            boundary: bad.union(self.controller.must_act().at(location)).indexed(),
            bad: bad.indexed(),
        }))
    }
}

/// One run's two players.
struct Play<'a, P> {
    simulator: &'a Simulator<'a, P>,
    random: ChaCha8Rng,
    hostile: bool,
    explore: bool,
    budget: &'a Budget,
}

impl<P: Polyhedron> Play<'_, P> {
    fn is_extreme(&mut self) -> bool {
        self.random.random_bool(if self.hostile { 0.9 } else { 0.2 })
    }

    fn point_of(&mut self, piece: &P) -> Point {
        point_of(piece, self.is_extreme(), &mut self.random)
    }

    fn state_of(&mut self, states: &States<P>) -> Option<State> {
        let locations: Vec<usize> = (0..states.regions().len()).filter(|&at| !states.at(at).is_empty()).collect();
        let &location = locations.choose(&mut self.random)?;
        let piece = states.at(location).pieces().choose(&mut self.random)?;
        Some(State { location, values: self.point_of(piece) })
    }

    /// The environment moves first, so it wins ties.
    fn step(&mut self, state: &State, decision: Decision) -> Result<Result<Step, Ending>, Stop> {
        let controller = self.simulator.controller;
        let edges: Vec<usize> = controller.arena.uncontrollable_edges(state.location).collect();
        let jumps = self.outcomes(state, &edges);
        let fatal = self.fatal(&jumps)?;
        if !fatal.is_empty() || !jumps.is_empty() && self.random.random_bool(0.5) {
            return Ok(self.jump(if fatal.is_empty() { &jumps } else { &fatal }).ok_or(Ending::Blocked));
        }
        let chosen = match decision {
            Decision::Act(command) if !self.explore => Some(command),
            Decision::Wait if !self.explore || self.random.random_bool(0.7) => None,
            _ => controller.permitted_at(state).choose(&mut self.random).copied(),
        };
        if let Some(command) = chosen {
            return Ok(self.command(state, command)?.ok_or(Ending::Lost));
        }
        Ok(self.delay(state)?.or_else(|| self.jump(&jumps)).ok_or(Ending::Blocked))
    }

    fn outcomes(&self, state: &State, edges: &[usize]) -> Vec<(usize, P)> {
        let plant = self.simulator.controller.arena.plant();
        let open = edges.iter().filter(|&&edge| plant.automaton().edges()[edge].guard().holds_at(&state.values));
        let outcomes =
            |&edge: &usize| plant.post(edge, &singleton(&state.values)).into_iter().map(move |it| (edge, it));
        open.flat_map(outcomes).collect()
    }

    /// The outcomes by which a hostile environment wins.
    fn fatal(&self, outcomes: &[(usize, P)]) -> Result<Vec<(usize, P)>, Stop> {
        let mut fatal = Vec::new();
        for (edge, piece) in outcomes.iter().filter(|_| self.hostile) {
            let target = self.simulator.terrain(self.simulator.controller.arena.plant().target(*edge), self.budget)?;
            fatal.extend(within(&target.bad, [piece.clone()]).map(|part| (*edge, part)));
        }
        Ok(fatal)
    }

    fn jump(&mut self, outcomes: &[(usize, P)]) -> Option<Step> {
        let (edge, piece) = outcomes.choose(&mut self.random)?;
        let location = self.simulator.controller.arena.plant().target(*edge);
        Some((Action::Jump(*edge), State { location, values: self.point_of(piece) }))
    }

    fn command(&mut self, state: &State, command: usize) -> Result<Option<Step>, Stop> {
        let controller = self.simulator.controller;
        let outcomes = self.outcomes(state, controller.commands(state.location)[command].edges());
        let preferred = match controller.game().outcomes() {
            Outcomes::Adversarial => self.fatal(&outcomes)?,
            Outcomes::Chosen => {
                let winning = |edge: usize| controller.lookups(controller.arena.plant().target(edge)).winning.set();
                let good = |(edge, piece): &(usize, P)| {
                    within(winning(*edge), [piece.clone()]).map(|part| (*edge, part)).collect::<Vec<_>>()
                };
                outcomes.iter().flat_map(good).collect()
            }
        };
        Ok(self.jump(if preferred.is_empty() { &outcomes } else { &preferred }))
    }

    /// Lets time pass in a straight line, if it can.
    fn delay(&mut self, state: &State) -> Result<Option<Step>, Stop> {
        let terrain = self.simulator.terrain(state.location, self.budget)?;
        let flow = self.simulator.controller.arena.plant().flow(state.location);
        if flow.rates().is_empty() {
            return Ok(None);
        }
        let here = singleton::<P>(&state.values);
        let future = here.positive_post_flow(flow.rates());
        let aim = match self.random.random_range(0..4) {
            0 => Some(&terrain.exits),
            1 | 2 if self.hostile => Some(&terrain.boundary),
            _ => None,
        };
        let targets: Vec<&P> = aim.iter().flat_map(|set| set.near(&future)).map(|(_, piece)| piece).collect();
        let target = targets.choose_multiple(&mut self.random, 16).map(|it| it.meet(&future)).find(|it| !it.is_empty());
        let rates = target.and_then(|target| self.rates_into(state, &target));
        let rates = rates.unwrap_or_else(|| self.point_of(flow.rates()));
        if let Some(step) = self.advance(state, rates, terrain) {
            return Ok(Some(step));
        }
        // These rates leave the invariant at once. Others stay in it exactly if they enter a piece that is at hand.
        let at_hand = terrain.invariant.near(&here).filter(|(_, piece)| piece.closure().contains(&here));
        let room = at_hand.map(|(_, piece)| piece.meet(&future)).find(|room| !room.is_empty());
        Ok(room.and_then(|room| self.rates_into(state, &room)).and_then(|rates| self.advance(state, rates, terrain)))
    }

    fn rates_into(&mut self, state: &State, target: &P) -> Option<Point> {
        let end = self.point_of(target);
        let duration = self.simulator.controller.arena.plant().flow(state.location).duration(&state.values, &end)?;
        Some(end.iter().zip(&state.values).map(|(end, start)| (end - start) / &duration).collect())
    }

    /// Follows some rates for a positive time: at most until the controller stops waiting, or the state is unsafe.
    fn advance(&mut self, state: &State, rates: Point, terrain: &Terrain<P>) -> Option<Step> {
        let ray = Ray::new(&state.values, rates);
        let wait = self.simulator.controller.lookups(state.location).wait.set();
        let harm = ray.spans(&terrain.unsafe_states).into_iter().next();
        let (stop, wall) = (ray.leaves(wait), ray.leaves(&terrain.invariant));
        // With no first moment to stop at, which a sound controller rules out, the run goes a little beyond.
        let last = |(time, is_after): Moment, next: Option<Moment>| match is_after {
            false => Some((time, true)),
            true => earlier(next, Some((time + sample::ratio(1, 64), true))),
        };
        let harm = harm.and_then(|span| last(span.start, span.end));
        let end = earlier(earlier(stop.and_then(|stop| last(stop, None)), harm), wall);

        let now = (BigRational::zero(), true);
        let exits = ray.spans(&terrain.exits);
        let exit = exits.choose(&mut self.random).filter(|_| self.random.random_bool(0.5)).and_then(|exit| {
            let span = Span { start: exit.start.clone().max(now.clone()), end: earlier(exit.end.clone(), end.clone()) };
            span.time(self.is_extreme(), &mut self.random)
        });
        let duration = match (exit, end) {
            (Some(time), _) => time,
            (None, Some((time, true))) if time.is_positive() && (self.hostile || self.random.random_bool(0.6)) => time,
            (None, end) => Span { start: now, end }.time(false, &mut self.random)?,
        };
        let values = ray.at(&duration);
        Some((Action::Delay(duration), State { location: state.location, values }))
    }
}
