//! One convex set for each location that holds all its reachable states.

use std::collections::VecDeque;

use nnc_polyhedra::{Constraint, Polyhedron, Relation};

use super::problem::{Goal, cost_of};
use crate::geometry::{Plant, States};
use crate::limits::{Budget, Stop};

/// After this many widenings a location gives up and takes its whole invariant.
const MOST_WIDENINGS: u32 = 40;

#[derive(Clone)]
struct Cell<P> {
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
    cells: Vec<Cell<P>>,
    queue: VecDeque<usize>,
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
        let cells =
            vec![Cell { hull: empty.clone(), followed: empty, visits: 0, queued: false }; plant.locations().len()];
        let mut hulls = Self {
            plant,
            goal,
            patience,
            cells,
            queue: VecDeque::new(),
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
        self.cells.iter().map(|cell| cell.hull.clone()).collect()
    }

    fn include(&mut self, location: usize, piece: &P) {
        if !self.cells[location].hull.contains(piece) {
            let hull = self.simplified(self.cells[location].hull.hull(piece));
            let cell = &mut self.cells[location];
            cell.hull = hull;
            self.work += 2 * cost_of(&cell.hull);
            if !std::mem::replace(&mut cell.queued, true) {
                self.queue.push_back(location);
            }
        }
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
        self.queue.front().map_or(0, |&location| (self.cells[location].hull.size() as u64).saturating_pow(3))
    }

    /// Lets time pass in the next location and follows its edges. False if no location is waiting.
    pub(super) fn step(&mut self) -> bool {
        let Some(location) = self.queue.pop_front() else { return false };
        let Cell { hull, followed, visits, .. } = &self.cells[location];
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
        self.cells[location] = Cell { hull: hull.clone(), followed: hull.clone(), visits, queued: false };
        self.work += cost_of(&hull) * (4 + self.plant.outgoing(location).len() as u64) / 2;
        for &edge in self.plant.outgoing(location) {
            self.plant.post(edge, &hull).iter().for_each(|piece| self.include(self.plant.target(edge), piece));
        }
        true
    }

    fn elapse(&self, location: usize, set: &P) -> P {
        let around =
            |pieces: Vec<P>| pieces.into_iter().reduce(|a, b| a.hull(&b)).unwrap_or_else(|| P::empty(set.dimension()));
        around(self.plant.invariant_condition(location).restrict(&around(self.plant.flow(location).post(set))))
    }

    /// Keeps the constraints that did not move, and those from the model's text that still hold.
    fn widen(&self, location: usize, old: &P, new: &P) -> P {
        let equalities = |set: &P| set.constraints().iter().filter(|c| c.relation() == Relation::Equal).count();
        if old.is_empty() || equalities(old) != equalities(new) {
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
