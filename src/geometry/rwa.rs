//! Reach while avoiding, by its fixpoint formula.

use nnc_polyhedra::{PieceSet, Polyhedron, Region};

use super::Flow;
use crate::limits::{Budget, Stop};

/// The points that can reach `goal` through points of `free`.
///
/// A trajectory can be straightened to use each free piece once, so this ends.
pub(crate) fn reach_through<P: Polyhedron>(
    flow: &Flow<P>,
    goal: &Region<P>,
    free: &Region<P>,
    budget: &Budget,
) -> Result<Region<P>, Stop> {
    let (mut reached, free): (PieceSet<P>, _) = (goal.indexed(), free.indexed());
    let mut next = 0;
    while next < reached.next_id() {
        if let Some(target) = reached.get(next).cloned() {
            // What lies in the target already has nothing to add.
            let others = free.near(&target).map(|(_, piece)| piece).filter(|piece| !target.contains(piece));
            for before in flow.pre_within_each(others, &target) {
                budget.check()?;
                for found in before.pieces() {
                    reached.absorb(found.clone());
                }
            }
        }
        next += 1;
    }
    Ok(Region::from_pieces(goal.dimension(), reached.pieces().cloned()))
}
