//! Keeping the pieces few where they crowd.
//!
//! Merging pairs is not enough: many pieces can cover one, or together hold a much larger one. Finding that out costs
//! more than it saves among scattered pieces, so only those with many neighbours are tried.

use std::collections::BTreeSet;
use std::ops::Range;

use nnc_polyhedra::{PieceSet, Polyhedron};

use super::cost_of_cover;
use crate::synthesis::meter::{Halt, Meter};

/// A piece is crowded when the boxes of this many pieces meet its own.
const CROWD: usize = 16;

/// The progress of simplifying one growing set. It can be paused at any point.
#[derive(Clone, Default)]
pub(in crate::synthesis) struct Simplifier {
    /// The ids of the pieces that are still to be enlarged.
    waiting: Range<usize>,
    /// Pieces that others may cover.
    suspects: BTreeSet<usize>,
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
    pub fn next_enlarged<P: Polyhedron>(&mut self, set: &PieceSet<P>, meter: &Meter<'_>) -> Result<Option<P>, Halt> {
        while !self.waiting.is_empty() {
            let is_crowded = |piece: &&P| set.len() >= CROWD && set.near(piece).count() >= CROWD;
            let mut larger = None;
            if let Some(piece) = set.get(self.waiting.start).filter(is_crowded) {
                meter.charge(cost_of_cover(set, piece) * piece.dimension())?;
                self.suspects.extend(set.near(piece).map(|(id, _)| id));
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
    pub fn drop_redundant<P: Polyhedron>(&mut self, set: &mut PieceSet<P>, meter: &Meter<'_>) -> Result<(), Halt> {
        while let Some(&id) = self.suspects.first() {
            meter.charge(set.get(id).map_or(0, |piece| cost_of_cover(set, piece)))?;
            set.remove_if_redundant(id);
            self.suspects.remove(&id);
        }
        Ok(())
    }
}
