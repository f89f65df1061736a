//! Differences of sets of states, within the limits.

use nnc_polyhedra::Polyhedron;

use super::Arena;
use crate::geometry::{States, subtract};
use crate::limits::{Budget, Stop, Workers};

/// The states of one set that another lacks.
pub(crate) fn without<P: Polyhedron>(
    all: &States<P>,
    some: &States<P>,
    workers: &Workers,
    budget: &Budget,
) -> Result<States<P>, Stop> {
    let pairs = all.regions().iter().zip(some.regions());
    Ok(workers.try_map(pairs, |(all, some)| subtract(all, some, budget))?.into_iter().collect())
}

/// The rest of the invariants.
pub(crate) fn complement<P: Polyhedron>(
    arena: &Arena<P>,
    states: &States<P>,
    workers: &Workers,
    budget: &Budget,
) -> Result<States<P>, Stop> {
    let plant = arena.plant();
    let rest =
        workers.try_map(plant.locations(), |location| subtract(plant.invariant(location), states.at(location), budget));
    Ok(rest?.into_iter().collect())
}
