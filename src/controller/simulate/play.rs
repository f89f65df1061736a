//! The steps of one run's two players.

use nnc_polyhedra::{BigRational, Constraint, Polyhedron, Relation};
use num_traits::{Signed, Zero};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::sample::{Moment, Point, Ray, Span, earlier, point_of, ratio};
use super::terrain::Terrains;
use super::trace::Ending;
use crate::controller::{Controller, Decision};
use crate::geometry::{Action, Plant, State, States, bits, is_short, round_point_near, singleton, within};
use crate::model::Outcomes;

pub(super) type Step = (Action, State);

/// Values to which an edge can lead.
type Outcome<P> = (usize, P);

pub(super) struct Play<'a, P> {
    controller: &'a Controller<P>,
    pub plant: &'a Plant<P>,
    pub terrains: &'a Terrains<'a, P>,
    pub random: ChaCha8Rng,
    pub hostile: bool,
    explore: bool,
    /// The reading that led to each command, by the number of its step.
    pub readings: Vec<(usize, State)>,
}

impl<'a, P: Polyhedron> Play<'a, P> {
    pub fn new(terrains: &'a Terrains<'a, P>, seed: u64, hostile: bool, explore: bool) -> Self {
        let controller = terrains.controller;
        let random = ChaCha8Rng::seed_from_u64(seed);
        Self { controller, plant: controller.arena.plant(), terrains, random, hostile, explore, readings: Vec::new() }
    }

    pub fn is_extreme(&mut self) -> bool {
        self.random.random_bool(if self.hostile { 0.9 } else { 0.2 })
    }

    fn point_of(&mut self, piece: &P) -> Point {
        point_of(piece, self.is_extreme(), &mut self.random)
    }

    pub fn state_of(&mut self, states: &States<P>) -> Option<State> {
        let locations: Vec<usize> = (0..states.regions().len()).filter(|&at| !states.at(at).is_empty()).collect();
        let &location = locations.choose(&mut self.random)?;
        let piece = states.at(location).pieces().choose(&mut self.random)?;
        Some(State { location, values: self.point_of(piece) })
    }

    /// What the controller sees of a state, if that is not the state itself.
    pub fn read(&mut self, state: &State) -> Option<State> {
        super::noise::reading(self.controller, state, self.hostile, &mut self.random)
    }

    /// Keeps a reading if the controller has acted on it, which it has not if the environment came first.
    pub fn note_reading(&mut self, step: usize, action: &Action, reading: Option<State>) {
        let game = self.controller.game();
        if matches!(action, Action::Jump(edge) if game.is_controllable(&game.automaton().edges()[*edge])) {
            self.readings.extend(reading.map(|reading| (step, reading)));
        }
    }

    /// The environment moves first, so it wins ties.
    pub fn step(&mut self, state: &State, seen: &State, decision: Decision) -> Result<Step, Ending> {
        let jumps = self.jumps(state);
        let fatal = self.fatal(&jumps);
        if !fatal.is_empty() || !jumps.is_empty() && self.random.random_bool(0.5) {
            return self.jump(if fatal.is_empty() { &jumps } else { &fatal }).ok_or(Ending::Blocked);
        }
        let chosen = match decision {
            Decision::Act(command) if !self.explore => Some(command),
            Decision::Wait if !self.explore || self.random.random_bool(0.7) => None,
            _ => self.controller.permitted_at(seen).choose(&mut self.random).copied(),
        };
        match chosen {
            Some(command) => self.command(state, command).ok_or(Ending::Lost),
            None => self.delay(state, false).or_else(|| self.jump(&jumps)).ok_or(Ending::Blocked),
        }
    }

    /// A step by players who want time to go on: they jump only if they must, or if waiting has just come to nothing.
    pub fn patient_step(&mut self, state: &State, decision: Decision, has_just_waited: bool) -> Result<Step, Ending> {
        if let Decision::Act(command) = decision {
            return self.command(state, command).ok_or(Ending::Lost);
        }
        let jumps = self.jumps(state);
        let delay = (jumps.is_empty() || !has_just_waited).then(|| self.delay(state, true)).flatten();
        delay.or_else(|| self.jump(&jumps)).ok_or(Ending::Blocked)
    }

