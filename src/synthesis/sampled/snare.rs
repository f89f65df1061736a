//! A search for a loss of the plant itself.
//!
//! From one initial state it follows all that the controller can do, tick by tick, against pushes that the plant really has.
//! The states of one tick are gathered into the cells of a grid. If none is left in the end, each play has become unsafe.

use std::collections::BTreeMap;
use std::rc::Rc;

use lha_checker::steps::{Cuboid, Reply, Snare, Span, Trap};
use lha_model::steps::LinearFlow;
use nnc_polyhedra::{BigInt, BigRational};
use rustc_hash::FxHashMap;

use super::board::{Hop, Sweep};
use super::builder::Numbered;
use super::scene::{Finding, Scene};
use crate::synthesis::meter::Meter;

/// A proof with more traps would be too large to check.
const MOST_TRAPS: usize = 30_000;
/// A landing that meets more cells than this shows that the grid is too fine for the errors.
const MOST_CELLS: usize = 64;
/// With more disturbed rates than this, only the pushes in which all or just one of them is extreme are tried.
const MOST_FREE_RATES: usize = 4;

/// Larger ticks are not compared with the next.
const MOST_TO_COMPARE: usize = 1000;
/// Making a tube costs about as much as following it so many times.
const COST_OF_A_TUBE: usize = 150;

/// An initial state, and how the environment wins from it.
#[derive(Clone, Debug)]
pub(crate) struct Loss {
    pub start: Vec<BigRational>,
    pub snare: Snare,
}

/// Which of its extreme pushes the environment holds.
#[derive(Clone, Copy, Debug)]
pub(super) enum Pushing {
    Lowest,
    Highest,
    /// In each state, the one that leads farthest out.
    Outward,
}

/// A loss from one of the initial states, on a grid of so many cells a side.
pub(super) fn search(scene: &Scene, pushing: Pushing, fineness: i64, meter: &Meter<'_>) -> Finding<Loss> {
    let mut search = Search { scene, pushing, fineness, pushes: Numbered::default(), sweeps: FxHashMap::default() };
    for (location, start) in scene.starts.points() {
        if let Some(traps) = search.traps(location, scene.board.around(&start), meter)? {
            let pushes =
                search.pushes.values.iter().map(|push| push.iter().map(ToString::to_string).collect()).collect();
            return Ok(Some(Loss { start, snare: Snare { frame: scene.board.frame.clone(), pushes, traps } }));
        }
    }
    Ok(None)
}

/// Some pushes of a location, each by its number and with its tube.
type Pushes = Rc<[(usize, Sweep)]>;

/// A reply, the location that it ends in, and the states of the next tick that may still be safe.
struct Answer {
    reply: Reply,
    target: usize,
    landing: Option<Cuboid>,
}

struct Search<'a> {
    scene: &'a Scene,
    pushing: Pushing,
    fineness: i64,
    pushes: Numbered<Vec<BigRational>>,
    sweeps: FxHashMap<usize, Pushes>,
}

