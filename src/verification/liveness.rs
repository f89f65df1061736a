//! Which variables can matter for safety, in each location.
//!
//! A variable is live where an invariant, a guard or the unsafe set may read it before a jump overwrites it. Two states
//! that agree on their live variables have the same runs, as far as live variables can tell.

use nnc_polyhedra::{Constraint, Polyhedron};
use rustc_hash::FxHashMap;

use crate::geometry::Plant;
use crate::model::{Formula, StateSet, Update};

/// A set of variables, a bit for each.
pub(super) type Variables = u128;

pub(super) fn members(variables: Variables) -> impl Iterator<Item = usize> {
    let without_lowest = |rest: &Variables| Some(rest & rest.wrapping_sub(1));
    std::iter::successors(Some(variables), without_lowest)
        .take_while(|&rest| rest != 0)
        .map(|rest| rest.trailing_zeros() as usize)
}

pub(super) fn set_of(variables: impl IntoIterator<Item = usize>) -> Variables {
    variables.into_iter().fold(0, |set, variable| set | 1 << variable)
}

/// A constraint of an update, with the old values that it reads and the new ones that it speaks of.
pub(super) struct Clause<'a> {
    pub constraint: &'a Constraint,
    reads: Variables,
    pub writes: Variables,
    /// It has one new value, which no other constraint has. So it can always be satisfied.
    is_definition: bool,
}

impl<'a> Clause<'a> {
    pub fn all(update: &'a Update, dimension: usize) -> Vec<Self> {
        let (mut once, mut twice) = (0, 0);
        let clause = |constraint: &'a Constraint| {
            let reads = set_of(constraint.variables().filter(|&variable| variable < dimension));
            let writes = set_of(constraint.variables().filter_map(|variable| variable.checked_sub(dimension)));
            (once, twice) = (once | writes, twice | once & writes);
            Self { constraint, reads, writes, is_definition: writes.is_power_of_two() }
        };
        let mut clauses: Vec<Self> = update.constraints().iter().map(clause).collect();
        clauses.iter_mut().for_each(|clause| clause.is_definition &= clause.writes & twice == 0);
        clauses
    }

    pub fn matters(&self, live_after: Variables) -> bool {
        !self.is_definition || self.writes & live_after != 0
    }
}

/// The live variables of each location, unless the automaton has too many variables to tell.
///
/// Variables that share a constraint of a flow are all live there, or all dead.
pub(super) fn live_variables<P: Polyhedron>(plant: &Plant<P>, unsafe_states: &StateSet) -> Option<Vec<Variables>> {
    let automaton = plant.automaton();
    let dimension = automaton.dimension();
    let locations = automaton.locations();
    let edges = automaton.edges();
    if dimension > Variables::BITS as usize {
        return None;
    }
    let mut formulas: FxHashMap<&Formula, Variables> = FxHashMap::default();
    let mut read_by =
        |formula| *formulas.entry(formula).or_insert_with(|| set_of(formula.atoms().flat_map(Constraint::variables)));
    let mut live: Vec<Variables> = locations
        .iter()
        .zip(unsafe_states.formulas())
        .map(|(at, bad)| read_by(at.invariant()) | read_by(bad))
        .collect();
    for edge in edges {
        live[edge.source()] |= read_by(edge.guard());
    }
    let mut updates: FxHashMap<&Update, Vec<Clause>> = FxHashMap::default();
    let (mut pending, mut is_pending): (Vec<usize>, _) = ((0..locations.len()).collect(), vec![true; locations.len()]);
    while let Some(location) = pending.pop() {
        is_pending[location] = false;
        live[location] = with_coupled(live[location], locations[location].flow());
        for edge in plant.incoming(location).iter().map(|&edge| &edges[edge]) {
            let clauses = updates.entry(edge.update()).or_insert_with(|| Clause::all(edge.update(), dimension));
            let read = clauses
                .iter()
                .filter(|clause| clause.matters(live[location]))
                .fold(0, |set, clause| set | clause.reads);
            if read & !live[edge.source()] != 0 {
                live[edge.source()] |= read;
                if !std::mem::replace(&mut is_pending[edge.source()], true) {
                    pending.push(edge.source());
                }
            }
        }
    }
    Some(live)
}

fn with_coupled(mut live: Variables, flow: &[Constraint]) -> Variables {
    let groups = flow.iter().map(|rate| set_of(rate.variables()));
    while let Some(group) = groups.clone().find(|group| group & live != 0 && group & !live != 0) {
        live |= group;
    }
    live
}
