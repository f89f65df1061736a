//! A sampled plant in whole numbers: where a move leads from a set of states.
//!
//! It errs outward, and claims no more than the certificate's rules can show. So the searches use it, and so does the check
//! of what they find.

mod body;
mod forms;
mod legs;
mod room;

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use lha_checker::steps::{Cuboid, Frame, Route, Side};
use lha_model::steps::{Interval, LinearFlow, Order, SampledPlant, Site};
use nnc_polyhedra::{BigInt, BigRational};
use rustc_hash::FxHashMap;

pub(crate) use self::body::Body;
pub(crate) use self::forms::{Form, Map, SHIFT, Test, is_within, span_of};
pub(crate) use self::room::{Hop, Room};

#[derive(Debug)]
pub(crate) struct Board {
    pub plant: Arc<SampledPlant>,
    pub frame: Frame,
    pub tolerances: Vec<i64>,
    /// A product has many locations and edges that no play gets to.
    rooms: Vec<OnceLock<Room>>,
    hops: Vec<OnceLock<Hop>>,
    sweeps: Mutex<Sweeps>,
    first_with_flow: Vec<usize>,
    /// For each order of each location.
    kinds: Vec<Vec<usize>>,
}

/// By the first location that has the flow, and by ticks.
type Sweeps = FxHashMap<(usize, u32), Option<Arc<Sweep>>>;

/// A tube.
#[derive(Debug)]
pub(crate) struct Sweep {
    pub parts: Vec<[Map; 3]>,
    pub end: Map,
    is_affine: bool,
}

/// Where time leads after one edge of a command.
#[derive(Clone, Debug)]
pub(crate) struct Course {
    pub route: Route,
    /// For a step, its location, its start and its tube.
    step: Option<(usize, Body, Arc<Sweep>)>,
}

/// For how long, and whether the play must stay in the goal meanwhile.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Wait {
    pub ticks: u32,
    pub settles: bool,
}

impl Wait {
    pub const NONE: Self = Self { ticks: 0, settles: false };
}

/// One cuboid around all of each location, in the order in which the locations come.
pub(crate) fn gathered<'a>(landings: impl Iterator<Item = (usize, &'a Cuboid)>) -> Vec<(usize, Cuboid)> {
    let mut all: Vec<(usize, Cuboid)> = Vec::new();
    for (location, cuboid) in landings {
        match all.iter_mut().find(|(known, _)| *known == location) {
            Some((_, known)) => *known = known.hull(cuboid),
            None => all.push((location, cuboid.clone())),
        }
    }
    all
}

impl Course {
    /// Each location that it can end in, with a cuboid around its states there. A location may come more than once.
    pub fn landings(&self) -> Vec<(usize, &Cuboid)> {
        match &self.route {
            Route::Step(cuboid) => self.step.iter().map(|(location, ..)| (*location, cuboid)).collect(),
            Route::Legs(legs) => legs.iter().filter_map(|leg| Some((leg.location, leg.landing.as_ref()?))).collect(),
        }
    }

    /// Whether the states of one of those landings are surely within a side.
    pub fn keeps(&self, landing: &Cuboid, side: &Side) -> bool {
        match &self.step {
            Some((_, start, sweep)) => start.greatest(&sweep.end.before(side), side.bound) <= side.bound,
            None => is_within(side, landing),
        }
    }
}

impl Sweep {
    /// Whether a test surely holds all the way.
    fn keeps(&self, start: &Body, test: &Test) -> bool {
        let mut hull = start.cuboid.clone();
        self.parts.iter().rev().all(|[first, middle, last]| {
            for (at, span) in hull.iter_mut().enumerate() {
                *span = first.0[at]
                    .over(&start.cuboid)
                    .hull(middle.0[at].over(&start.cuboid))
                    .hull(last.0[at].over(&start.cuboid));
            }
            test.must(&hull)
                || start.is_slanted()
                    && test.must(&start.image(first).hull(&start.image(middle)).hull(&start.image(last)))
        })
    }
}

impl Board {
    pub fn new(plant: Arc<SampledPlant>, frame: Frame, tolerances: Vec<i64>) -> Self {
        let mut firsts = FxHashMap::default();
        let flows = plant.sites.iter().map(|site| site.flow.as_ref().map(Arc::as_ptr)).enumerate();
        let mut kinds = FxHashMap::default();
        let mut kind = |site: &Site, order: &Order| {
            let leaps = order.edges.iter().map(|&edge| &plant.leaps[edge]);
            let effects: Vec<_> = leaps.map(|leap| (leap.target, leap.guard.clone(), Arc::as_ptr(&leap.map))).collect();
            let fresh = kinds.len();
            *kinds.entry((site.invariant.clone(), effects)).or_insert(fresh)
        };
        Self {
            kinds: plant.sites.iter().map(|site| site.orders.iter().map(|order| kind(site, order)).collect()).collect(),
            first_with_flow: flows.map(|(location, flow)| *firsts.entry(flow).or_insert(location)).collect(),
            rooms: plant.sites.iter().map(|_| OnceLock::new()).collect(),
            hops: plant.leaps.iter().map(|_| OnceLock::new()).collect(),
            sweeps: Mutex::default(),
            plant,
            frame,
            tolerances,
        }
    }