impl Search<'_> {
    fn traps(&mut self, location: usize, states: Cuboid, meter: &Meter<'_>) -> Finding<Vec<Trap>> {
        let board = &self.scene.board;
        let mut traps = vec![Trap { location, states, replies: Vec::new() }];
        let mut tick = 0..1;
        while !tick.is_empty() {
            let mut cells: BTreeMap<(usize, Vec<i64>), usize> = BTreeMap::new();
            for number in tick.clone() {
                let (location, room) = (traps[number].location, board.room(traps[number].location));
                let states = room.safe.clip(traps[number].states.clone()).and_then(|it| room.invariant.clip(it));
                let site = &board.plant.sites[location];
                for (position, &edge) in site.orders.iter().flat_map(|order| &order.edges).enumerate() {
                    let Some(start) = states.clone().and_then(|states| self.after(board.hop(edge), states)) else {
                        traps[number].replies.push(None);
                        continue;
                    };
                    let jumps = if position > 0 || site.never_stops() { Reply::MOST_JUMPS } else { 0 };
                    let Some(Answer { mut reply, target, landing }) =
                        self.answer(board.hop(edge).target, &start, jumps, meter)?
                    else {
                        return Ok(None);
                    };
                    let Some(parts) = landing.map_or(Some(Vec::new()), |landing| self.parts(&landing)) else {
                        return Ok(None);
                    };
                    for (cell, states) in parts {
                        let next = *cells.entry((target, cell)).or_insert(traps.len());
                        match traps.get_mut(next) {
                            Some(trap) => trap.states = trap.states.hull(&states),
                            None => traps.push(Trap { location: target, states, replies: Vec::new() }),
                        }
                        reply.next.push(next);
                    }
                    traps[number].replies.push(Some(reply));
                }
            }
            // If this tick's states are all there again, so they will always be.
            let comes_back = |old: &Trap| {
                traps[tick.end..].iter().any(|new| new.location == old.location && new.states.holds(&old.states))
            };
            if traps.len() > MOST_TRAPS || tick.len() < MOST_TO_COMPARE && traps[tick.clone()].iter().all(comes_back) {
                return Ok(None);
            }
            tick = tick.end..traps.len();
        }
        Ok(Some(traps))
    }

    /// The states that an edge leads to. `None` if it is disabled.
    fn after(&self, hop: &Hop, states: Cuboid) -> Option<Cuboid> {
        self.scene.board.room(hop.target).invariant.clip(hop.map.over(&hop.guard.clip(states)?))
    }

    /// The answer to some states that leads farthest out, with up to so many jumps. `None` if none is sure to be possible.
    fn answer(&mut self, location: usize, start: &Cuboid, jumps: usize, meter: &Meter<'_>) -> Finding<Answer> {
        let (is_new, board) = (!self.sweeps.contains_key(&location), &self.scene.board);
        let (pushes, room) = (self.pushes_of(location).unwrap_or_default(), board.room(location));
        meter.charge((1 + pushes.len()) * self.scene.cost * if is_new { COST_OF_A_TUBE } else { 1 })?;
        let Some(start) = room.safe.clip(start.clone()) else {
            let reply =
                |(push, _): &(usize, Sweep)| Reply { jumps: Vec::new(), push: *push, hit: Some(0), next: Vec::new() };
            return Ok(pushes.first().map(|push| Answer { reply: reply(push), target: location, landing: None }));
        };
        let mut answers: Vec<Answer> =
            pushes.iter().filter_map(|(push, sweep)| self.pushed(location, &start, *push, sweep)).collect();
        let may_jump = jumps > 0 && self.is_open(location, &start);
        for (position, &edge) in board.plant.sites[location].jumps.iter().enumerate().filter(|_| may_jump) {
            let (hop, after) = (board.hop(edge), board.hop(edge).map.over(&start));
            if hop.guard.must(&start)
                && board.room(hop.target).invariant.must(&after)
                && let Some(mut answer) = self.answer(hop.target, &after, jumps - 1, meter)?
            {
                answer.reply.jumps.insert(0, position);
                answers.push(answer);
            }
        }
        let outwardness = |answer: &Answer| {
            let Some(landing) = &answer.landing else { return f64::MAX };
            let off = |&at: &usize| {
                let (span, extent) = (landing[at].meet(self.scene.extent[at]), self.scene.extent[at]);
                let off = (span.middle() - extent.middle()) as f64 / extent.width().max(1) as f64;
                match self.pushing {
                    Pushing::Outward => off * off,
                    Pushing::Lowest => -off,
                    Pushing::Highest => off,
                }
            };
            self.scene.measured.iter().map(off).sum()
        };
        Ok(answers.into_iter().rev().max_by(|a, b| outwardness(a).total_cmp(&outwardness(b))))
    }

    /// Whether the play surely goes on in some states.
    fn is_open(&self, location: usize, states: &Cuboid) -> bool {
        let (board, room) = (&self.scene.board, self.scene.board.room(location));
        room.invariant.must(states) && !(board.plant.objective().ends_in_goal() && room.goals[0].may(states))
    }

    fn pushed(&self, target: usize, start: &Cuboid, push: usize, sweep: &Sweep) -> Option<Answer> {
        let safe = &self.scene.board.room(target).safe;
        let answer =
            |hit, landing| Answer { reply: Reply { jumps: Vec::new(), push, hit, next: Vec::new() }, target, landing };
        if !self.scene.board.is_within_domain(sweep, start) {
            return None;
        }
        for (part, corners) in sweep.parts.iter().enumerate() {
            let [first, middle, last] = corners.each_ref().map(|corner| corner.over(start));
            if !safe.may(&first) {
                return Some(answer(Some(part), None));
            }
            if !self.is_open(target, &first.hull(&middle).hull(&last)) {
                return None;
            }
        }
        Some(answer(None, safe.clip(sweep.end.over(start))))
    }

    /// A cuboid's part in each cell that it meets. `None` if those are too many.
    fn parts(&self, states: &Cuboid) -> Option<Vec<(Vec<i64>, Cuboid)>> {
        let mut parts = vec![(Vec::new(), states.clone())];
        for (at, span) in states.iter().enumerate() {
            let need = self.scene.need(at);
            let step = if need.is_known { 1 } else { (self.scene.extent[at].width() / self.fineness).max(1) };
            if !span.is_bounded() || !need.is_measured() {
                let name = need.is_known.then(|| self.scene.needs.widened(states)[at]);
                parts.iter_mut().for_each(|(cell, _)| cell.extend(name.iter().flat_map(|it| [it.low, it.high])));
                continue;
            }
            let cells = span.low.div_euclid(step)..=span.high.div_euclid(step);
            if (cells.end() - cells.start() + 1).saturating_mul(parts.len() as i64) > MOST_CELLS as i64 {
                return None;
            }
            let part = |(cell, states): &(Vec<i64>, Cuboid), number: i64| {
                (
                    [&cell[..], &[number]].concat(),
                    states.with(at, span.meet(Span { low: number * step, high: (number + 1) * step })),
                )
            };
            parts = parts.iter().flat_map(|old| cells.clone().map(move |number| part(old, number))).collect();
        }
        Some(parts)
    }

    fn pushes_of(&mut self, location: usize) -> Option<Pushes> {
        if !self.sweeps.contains_key(&location) {
            let (board, flow) = (&self.scene.board, self.scene.board.plant.sites[location].flow.as_ref()?);
            let mut all = extremes(flow);
            match self.pushing {
                Pushing::Lowest => all.truncate(1),
                Pushing::Highest => all = all.split_off(all.len() - 1),
                Pushing::Outward => {}
            }
            let sweep =
                |push: Vec<BigRational>| Some((board.sweep_of(&flow.pushed_by(&push), 1)?, self.pushes.number(push)));
            let sweeps = all.into_iter().filter_map(sweep).map(|(sweep, push)| (push, sweep)).collect();
            self.sweeps.insert(location, sweeps);
        }
        self.sweeps.get(&location).cloned()
    }
}

