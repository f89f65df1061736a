//! Keeping the pieces few where they crowd.
//!
//! Merging pairs is not enough: many pieces can cover one, or together hold a much larger one. Finding that out costs
//! more than it saves among scattered pieces, so only those with many neighbours are tried.

use std::collections::BTreeSet;

use nnc_polyhedra::{PieceSet, Polyhedron};

use crate::limits::{Budget, Stop};

/// A piece is crowded when the boxes of this many pieces meet its own.
const CROWD: usize = 16;

/// Enlarges the crowded pieces from `first_new` on within the union, and drops those near them that became redundant.
///
/// `insert` adds each enlarged piece.
pub(super) fn simplify<P: Polyhedron>(
    set: &mut PieceSet<P>,
    first_new: usize,
    budget: &Budget,
    mut insert: impl FnMut(&mut PieceSet<P>, P),
) -> Result<(), Stop> {
    let mut suspects = BTreeSet::new();
    for id in first_new..set.next_id() {
        let is_crowded = |piece: &&P| set.len() >= CROWD && set.near(piece).count() >= CROWD;
        let Some(piece) = set.get(id).filter(is_crowded).cloned() else { continue };
        budget.check()?;
        if let Some(larger) = set.enlarged(&piece) {
            insert(set, larger);
        }
        suspects.extend(set.near(&piece).map(|(id, _)| id));
    }
    suspects.into_iter().try_for_each(|id| {
        set.remove_if_redundant(id);
        budget.check()
    })
}