    fn jumps(&self, state: &State) -> Vec<Outcome<P>> {
        self.outcomes(state, self.controller.arena.uncontrollable_edges(state.location))
    }

    fn outcomes(&self, state: &State, edges: impl Iterator<Item = usize>) -> Vec<Outcome<P>> {
        let open = edges.filter(|&edge| self.plant.automaton().edges()[edge].guard().holds_at(&state.values));
        let outcomes = |edge| self.plant.post(edge, &singleton(&state.values)).into_iter().map(move |it| (edge, it));
        open.flat_map(outcomes).collect()
    }

    /// The outcomes by which a hostile environment wins.
    fn fatal(&self, outcomes: &[Outcome<P>]) -> Vec<Outcome<P>> {
        let mut fatal = Vec::new();
        for (edge, piece) in outcomes.iter().filter(|_| self.hostile) {
            let target = self.plant.target(*edge);
            let lost = self.controller.lookups(target).winning.set().outside(piece).flatten().take(1);
            let harmful = within(&self.terrains.at(target).unsafe_states, [piece.clone()]);
            fatal.extend(lost.chain(harmful).map(|part| (*edge, part)));
        }
        fatal
    }

    fn jump(&mut self, outcomes: &[Outcome<P>]) -> Option<Step> {
        let (edge, piece) = outcomes.choose(&mut self.random)?;
        let mut values = self.point_of(piece);
        if !is_short(&values) && self.plant.jump(*edge).function().is_none() {
            values = round_point_near(piece, &values, &ratio(1, 64))?;
        }
        Some((Action::Jump(*edge), State { location: self.plant.target(*edge), values }))
    }

    fn command(&mut self, state: &State, command: usize) -> Option<Step> {
        let outcomes = self.outcomes(state, self.controller.commands(state.location)[command].edges().iter().copied());
        let preferred = match self.controller.game().outcomes() {
            Outcomes::Adversarial => self.fatal(&outcomes),
            Outcomes::Chosen => {
                let good = |(edge, piece): &Outcome<P>| {
                    let target = self.plant.target(*edge);
                    let nearer = self.controller.ranks.as_ref().map(|ranks| ranks.allowed_after(state, target));
                    let winning = nearer.as_ref().unwrap_or(self.controller.lookups(target).winning.set());
                    within(winning, [piece.clone()]).map(|part| (*edge, part)).collect::<Vec<_>>()
                };
                outcomes.iter().flat_map(good).collect()
            }
        };
        self.jump(if preferred.is_empty() { &outcomes } else { &preferred })
    }

    /// Lets time pass in a straight line, if it can.
    fn delay(&mut self, state: &State, is_patient: bool) -> Option<Step> {
        if let Some(affine) = self.plant.automaton().locations()[state.location].affine() {
            return self.curved_delay(state, affine, is_patient);
        }
        let (terrain, allowed) = (self.terrains.at(state.location), self.plant.flow(state.location).rates());
        if allowed.is_empty() {
            return None;
        }
        let here = singleton::<P>(&state.values);
        let future = here.positive_post_flow(allowed);
        let aim = match self.random.random_range(0..4) {
            0 if !is_patient => Some(&terrain.exits),
            1 | 2 if self.hostile && !is_patient => Some(&terrain.boundary),
            _ => None,
        };
        let targets: Vec<&P> = aim.iter().flat_map(|set| set.near(&future)).map(|(_, piece)| piece).collect();
        let target = targets.choose_multiple(&mut self.random, 16).map(|it| it.meet(&future)).find(|it| !it.is_empty());
        let rates = target.and_then(|target| self.rates_into(state, &target)).unwrap_or_else(|| self.point_of(allowed));
        let (duration, values) = self.advance(state, rates, is_patient).or_else(|| {
            // These rates leave the invariant at once. Others stay in it exactly if they enter a piece that is at hand.
            let at_hand = terrain.invariant.near(&here).filter(|(_, piece)| piece.closure().contains(&here));
            let room = at_hand.map(|(_, piece)| piece.meet(&future)).find(|room| !room.is_empty())?;
            let rates = self.rates_into(state, &room)?;
            self.advance(state, rates, is_patient)
        })?;
        let (duration, values) =
            self.rounded(state, &values, &future, &[], &ratio(1, 64)).unwrap_or((duration, values));
        Some((Action::Delay(duration), State { location: state.location, values }))
    }

