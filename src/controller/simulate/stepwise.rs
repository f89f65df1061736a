//! A run of a strategy in steps. It keeps the strategy's memory, and follows affine flows along their curves.

use lha_checker::steps::{Move, Node, Station};
use lha_model::steps::{Interval, LinearFlow, SampledPlant};
use nnc_polyhedra::{BigInt, BigRational, Constraint, Poly, Polyhedron};
use num_traits::{Signed, Zero};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::sample::{Point, point_of, ratio};
use super::scenario::{Environment, Scenario, SimulateError};
use super::trace::{Ending, Trace};
use crate::geometry::{Action, Run, State, curve_end, float, holds_between, pieces_of};
use crate::limits::Budget;
use crate::synthesis::sampled::{Stepwise, extremes};

/// So many jumps in a row, and the environment lets time pass if it can.
const MOST_JUMPS: usize = 8;
/// The pieces in which a period's curve is tested for safety.
const FEWEST_PIECES: usize = 8;
const MOST_PIECES: usize = 256;
/// How often the time at which a curve meets a face is halved.
const HALVINGS: usize = 40;

pub(super) struct Walk<'a> {
    steps: &'a Stepwise,
    plant: &'a SampledPlant,
    scenario: &'a Scenario,
    random: ChaCha8Rng,
    location: usize,
    point: Point,
    since_tick: BigRational,
    /// `None` until the first decision of a run that starts anywhere.
    phase: Option<usize>,
    /// The ticks until the next decision.
    rest: u32,
    /// The jumps of the environment since time last passed.
    jumps: usize,
    trace: Trace,
}

impl<'a> Walk<'a> {
    /// A run from a state, which is an initial one if it `is_initial`.
    pub fn run(
        steps: &'a Stepwise,
        scenario: &'a Scenario,
        start: State,
        is_initial: bool,
        budget: &Budget,
    ) -> Result<Trace, SimulateError> {
        let (plant, game) = (steps.plant(), &steps.plant().game);
        let mut walk = Self {
            steps,
            plant,
            scenario,
            random: ChaCha8Rng::seed_from_u64(!scenario.seed),
            location: start.location,
            point: steps.point_of(&start),
            since_tick: start.values[game.provenance().period().expect("it is sampled").0].clone(),
            phase: is_initial.then_some(0),
            rest: 0,
            jumps: 0,
            trace: Trace::new(game, Run { start, steps: Vec::new() }, Ending::Completed),
        };
        walk.trace.visits = vec![0; if game.objective().revisits() { game.goals().len() } else { 0 }];
        let mut ending = None;
        while ending.is_none() && walk.trace.run.steps.len() < scenario.steps {
            budget.check()?;
            ending = walk.step().err();
        }
        let Trace { run, visits, readings, .. } = walk.trace;
        let trace = Trace::new(game, run, ending.unwrap_or(Ending::Completed));
        if !trace.is_numerical {
            trace.run.replay(game.automaton()).map_err(|error| SimulateError::Replay(error.to_string()))?;
        }
        Ok(Trace { visits, readings, ..trace })
    }

    fn is_hostile(&self) -> bool {
        self.scenario.environment == Environment::Hostile
    }

    fn is_extreme(&mut self) -> bool {
        self.random.random_bool(if self.is_hostile() { 0.9 } else { 0.2 })
    }

    fn state(&self, point: &[BigRational]) -> State {
        self.plant.state(self.location, point, &self.since_tick)
    }

    fn note(&mut self, action: Action) -> Result<(), Ending> {
        self.trace.run.steps.push((action, self.state(&self.point)));
        if self.plant.sites[self.location].safe.holds_at(&self.point) { Ok(()) } else { Err(Ending::Unsafe) }
    }

    /// The environment moves first, so it wins ties.
    fn step(&mut self) -> Result<(), Ending> {
        let edges = &self.plant.sites[self.location].jumps;
        if self.jumps < MOST_JUMPS && self.random.random_bool(0.25) && self.jump(edges)? {
            self.jumps += 1;
            return Ok(());
        }
        if self.since_tick == self.plant.period {
            let label = self.decide()?;
            let order = self.plant.sites[self.location].orders.iter().find(|order| order.label == label);
            self.since_tick.set_zero();
            return self.jump(&order.ok_or(Ending::Lost)?.edges)?.then_some(()).ok_or(Ending::Lost);
        }
        if self.delay()? || self.jump(edges)? { Ok(()) } else { Err(Ending::Blocked) }
    }

