//! One convex set for each location that holds all its reachable states.

use std::collections::VecDeque;

use nnc_polyhedra::{BigRational, Constraint, Optimum, Polyhedron, Relation, Variable};
use num_traits::Zero;

use super::problem::{Goal, cost_of};
use crate::geometry::{Plant, States};
use crate::limits::{Budget, Stop};

/// After this many widenings a location gives up and takes its whole invariant.
const MOST_WIDENINGS: u32 = 40;

/// The convex hull of two sets can have exponentially many facets in the dimension that they span. Past this
/// dimension only their own facets are moved outward. Each doubling of the patience beyond it allows one more.
const EXACT_RANK: usize = 8;

#[derive(Clone)]
struct Enclosure<P> {
    hull: P,
    /// The hull when its edges were last followed.
    followed: P,
    visits: u32,
    queued: bool,
}

pub(crate) struct Hulls<'a, P> {
    plant: &'a Plant<P>,
    goal: Option<&'a Goal<'a>>,
    /// How often a hull may grow before it is widened.
    patience: u32,
    /// Whether the space is large, and even moving facets makes the back end list vertices.
    lists_vertices: bool,
    enclosures: Vec<Enclosure<P>>,
    queue: VecDeque<usize>,
    /// The location whose edges are being followed, with those that are left.
    following: Option<(usize, &'a [usize])>,
    pub(super) has_widened: bool,
    pub(super) meets_goal: bool,
    pub(super) work: u64,
}

impl<'a, P: Polyhedron> Hulls<'a, P> {
    /// Sets that hold the initial states and are closed under time and under every edge.
    pub fn around_reachable(
        plant: &'a Plant<P>,
        initial: &States<P>,
        patience: u32,
        budget: &Budget,
    ) -> Result<Vec<P>, Stop> {
        let mut hulls = Self::new(plant, initial, None, patience);
        while hulls.step() {
            budget.check()?;
        }
        Ok(hulls.sets())
    }

    pub(super) fn new(plant: &'a Plant<P>, initial: &States<P>, goal: Option<&'a Goal<'a>>, patience: u32) -> Self {
        let empty = P::empty(plant.dimension());
        let enclosures =
            vec![Enclosure { hull: empty.clone(), followed: empty, visits: 0, queued: false }; plant.locations().len()];
        let mut hulls = Self {
            plant,
            goal,
            patience,
            lists_vertices: plant.dimension() > EXACT_RANK && lists_vertices::<P>(),
            enclosures,
            queue: VecDeque::new(),
            following: None,
            has_widened: false,
            meets_goal: false,
            work: 0,
        };
        for location in plant.locations() {
            initial.at(location).pieces().iter().for_each(|piece| hulls.include(location, piece));
        }
        hulls
    }

    pub(super) fn sets(&self) -> Vec<P> {
        self.enclosures.iter().map(|enclosure| enclosure.hull.clone()).collect()
    }

    fn include(&mut self, location: usize, piece: &P) {
        if !self.enclosures[location].hull.contains(piece) {
            let joined = self.joined(&self.enclosures[location].hull.clone(), piece);
            let hull = self.simplified(joined);
            let enclosure = &mut self.enclosures[location];
            enclosure.hull = hull;
            self.work += 2 * cost_of(&enclosure.hull);
            if !std::mem::replace(&mut enclosure.queued, true) {
                self.queue.push_back(location);
            }
        }
    }

    fn exact_rank(&self) -> usize {
        EXACT_RANK + (self.patience as usize / EXACT_RANK).checked_ilog2().unwrap_or(0) as usize
    }

    /// A convex set around two.
    fn joined(&mut self, old: &P, new: &P) -> P {
        if old.is_empty() {
            return new.clone();
        }
        let is_low = |set: &P| set.dimension() <= self.exact_rank() || rank(set) <= self.exact_rank();
        if is_low(old) && is_low(new) {
            return old.hull(new);
        }
        let mut facets: Vec<Constraint> =
            [(old, new), (new, old)].into_iter().flat_map(|(own, other)| moved_around(own, other)).collect();
        facets.sort();
        facets.dedup();
        self.work += cost_of(old) * facets.len() as u64;
        self.has_widened = true;
        P::from_constraints(old.dimension(), &facets)
    }

    /// The set, or if it has many facets a larger one with only the simplest of them. Each hull can multiply facets.
    fn simplified(&mut self, set: P) -> P {
        let most = 3 * set.dimension() + self.patience as usize;
        if set.size() <= 2 * most || set.constraints().len() <= most {
            return set;
        }
        let mut kept = set.constraints().into_owned();
        kept.sort_by_cached_key(|constraint| {
            let bits = constraint.variables().map(|variable| constraint.coefficient(variable).bits());
            (constraint.relation() != Relation::Equal, bits.clone().count(), bits.sum::<u64>())
        });
        self.work += cost_of(&set) * kept.len() as u64 / 8;
        self.has_widened = true;
        P::from_constraints(set.dimension(), &kept[..most])
    }

