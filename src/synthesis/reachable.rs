//! A bound on the states that plays reach.

use nnc_polyhedra::{Polyhedron, Region};

use crate::geometry::{Plant, States};
use crate::limits::{Budget, Stop};
use crate::verification::Hulls;

/// How often the bound on the reachable states of a location may grow before it is widened.
pub(super) const PATIENCE: u32 = 3;

/// States that hold the initial ones, and that no step leaves.
pub(crate) fn reachable_bounds<P: Polyhedron>(plant: &Plant<P>, budget: &Budget) -> Result<States<P>, Stop> {
    let hulls = Hulls::around_reachable(plant, &plant.initial_states(), PATIENCE, budget)?;
    Ok(hulls
        .into_iter()
        .zip(plant.locations())
        .map(|(hull, at)| Region::from(hull).meet(plant.invariant(at)))
        .collect())
}