    fn between(&mut self, values: &Interval) -> BigRational {
        let share = if self.is_extreme() {
            ratio(self.random.random_range(0..=1), 1)
        } else {
            ratio(self.random.random_range(0..=16), 16)
        };
        let middle = values.clamp(BigRational::zero());
        let (low, high) =
            (values.low.clone().unwrap_or(&middle - ratio(4, 1)), values.high.clone().unwrap_or(middle + ratio(4, 1)));
        &low + (high - &low) * share
    }

    /// Takes one of some edges. False if none is enabled.
    fn jump(&mut self, edges: &[usize]) -> Result<bool, Ending> {
        let (plant, mut outcomes) = (self.plant, Vec::new());
        for (edge, leap) in edges.iter().map(|&edge| (edge, &plant.leaps[edge])) {
            if leap.guard.holds_at(&self.point) {
                let rows = leap.map.rows.iter().zip(&leap.map.offsets);
                let after: Point = rows.map(|(row, offset)| self.between(offset) + row.evaluate(&self.point)).collect();
                outcomes.extend(plant.sites[leap.target].invariant.holds_at(&after).then_some((edge, after)));
            }
        }
        let Some((edge, after)) = outcomes.choose(&mut self.random).cloned() else { return Ok(false) };
        (self.location, self.point) = (plant.leaps[edge].target, after);
        self.note(Action::Jump(edge)).map(|()| true)
    }

    /// The label that is given at this tick.
    fn decide(&mut self) -> Result<usize, Ending> {
        if self.rest > 0 {
            self.rest -= 1;
            return Ok(self.plant.skip);
        }
        let (steps, reading) = (self.steps, self.reading());
        let holds = |station: &&Station| {
            let states = steps.strategy.frame.constraints(&steps.strategy.shapes[station.states]);
            states.iter().all(|side| side.holds_at(&self.point))
        };
        let station = match self.phase {
            Some(phase) => steps.strategy.station(phase, self.location).filter(holds),
            None => steps.stations_in(self.location).filter(holds).find(|it| self.leaf(it, &reading).is_some()),
        };
        let station = station.ok_or(Ending::Lost)?;
        let (rank, moves) = self.leaf(station, &reading).ok_or(Ending::Lost)?;
        if let Some(visits) = self.trace.visits.get_mut(station.goal) {
            *visits += usize::from(rank == 0);
        }
        let is_read_in = |shape: usize| {
            steps.strategy.frame.constraints(&steps.strategy.shapes[shape]).iter().all(|it| it.holds_at(&reading))
        };
        let permits = station.permits.iter().filter(|(shape, _)| is_read_in(*shape)).map(|(_, chosen)| chosen);
        let all: Vec<&Move> = moves.iter().chain(permits).collect();
        let orders = &self.plant.sites[self.location].orders;
        let chosen = match self.scenario.explore {
            true => all.choose(&mut self.random),
            false if steps.has_memory() => all.first(),
            false => all.iter().min_by_key(|it| orders.iter().position(|order| order.label == it.label)),
        };
        let chosen = chosen.ok_or(Ending::Arrived)?;
        if self.plant.game.provenance().sensors().is_some() {
            self.trace.readings.insert(self.trace.run.steps.len(), self.state(&reading));
        }
        (self.phase, self.rest) = (Some(chosen.next), chosen.ticks - 1);
        Ok(chosen.label)
    }

    fn reading(&mut self) -> Point {
        let (plant, mut reading) = (self.plant, self.point.clone());
        for (value, &variable) in reading.iter_mut().zip(&plant.variables) {
            let error =
                plant.game.provenance().sensors().map(|sensors| sensors.tolerance(variable)).unwrap_or_default();
            *value += self.between(&Interval::between(-&error, error));
        }
        reading
    }

    fn leaf(&self, station: &Station, reading: &[BigRational]) -> Option<(usize, &'a [Move])> {
        let (strategy, mut node) = (&self.steps.strategy, station.root);
        loop {
            node = match &strategy.nodes[node] {
                Node::Outside => return None,
                Node::Leaf(rank, moves) => return Some((*rank, moves)),
                Node::Cut(variable, value, halves) => {
                    halves[usize::from(reading[*variable] >= strategy.frame.value(*variable, *value))]
                }
                Node::Least(scores, children) => {
                    let scores = &strategy.scores[*scores];
                    let beats = |own: usize, other: usize| {
                        strategy.frame.side(&scores[own].below(&scores[other])).holds_at(reading)
                    };
                    children[(1..scores.len()).fold(0, |best, other| if beats(best, other) { best } else { other })]
                }
            };
        }
    }