/// Pushes at or near corners of the flow's box, from the lowest to the highest. There is at least one.
pub(crate) fn extremes(flow: &LinearFlow) -> Vec<Vec<BigRational>> {
    let free: Vec<usize> = (0..flow.dimension())
        .filter(|&at| flow.rates.offsets[at].ends().is_some_and(|(low, high)| low < high))
        .collect();
    let patterns: Vec<Vec<bool>> = match free.len() {
        count if count <= MOST_FREE_RATES => {
            (0..1 << count).map(|it| (0..count).map(|bit| it >> bit & 1 == 1).collect()).collect()
        }
        count => {
            let single =
                |is_high: bool| (0..count).map(move |own| (0..count).map(|at| (at == own) == is_high).collect());
            [vec![false; count]]
                .into_iter()
                .chain(single(true))
                .chain(single(false))
                .chain([vec![true; count]])
                .collect()
        }
    };
    let push = |pattern: Vec<bool>| {
        // An open bound is only neared.
        let at_share = |share: BigRational| {
            let mut push = flow.calm.clone();
            for (&at, &is_high) in free.iter().zip(&pattern) {
                let (low, high) = flow.rates.offsets[at].ends()?;
                push[at] += (if is_high { high } else { low } - &flow.calm[at]) * &share;
            }
            flow.pushes.iter().all(|bound| bound.holds_at(&push)).then_some(push)
        };
        at_share(BigInt::from(1).into()).or_else(|| at_share(BigRational::new(4095.into(), 4096.into())))
    };
    let all: Vec<_> = patterns.into_iter().filter_map(push).collect();
    if all.is_empty() { vec![flow.calm.clone()] } else { all }
}