    fn rates_into(&mut self, state: &State, target: &P) -> Option<Point> {
        let end = self.point_of(target);
        Some(self.line_to(state, &end)?.1)
    }

    /// The duration and the rates of a straight line to a point.
    fn line_to(&self, state: &State, end: &[BigRational]) -> Option<(BigRational, Point)> {
        let duration = self.plant.duration(state.location, &state.values, end)?;
        let rates = end.iter().zip(&state.values).map(|(end, start)| (end - start) / &duration).collect();
        Some((duration, rates))
    }

    /// The first moment that a delay may not reach: it goes at most until the controller stops waiting or the state
    /// is unsafe or has arrived, and stays in the invariant.
    pub fn limit(&self, location: usize, ray: &Ray<P>) -> Option<Moment> {
        let terrain = self.terrains.at(location);
        // With no first moment to stop at, which a sound controller rules out, the run goes a little beyond.
        let last = |(time, is_after): Moment, next: Option<Moment>| match is_after {
            false => Some((time, true)),
            true => earlier(next, Some((time + ratio(1, 64), true))),
        };
        let entering = |set| ray.spans(set).into_iter().next().and_then(|span| last(span.start, span.end));
        let end = earlier(entering(&terrain.unsafe_states), entering(&terrain.arrival));
        let stop = ray.leaves(self.controller.lookups(location).wait.set()).and_then(|stop| last(stop, None));
        earlier(earlier(stop, end), ray.leaves(&terrain.invariant))
    }

    /// Follows some rates for a positive time, and gives that time and the point.
    fn advance(&mut self, state: &State, rates: Point, is_patient: bool) -> Option<(BigRational, Point)> {
        let ray = Ray::new(&state.values, rates);
        let (now, end) = ((BigRational::zero(), true), self.limit(state.location, &ray));
        let exits = ray.spans(&self.terrains.at(state.location).exits);
        let exit = exits.choose(&mut self.random).filter(|_| !is_patient && self.random.random_bool(0.5));
        let exit = exit.and_then(|exit| {
            let span = Span { start: exit.start.clone().max(now.clone()), end: earlier(exit.end.clone(), end.clone()) };
            span.time(self.is_extreme(), &mut self.random)
        });
        let goes_far = is_patient || self.hostile || self.random.random_bool(0.6);
        let duration = match (exit, end) {
            (Some(time), _) => time,
            (None, Some((time, true))) if time.is_positive() && goes_far => time,
            (None, end) => Span { start: now, end }.time(false, &mut self.random)?,
        };
        let values = ray.at(&duration);
        Some((duration, values))
    }

    /// A delay to a point near `end` that has shorter numbers and lies on the same faces, if `end` needs that.
    /// It moves by at most a `share` of the way, and keeps within some `borders`.
    pub fn rounded(
        &self,
        state: &State,
        end: &[BigRational],
        future: &P,
        borders: &[Constraint],
        share: &BigRational,
    ) -> Option<(BigRational, Point)> {
        if is_short(end) {
            return None;
        }
        let (terrain, point) = (self.terrains.at(state.location), singleton::<P>(end));
        let sets = [self.controller.lookups(state.location).wait.set(), &terrain.invariant, &terrain.exits];
        let at_hand = sets.iter().flat_map(|set| set.near(&point)).filter(|it| it.1.closure().contains(&point));
        let same_side = |face: Constraint| {
            Some(face.with_relation(Relation::Equal)).filter(|plane| plane.holds_at(end)).unwrap_or(face)
        };
        let faces = at_hand.flat_map(|(_, piece)| piece.constraints().into_owned()).chain(borders.iter().cloned());
        let faces: Vec<_> = faces.map(same_side).collect();
        let distance = end.iter().zip(&state.values).map(|(end, start)| (end - start).abs()).max()?;
        let radius = Some(distance * share).filter(Signed::is_positive)?;
        let round = round_point_near(&future.constrain(&faces), end, &radius).filter(|it| bits(it) < bits(end))?;

        let (duration, rates) = self.line_to(state, &round)?;
        let limit = self.limit(state.location, &Ray::new(&state.values, rates));
        limit.is_none_or(|limit| (duration.clone(), false) < limit).then_some((duration, round))
    }
}