    /// A push. A hostile environment often takes the one of a few that leads farthest from the middle of the domain.
    fn push(&mut self, flow: &LinearFlow, duration: &BigRational) -> Point {
        let mut any = || -> Point {
            let push: Point = flow.rates.offsets.iter().map(|values| self.between(values)).collect();
            match flow.pushes.iter().all(|bound| bound.holds_at(&push)) {
                true => push,
                false => {
                    point_of(&Poly::from_constraints(push.len(), &flow.pushes), self.is_extreme(), &mut self.random)
                }
            }
        };
        let mut tries = vec![any(), any(), any()];
        if !self.is_hostile() || self.random.random_bool(0.5) {
            return tries.swap_remove(0);
        }
        let corners = extremes(flow);
        tries.extend([corners.first(), corners.last()].into_iter().flatten().cloned());
        let safe = &self.plant.sites[self.location].safe;
        let room = |push: &Point| {
            let end = curve_end(flow, &self.point, push, duration);
            let distance = |side: &Constraint| {
                let size: f64 = side.variables().map(|at| float(&side.coefficient(at).abs().into())).sum();
                float(&side.expr().evaluate(&end).abs()) / size
            };
            safe.atoms().map(distance).fold(f64::MAX, f64::min)
        };
        tries.into_iter().min_by(|a, b| room(a).total_cmp(&room(b))).expect("there is a try")
    }

    /// Lets time pass, at most until the next tick. False if it cannot.
    fn delay(&mut self) -> Result<bool, Ending> {
        let site = &self.plant.sites[self.location];
        let Some(flow) = &site.flow else { return Ok(false) };
        let left = &self.plant.period - &self.since_tick;
        let share = ratio(self.random.random_range(1..8), 8) * &self.plant.period;
        let duration = if site.jumps.is_empty() || self.random.random_bool(0.7) { left } else { left.min(share) };
        for push in [self.push(flow, &duration), flow.calm.clone()] {
            let (passed, is_safe) = self.follow(flow, &push, &duration);
            if passed.is_positive() {
                self.since_tick += &passed;
                self.jumps = 0;
                self.note(Action::Delay(passed))?;
                return if is_safe { Ok(true) } else { Err(Ending::Unsafe) };
            }
        }
        Ok(false)
    }

    /// Moves along a curve until its end, a face of the invariant or an unsafe piece. Gives the time, and whether it was safe.
    fn follow(&mut self, flow: &LinearFlow, push: &[BigRational], duration: &BigRational) -> (BigRational, bool) {
        let site = &self.plant.sites[self.location];
        let pieces =
            if flow.has_constant_rates() { 1 } else { pieces_of(flow, duration).clamp(FEWEST_PIECES, MOST_PIECES) };
        let (piece, mut passed) = (duration / BigInt::from(pieces), BigRational::zero());
        for _ in 0..pieces {
            let (time, end) = self.within_invariant(flow, push, &piece);
            let is_safe = site.safe.holds_at(&end)
                && (!flow.has_constant_rates() || holds_between(&site.safe, &self.point, &end));
            self.point = end;
            passed += &time;
            if !is_safe || time < piece {
                return (passed, is_safe);
            }
        }
        (passed, true)
    }

    /// The time and the point at which a piece of a curve ends, or first meets a face that it would cross.
    fn within_invariant(&self, flow: &LinearFlow, push: &[BigRational], piece: &BigRational) -> (BigRational, Point) {
        let invariant = &self.plant.sites[self.location].invariant;
        let end = curve_end(flow, &self.point, push, piece);
        if invariant.holds_at(&end) {
            return (piece.clone(), end);
        }
        // Near enough to the face, the curve is its chord.
        let (mut near, mut far) = ((BigRational::zero(), self.point.clone()), (piece.clone(), end));
        for _ in (0..HALVINGS).filter(|_| !flow.has_constant_rates()) {
            let time = (&near.0 + &far.0) / BigInt::from(2);
            let middle = curve_end(flow, &self.point, push, &time);
            let replaced = if invariant.holds_at(&middle) { &mut near } else { &mut far };
            *replaced = (time, middle);
        }
        let crossing = |face: &Constraint| {
            let [before, after] = [&near.1, &far.1].map(|point| face.expr().evaluate(point));
            &before / (&before - after)
        };
        let crossed = invariant.atoms().filter(|face| face.holds_at(&near.1) && !face.holds_at(&far.1));
        let share = crossed.map(crossing).min().unwrap_or_default();
        let along = |from: &BigRational, to: &BigRational| from + (to - from) * &share;
        (along(&near.0, &far.0), near.1.iter().zip(&far.1).map(|(from, to)| along(from, to)).collect())
    }
}
