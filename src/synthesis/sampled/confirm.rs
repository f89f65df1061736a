//! The exact check of a strategy. It also finds the routes that its certificate needs.

use std::cell::LazyCell;

use lha_checker::steps::{Cuboid, Duty, Leg, Move, Route, Shape, Station, Strategy, Win};
use rustc_hash::FxHashMap;

use super::board::{Board, Body, Course, Wait, is_within};
use super::starts::Starts;
use crate::limits::{Budget, Stop, Workers};

/// Why a strategy is not confirmed.
#[derive(Clone, Debug)]
pub(crate) enum Unconfirmed {
    Stopped(Stop),
    /// It is not shown to win from every initial state.
    Start,
    /// Some of these states are not in the goal, or a move is not shown to win from them.
    Rule {
        location: usize,
        states: Cuboid,
        has_move: bool,
    },
}

impl From<Stop> for Unconfirmed {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

/// Proves that a valid strategy wins from the initial states, and from each of its stations.
pub(crate) fn confirm(
    board: &Board,
    strategy: &Strategy,
    workers: &Workers,
    budget: &Budget,
) -> Result<Win, Unconfirmed> {
    let check = Check { board, strategy, budget };
    let starts = check.starts()?;
    let mut win = Win { strategy: strategy.clone(), starts, routes: Vec::new(), ways: Vec::new() };
    let mut numbers = FxHashMap::default();
    // Stations that share a shape tend to share their moves too, so each such group has one memory of them.
    let groups = strategy.stations.chunk_by(|a, b| a.states == b.states);
    let each = |group: &[Station]| -> Result<Vec<_>, Unconfirmed> {
        let mut known = Known::default();
        group.iter().map(|station| check.station(station, &mut known)).collect()
    };
    for routes in workers.try_map(groups, each)?.into_iter().flatten() {
        let mut number = |route: Route| {
            *numbers.entry(route).or_insert_with_key(|route| {
                win.routes.push(route.clone());
                win.routes.len() - 1
            })
        };
        let ways = routes.into_iter().map(|route| route.map(&mut number)).collect();
        win.ways.push(ways);
    }
    Ok(win)
}

/// Whether a station holds some states, and answers all their readings as a duty asks.
pub(crate) fn holds(strategy: &Strategy, station: &Station, states: &Cuboid, duty: Duty) -> bool {
    let shape = &strategy.shapes[station.states];
    shape.cuboid.holds(states)
        && shape.sides.iter().all(|side| is_within(side, states))
        && strategy.answers(station, states, duty)
}

/// The routes of moves that have been confirmed from the same states, by their readings, kind and aim.
type Known = FxHashMap<(Shape, usize, u32, usize, Duty), Vec<Option<Route>>>;

pub(super) struct Check<'a> {
    pub board: &'a Board,
    pub strategy: &'a Strategy,
    pub budget: &'a Budget,
}

impl Check<'_> {
    fn starts(&self) -> Result<Vec<Vec<Leg>>, Unconfirmed> {
        let Starts { legs, cuboids, .. } = Starts::new(self.board);
        let is_held = |(location, states): &(usize, Cuboid)| {
            self.strategy
                .station(0, *location)
                .is_some_and(|station| holds(self.strategy, station, states, Duty::default()))
        };
        legs.filter(|legs| !legs.is_empty() && cuboids.iter().all(is_held)).ok_or(Unconfirmed::Start)
    }

    fn station(&self, station: &Station, known: &mut Known) -> Result<Vec<Option<Route>>, Unconfirmed> {
        let (plant, location) = (&self.board.plant, station.location);
        let (site, mut all) = (&plant.sites[location], Vec::new());
        for rule in self.strategy.rules(station, self.budget)? {
            let duty = Duty::new(plant.objective(), site.goals.len(), station.goal, rule.rank);
            let body = LazyCell::new(|| self.body(station, &rule.readings));
            let flaw = |has_move: bool| {
                let states = body.as_ref().map_or(&self.strategy.shapes[station.states].cuboid, |body| &body.cuboid);
                Unconfirmed::Rule { location, states: states.clone(), has_move }
            };
            let is_in =
                |goal: usize| body.as_ref().is_none_or(|it| self.board.room(location).goals[goal].must(&it.cuboid));
            if !duty.visits.is_none_or(is_in) || rule.moves.is_empty() != duty.ends {
                return Err(flaw(false));
            }
            for chosen in rule.moves {
                self.budget.check()?;
                let order = site.orders.iter().position(|it| it.label == chosen.label).ok_or_else(|| flaw(true))?;
                let key = (rule.readings.clone(), self.board.kind_of(location, order), chosen.ticks, chosen.next, duty);
                if !known.contains_key(&key) {
                    let routes = self.routes(location, body.as_ref(), chosen, duty).ok_or_else(|| flaw(true))?;
                    known.insert(key.clone(), routes);
                }
                all.extend_from_slice(&known[&key]);
            }
        }
        Ok(all)
    }

    /// The states of a station that can give some readings. `None` if there are none.
    pub fn body(&self, station: &Station, readings: &Shape) -> Option<Body> {
        let body = Body::new(&self.strategy.shapes[station.states], readings, &self.strategy.tolerances)?;
        Some(body.within(self.board.room(station.location).invariant.clip(body.cuboid.clone())?))
    }

    /// The route of each edge of a move, if it wins.
    pub fn routes(
        &self,
        location: usize,
        body: Option<&Body>,
        chosen: &Move,
        duty: Duty,
    ) -> Option<Vec<Option<Route>>> {
        let order = self.board.plant.sites[location].orders.iter().find(|order| order.label == chosen.label)?;
        let Some(body) = body else { return Some(vec![None; order.edges.len()]) };
        let courses = self.board.play(order, body, Wait { ticks: chosen.ticks, settles: duty.settles })?;
        let arrives = |course: &Course| {
            course.landings().into_iter().all(|(location, landing)| {
                self.strategy.station(chosen.next, location).is_some_and(|next| {
                    let shape = &self.strategy.shapes[next.states];
                    shape.cuboid.holds(landing)
                        && self.strategy.answers(next, landing, duty)
                        && shape.sides.iter().all(|side| course.keeps(landing, side))
                })
            })
        };
        courses.iter().flatten().all(arrives).then(|| courses.into_iter().map(|it| Some(it?.route)).collect())
    }
}
