//! Time in which the environment may jump, or an invariant may bind, as bounds that move at constant rates.

use lha_checker::steps::{Cuboid, Leg, MOMENTS, Span};
use num_integer::Integer;

use super::room::Face;
use super::{Board, Hop, Test, Wait};

/// A way with more legs than this counts as not safe. That ends each loop of forced jumps.
const MOST_LEGS: usize = 96;
/// While each leg has rates of its own, a location may have this many.
const MOST_LEGS_APART: usize = 4;
/// How often the rates of an affine flow are widened in search of some that hold throughout.
const WIDENINGS: usize = 8;

/// From the first of some moments to the last.
type Window = [i64; 2];

/// Whether a leg has just the rates of its location, or those of all earlier legs too.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Rates {
    Own,
    Shared,
}

/// States by which a location is entered.
struct Entry {
    location: usize,
    window: Window,
    /// Bounds at the window's ends, and so between them.
    moving: [Cuboid; 2],
    /// Bounds that hold all the while.
    fixed: Cuboid,
}

/// What each side of a span gains in some moments. The sides may cross.
fn gained(gain: Span, moments: i64) -> Span {
    let part = |gain: i64| i128::from(gain) * i128::from(moments);
    Span::around(
        gain.least().map_or(i128::MIN, |low| Integer::div_floor(&part(low), &MOMENTS.into())),
        gain.greatest().map_or(i128::MAX, |high| Integer::div_ceil(&part(high), &MOMENTS.into())),
    )
}

fn at(leg: &Leg, moment: i64) -> Cuboid {
    leg.base.iter().zip(leg.gain.iter()).map(|(base, gain)| base.plus(gained(*gain, moment))).collect()
}

fn during(leg: &Leg, window: Window) -> Cuboid {
    at(leg, window[0]).hull(&at(leg, window[1]))
}

/// The part of a window in which a test may hold on a leg.
fn when(test: &Test, leg: &Leg, window: Window) -> Option<Window> {
    fn narrowed(test: &Test, ends: &[Cuboid; 2], window: Window) -> Option<Window> {
        match test {
            Test::Atom { form, is_strict } => {
                let [first, last] = ends.each_ref().map(|end| i128::from(form.over(end).high));
                let length = i128::from(window[1] - window[0]);
                match (first < 0, last < 0) {
                    _ if first.max(last) < i128::from(*is_strict) => None,
                    _ if first.max(last) >= Span::FAR.into() => Some(window),
                    (true, false) => Some([window[0] + (length * -first / (last - first)) as i64, window[1]]),
                    (false, true) => Some([window[0], window[1] - (length * -last / (first - last)) as i64]),
                    _ => Some(window),
                }
            }
            Test::All(tests) => tests.iter().try_fold(window, |all, test| {
                let own = narrowed(test, ends, window)?;
                Some([all[0].max(own[0]), all[1].min(own[1])]).filter(|[first, last]| first <= last)
            }),
            Test::Any(tests) => tests
                .iter()
                .filter_map(|test| narrowed(test, ends, window))
                .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]),
        }
    }
    narrowed(test, &window.map(|moment| at(leg, moment)), window)
}

impl Entry {
    /// The base of the narrowest leg that holds it, for some gains.
    fn base(&self, gain: &Cuboid) -> Cuboid {
        let back = |bounds: &Cuboid, moment: i64| -> Cuboid {
            bounds.iter().zip(gain.iter()).map(|(bound, gain)| bound.plus(gained(*gain, -moment))).collect()
        };
        let [first, last] = self.window;
        let moving = back(&self.moving[0], first).hull(&back(&self.moving[1], last));
        moving.meet(&back(&self.fixed, first).hull(&back(&self.fixed, last)))
    }

    fn is_in(&self, leg: &Leg) -> bool {
        leg.location == self.location && leg.from <= self.window[0] && leg.base.holds(&self.base(&leg.gain))
    }
}

impl Board {
    /// Legs that hold all that can follow some states from a moment on. `None` unless they are safe, and time passes.
    pub fn legs(&self, location: usize, start: &Cuboid, from: i64, wait: Wait) -> Option<Vec<Leg>> {
        // In a loop of jumps, bounds with different rates would push each other outward for ever.
        let (window, mut returns) = ([from, i64::from(wait.ticks) * MOMENTS], false);
        let apart = self.legs_with(Rates::Own, location, start, window, wait, &mut returns);
        apart.or_else(|| returns.then(|| self.legs_with(Rates::Shared, location, start, window, wait, &mut returns))?)
    }

