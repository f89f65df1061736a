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

use super::board::{Hop, Sweep, Test};
use super::builder::Numbered;
use super::scene::{Finding, Scene};
use crate::synthesis::meter::Meter;

/// A proof with more traps would be too large to check.
const MOST_TRAPS: usize = 30_000;
/// A landing that meets more cells than this shows that the grid is too fine for the errors.
const MOST_CELLS: usize = 64;
/// With more disturbed rates than this, only the pushes in which all or just one of them is extreme are tried.
const MOST_FREE_RATES: usize = 4;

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

struct Search<'a> {
    scene: &'a Scene,
    pushing: Pushing,
    fineness: i64,
    pushes: Numbered<Vec<BigRational>>,
    sweeps: FxHashMap<usize, Pushes>,
}

impl Search<'_> {
    fn traps(&mut self, location: usize, states: Cuboid, meter: &Meter<'_>) -> Finding<Vec<Trap>> {
        let (scene, board) = (self.scene, &self.scene.board);
        let mut traps = vec![Trap { location, states, replies: Vec::new() }];
        let mut tick = 0..1;
        while !tick.is_empty() {
            let mut cells: BTreeMap<(usize, Vec<i64>), usize> = BTreeMap::new();
            for number in tick.clone() {
                let (location, room) = (traps[number].location, board.room(traps[number].location));
                let states = room.safe.clip(traps[number].states.clone()).and_then(|it| room.invariant.clip(it));
                for hop in
                    board.plant.sites[location].orders.iter().flat_map(|it| &it.edges).map(|&edge| board.hop(edge))
                {
                    let is_new = !self.sweeps.contains_key(&hop.target);
                    let pushes = self.pushes_of(hop.target).map_or(1, |pushes| pushes.len());
                    meter.charge(pushes * scene.cost * if is_new { COST_OF_A_TUBE } else { 1 })?;
                    let Some(start) = states.clone().and_then(|states| self.after(hop, states)) else {
                        traps[number].replies.push(None);
                        continue;
                    };
                    let Some((mut reply, landing)) = self.reply(hop.target, &start) else { return Ok(None) };
                    let Some(parts) = landing.map_or(Some(Vec::new()), |landing| self.parts(&landing)) else {
                        return Ok(None);
                    };
                    for (cell, states) in parts {
                        let next = *cells.entry((hop.target, cell)).or_insert(traps.len());
                        match traps.get_mut(next) {
                            Some(trap) => trap.states = trap.states.hull(&states),
                            None => traps.push(Trap { location: hop.target, states, replies: Vec::new() }),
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
            if traps.len() > MOST_TRAPS || traps[tick.clone()].iter().all(comes_back) {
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

    /// A reply to some states, with those of the next tick that may still be safe. `None` if time may not pass freely.
    fn reply(&mut self, location: usize, start: &Cuboid) -> Option<(Reply, Option<Cuboid>)> {
        let (pushes, board) = (self.pushes_of(location)?, &self.scene.board);
        let room = board.room(location);
        let goal = room.goals.first().filter(|_| board.plant.objective().ends_in_goal());
        let Some(start) = room.safe.clip(start.clone()) else {
            return Some((Reply { push: pushes.first()?.0, hit: Some(0), next: Vec::new() }, None));
        };
        let follow = |(push, sweep): &(usize, Sweep)| {
            let reply = |hit| Reply { push: *push, hit, next: Vec::new() };
            for (part, corners) in sweep.parts.iter().enumerate().filter(|_| board.is_within_domain(sweep, &start)) {
                let [first, middle, last] = corners.each_ref().map(|corner| corner.over(&start));
                if !room.safe.may(&first) {
                    return Some((reply(Some(part)), None));
                }
                let all = first.hull(&middle).hull(&last);
                if !room.invariant.must(&all) || goal.is_some_and(|goal: &Test| goal.may(&all)) {
                    return None;
                }
            }
            board.is_within_domain(sweep, &start).then(|| (reply(None), room.safe.clip(sweep.end.over(&start))))
        };
        let outwardness = |(_, landing): &(Reply, Option<Cuboid>)| {
            let Some(landing) = landing else { return f64::MAX };
            let off = |&at: &usize| {
                let (span, extent) = (landing[at].meet(self.scene.extent[at]), self.scene.extent[at]);
                ((span.middle() - extent.middle()) as f64 / extent.width().max(1) as f64).powi(2)
            };
            self.scene.measured.iter().map(off).sum()
        };
        pushes.iter().filter_map(follow).max_by(|a, b| outwardness(a).total_cmp(&outwardness(b)))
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