    /// What the next step may cost at worst. A hull of large sets is one long operation, so it waits its turn first.
    pub(super) fn forecast(&self) -> u64 {
        let next = self.following.map(|(location, _)| location).or(self.queue.front().copied());
        let Some(hull) = next.map(|location| &self.enclosures[location].hull) else { return 0 };
        let vertex_rank = if self.lists_vertices { rank(hull) } else { 0 };
        let highest = self.exact_rank().min(hull.dimension()).max(vertex_rank);
        let by_rank = if highest > EXACT_RANK { 4u64.saturating_pow(highest as u32) } else { 0 };
        (hull.size() as u64).saturating_pow(3).saturating_add(by_rank)
    }

    /// Follows the next edge, or else lets time pass in the next location. False if nothing is waiting.
    pub(super) fn step(&mut self) -> bool {
        if let Some((location, [edge, rest @ ..])) = self.following.take() {
            self.following = (!rest.is_empty()).then_some((location, rest));
            let hull = self.enclosures[location].followed.clone();
            self.work += cost_of(&hull) / 2;
            self.plant.post(*edge, &hull).iter().for_each(|piece| self.include(self.plant.target(*edge), piece));
            return true;
        }
        let Some(location) = self.queue.pop_front() else { return false };
        let Enclosure { hull, followed, visits, .. } = &self.enclosures[location];
        let mut hull = self.elapse(location, hull);
        let visits = visits + 1;
        if visits > self.patience {
            let widened = if visits - self.patience > MOST_WIDENINGS {
                P::universe(hull.dimension())
            } else {
                self.widen(location, followed, &hull)
            };
            hull = self.elapse(location, &widened);
            self.has_widened = true;
        }
        self.meets_goal = self.meets_goal || self.goal.is_some_and(|goal| goal.hit(location, &hull).is_some());
        self.enclosures[location] = Enclosure { hull: hull.clone(), followed: hull.clone(), visits, queued: false };
        self.work += 2 * cost_of(&hull);
        self.following = Some((location, self.plant.outgoing(location)));
        true
    }

    fn elapse(&self, location: usize, set: &P) -> P {
        let around =
            |pieces: Vec<P>| pieces.into_iter().reduce(|a, b| a.hull(&b)).unwrap_or_else(|| P::empty(set.dimension()));
        around(self.plant.invariant_condition(location).restrict(&around(self.plant.flow(location).post(set))))
    }

    /// Keeps the constraints that did not move, and those from the model's text that still hold.
    fn widen(&self, location: usize, old: &P, new: &P) -> P {
        if old.is_empty() || rank(old) != rank(new) {
            return new.clone();
        }
        let edges = self.plant.automaton().edges();
        let guards = self.plant.outgoing(location).iter().map(|&edge| edges[edge].guard());
        let atoms = guards.chain(self.goal.map(|goal| goal.formula(location))).flat_map(|formula| formula.atoms());
        let sides = |atom: &Constraint| atom.negation().flat_map(|side| [side.closure(), side]).chain([atom.clone()]);
        let mut kept: Vec<Constraint> = old.constraints().iter().cloned().chain(atoms.flat_map(sides)).collect();
        kept.retain(|constraint| new.entails(constraint));
        P::from_constraints(new.dimension(), &kept)
    }
}

/// Whether a back end keeps the vertices of a cube.
fn lists_vertices<P: Polyhedron>() -> bool {
    let sides = (0..EXACT_RANK).map(Variable).flat_map(|axis| [axis.at_least(0), axis.at_most(1)]);
    P::from_constraints(EXACT_RANK, &sides.collect::<Vec<_>>()).size() >= 1 << EXACT_RANK
}

/// The dimension of the space that a set spans.
fn rank<P: Polyhedron>(set: &P) -> usize {
    set.dimension() - set.constraints().iter().filter(|constraint| constraint.relation() == Relation::Equal).count()
}

/// The facets of one set, each moved outward as far as another set needs.
fn moved_around<P: Polyhedron>(own: &P, other: &P) -> Vec<Constraint> {
    let mut moved = Vec::new();
    for constraint in own.constraints().iter() {
        if other.entails(constraint) {
            moved.push(constraint.clone());
            continue;
        }
        let opposite = (constraint.relation() == Relation::Equal).then(|| -constraint.expr());
        for side in [constraint.expr()].into_iter().chain(opposite) {
            if let Optimum::Finite { value, .. } = other.minimize(&side) {
                moved.push(side.at_least(value.min(BigRational::zero())));
            }
        }
    }
    moved
}