    /// It notes in `returns` whether some location is entered twice.
    fn legs_with(
        &self,
        rates: Rates,
        location: usize,
        start: &Cuboid,
        [from, end]: Window,
        wait: Wait,
        returns: &mut bool,
    ) -> Option<Vec<Leg>> {
        let entry = Entry { location, window: [from; 2], moving: [start.clone(), start.clone()], fixed: start.clone() };
        let mut legs = vec![self.leg(&entry, &[], end).filter(|_| self.room(location).invariant.must(start))?];
        let mut number = 0;
        while let Some(leg) = legs.get(number).cloned() {
            let room = self.room(leg.location);
            let walls = self.walls(&leg, end)?;
            if let Some(alive) = when(&room.invariant, &leg, [leg.from, end]) {
                let states = room.invariant.clip(during(&leg, alive));
                if states.is_some_and(|states| !room.kept[usize::from(wait.settles)].must(&states)) {
                    return None;
                }
                for (position, &edge) in self.plant.sites[leg.location].jumps.iter().enumerate() {
                    let Some(entry) = self.entry(&leg, alive, self.hop(edge)) else { continue };
                    let first = if walls.iter().any(|wall| wall.1 == position) { number + 1 } else { 0 };
                    if !legs[first..].iter().any(|known| entry.is_in(known)) {
                        let visits = legs.iter().filter(|leg| leg.location == entry.location).count();
                        *returns |= visits > 0;
                        let has_room = legs.len() < MOST_LEGS && (rates == Rates::Shared || visits < MOST_LEGS_APART);
                        let sharing = if rates == Rates::Shared { &legs[..] } else { &[] };
                        legs.push(self.leg(&entry, sharing, end).filter(|_| has_room)?);
                    }
                }
            }
            legs[number].landing = room.invariant.clip(at(&leg, end)).filter(|landing| !landing.is_void());
            legs[number].walls = walls;
            number += 1;
        }
        Some(legs)
    }

    /// `None` if the jump cannot be taken.
    fn entry(&self, leg: &Leg, alive: Window, hop: &Hop) -> Option<Entry> {
        let window = when(&hop.guard, leg, alive)?;
        let before = hop.guard.clip(self.room(leg.location).invariant.clip(during(leg, window))?)?;
        let fixed = self.room(hop.target).invariant.clip(hop.map.over(&before))?;
        Some(Entry { location: hop.target, window, moving: window.map(|moment| hop.map.over(&at(leg, moment))), fixed })
    }

    /// One that has the rates of some others too. `None` if no rates are found that hold throughout.
    fn leg(&self, entry: &Entry, others: &[Leg], end: i64) -> Option<Leg> {
        let room = self.room(entry.location);
        let gain_of = |states: &Cuboid| match &room.gain {
            Some(gain) => gain.over(states),
            None => Cuboid(vec![Span::point(0); states.len()]),
        };
        let mut gain = others.iter().fold(gain_of(&entry.fixed), |gain, leg| gain.hull(&leg.gain));
        for _ in 0..WIDENINGS {
            let (location, from, base) = (entry.location, entry.window[0], entry.base(&gain));
            let leg = Leg { location, from, base, gain, walls: Vec::new(), landing: None };
            let Some(needed) = room.closure.clip(during(&leg, [from, end])).map(|states| gain_of(&states)) else {
                return Some(leg);
            };
            if leg.gain.holds(&needed) {
                return Some(leg);
            }
            let wider = |(own, needed): (&Span, &Span)| {
                let extra = |lack: i64| if lack > 0 { lack / 4 + 1 } else { 0 };
                own.hull(*needed).plus(Span { low: -extra(own.low - needed.low), high: extra(needed.high - own.high) })
            };
            gain = leg.gain.iter().zip(needed.iter()).map(wider).collect();
        }
        None
    }

    /// The faces at which the environment has to jump, each with such a jump. `None` if time may stop.
    fn walls(&self, leg: &Leg, end: i64) -> Option<Vec<(usize, usize)>> {
        let room = self.room(leg.location);
        let Some(faces) = &room.faces else { return room.invariant.must(&during(leg, [leg.from, end])).then(Vec::new) };
        let inside = if room.gain.is_some() { &room.closure } else { &room.invariant };
        let touching = |face: &Face| {
            let window = when(&face.border, leg, when(inside, leg, [leg.from, end])?)?;
            let window = Some(window).filter(|window| window[0] < end || face.is_open)?;
            face.border.clip(inside.clip(during(leg, window))?)
        };
        let mut walls = Vec::new();
        for (position, face) in faces.iter().enumerate() {
            let Some(states) = touching(face).filter(|states| face.is_open || !face.is_calm.must(states)) else {
                continue;
            };
            let is_way_out = |&edge: &usize| {
                let hop = self.hop(edge);
                hop.guard.must(&states) && self.room(hop.target).invariant.must(&hop.map.over(&states))
            };
            let jump = self.plant.sites[leg.location].jumps.iter().position(is_way_out).filter(|_| !face.is_open)?;
            walls.push((position, jump));
        }
        Some(walls)
    }
}