    pub fn dimension(&self) -> usize {
        self.frame.dimension()
    }

    pub fn room(&self, location: usize) -> &Room {
        self.rooms[location].get_or_init(|| Room::new(&self.plant, location, &self.frame))
    }

    pub fn hop(&self, edge: usize) -> &Hop {
        self.hops[edge].get_or_init(|| Hop::new(&self.plant.leaps[edge], &self.frame))
    }

    /// A number that the order at a position of a location shares with all that do the same, from any location.
    pub fn kind_of(&self, location: usize, order: usize) -> usize {
        self.kinds[location][order]
    }

    /// The least cuboid around a point.
    pub fn around(&self, point: &[BigRational]) -> Cuboid {
        let span = |(value, scale): (&BigRational, _)| span_of(&Interval::point(value.clone()), scale);
        point.iter().zip(&self.frame.scales).map(span).collect()
    }

    /// `None` if no time can pass, or the flow grows too fast.
    pub fn sweep(&self, location: usize, ticks: u32) -> Option<Arc<Sweep>> {
        let (key, flow) = ((self.first_with_flow[location], ticks), self.plant.sites[location].flow.as_ref()?);
        let all = || self.sweeps.lock().unwrap_or_else(PoisonError::into_inner);
        let known = all().get(&key).cloned();
        known.unwrap_or_else(|| {
            let new = self.sweep_of(flow, ticks).map(Arc::new);
            all().entry(key).or_insert(new).clone()
        })
    }

    pub fn sweep_of(&self, flow: &LinearFlow, ticks: u32) -> Option<Sweep> {
        let tube = self.frame.tube(flow, &(&self.plant.period * BigInt::from(ticks)))?;
        let parts = tube.parts.iter().map(|corners| corners.each_ref().map(|corner| Map::new(corner, &self.frame)));
        Some(Sweep {
            parts: parts.collect(),
            end: Map::new(&tube.end, &self.frame),
            is_affine: !flow.has_constant_rates(),
        })
    }

    /// Whether a tube holds of the trajectories from some states.
    pub fn is_within_domain(&self, sweep: &Sweep, states: &Cuboid) -> bool {
        !sweep.is_affine || self.frame.domain.holds(states)
    }

    /// For each edge of an order, its course unless it is disabled. `None` unless the order is surely enabled in these
    /// states, and all is safe until the next decision.
    pub fn play(&self, order: &Order, states: &Body, wait: Wait) -> Option<Vec<Option<Course>>> {
        if !order.edges.iter().any(|&edge| self.hop(edge).guard.must(&states.cuboid)) {
            return None;
        }
        let course = |&edge: &usize| {
            let hop = self.hop(edge);
            let Some(enabled) = hop.guard.clip(states.cuboid.clone()) else { return Some(None) };
            self.pass(hop.target, states.within(enabled).after(&hop.map), wait).map(Some)
        };
        order.edges.iter().map(course).collect()
    }

    /// A cuboid around the states of each location that an order can end in, the one where it starts first.
    pub fn landings(&self, order: &Order, states: &Cuboid, wait: Wait) -> Option<Vec<(usize, Cuboid)>> {
        let courses = self.play(order, &states.clone().into(), wait)?;
        Some(gathered(courses.iter().flatten().flat_map(Course::landings)))
    }

    fn pass(&self, location: usize, start: Body, wait: Wait) -> Option<Course> {
        let room = self.room(location);
        let is_clear = |sweep: &Arc<Sweep>| {
            let test = &room.clear[usize::from(wait.settles)];
            self.is_within_domain(sweep, &start.cuboid) && sweep.keeps(&start, test)
        };
        if let Some(sweep) = self.sweep(location, wait.ticks).filter(is_clear) {
            let mut landing = start.image(&sweep.end);
            if start.is_slanted() {
                // The checker's own weights may be a hair worse.
                landing = landing.blurred(
                    &landing
                        .iter()
                        .map(|span| if span.is_bounded() { span.width() >> 22 } else { 0 })
                        .collect::<Vec<_>>(),
                );
            }
            return Some(Course { route: Route::Step(landing), step: Some((location, start, sweep)) });
        }
        let legs = room.may_be_disturbed.then(|| self.legs(location, &start.cuboid, 0, wait))??;
        Some(Course { route: Route::Legs(legs), step: None })
    }
}
