//! Keeping the pieces few where they crowd.
//!
//! Merging pairs is not enough: many pieces can cover one, or together hold a much larger one. Finding that out costs
//! more than it saves among scattered pieces, so only those with many neighbours are tried.

use std::ops::Range;

use nnc_polyhedra::{Generator, PieceSet, Polyhedron};
use rustc_hash::FxHashMap;

use crate::synthesis::meter::{Meter, Pause, cost_of_cover};

/// A piece is crowded when the boxes of this many pieces meet its own.
const CROWD: usize = 16;

/// Or those of this many, if they are half of the set.
const SMALL_CROWD: usize = 4;

/// In up to this many dimensions, merging pairs is enough for a small crowd.
const FEW_DIMENSIONS: usize = 3;

fn is_crowded<P: Polyhedron>(set: &PieceSet<P>, piece: &P) -> bool {
    let fewest = if piece.dimension() > FEW_DIMENSIONS { SMALL_CROWD } else { CROWD };
    let crowd = (set.len() / 2).clamp(fewest, CROWD);
    set.len() >= crowd && set.near(piece).count() >= crowd
}

/// Adds a piece and returns its id. `merged` learns of each piece that it is united with.
///
/// In a large crowd few pairs have a convex union, and enlarging finds most of those.
pub(super) fn insert<P: Polyhedron>(set: &mut PieceSet<P>, piece: P, mut merged: impl FnMut(usize)) -> usize {
    if set.len() >= 2 * CROWD && set.near(&piece).count() >= 2 * CROWD {
        return set.insert_crowded(piece);
    }
    set.insert_merged(piece, |id, made_it_grow| {
        if made_it_grow {
            merged(id);
        }
    })
}

/// A point that shows that a piece is needed.
#[derive(Clone)]
struct Evidence {
    point: Generator,
    /// No other piece below this id holds it.
    checked_to: usize,
}

/// The progress of simplifying one growing set. It can be paused at any point.
#[derive(Clone, Default)]
pub(crate) struct Simplifier {
    /// The ids of the pieces that are still to be enlarged.
    waiting: Range<usize>,
    /// For each id, whether its piece is near a crowded one, and so may be covered by the others.
    suspects: Vec<bool>,
    witnesses: FxHashMap<usize, Evidence>,
}

impl Simplifier {
    /// Takes on the pieces that have been added since the last time.
    pub fn begin<P: Polyhedron>(&mut self, set: &PieceSet<P>) {
        self.waiting.end = set.next_id();
    }

    pub fn skip_to(&mut self, id: usize) {
        self.waiting = id..id;
    }

    /// The next crowded piece that can be enlarged within the union, enlarged. The caller adds it to the set.
    pub fn next_enlarged<P: Polyhedron>(&mut self, set: &PieceSet<P>, meter: &Meter<'_>) -> Result<Option<P>, Pause> {
        while !self.waiting.is_empty() {
            let mut larger = None;
            if let Some(piece) = set.get(self.waiting.start).filter(|piece| is_crowded(set, piece)) {
                meter.charge(cost_of_cover(set, piece) * piece.dimension())?;
                self.suspects.resize(set.next_id(), false);
                set.near(piece).for_each(|(id, _)| self.suspects[id] = true);
                larger = set.enlarged(piece);
            }
            self.waiting.start += 1;
            if larger.is_some() {
                return Ok(larger);
            }
        }
        self.skip_to(set.next_id());
        Ok(None)
    }

    /// Drops the neighbours of crowded pieces that the others cover.
    pub fn drop_redundant<P: Polyhedron>(&mut self, set: &mut PieceSet<P>, meter: &Meter<'_>) -> Result<(), Pause> {
        for id in 0..self.suspects.len() {
            if let Some(piece) = set.get(id).filter(|_| self.suspects[id]) {
                meter.charge(cost_of_cover(set, piece))?;
                let holds = |old: &Evidence| !set.since(old.checked_to).any(|(_, other)| other.has_point(&old.point));
                let old = self.witnesses.remove(&id).filter(holds).map(|old| old.point);
                match old.or_else(|| set.point_only_in(id)) {
                    Some(point) => drop(self.witnesses.insert(id, Evidence { point, checked_to: set.next_id() })),
                    None => drop(set.remove(id)),
                }
            }
            self.suspects[id] = false;
        }
        self.suspects.clear();
        Ok(())
    }
}
