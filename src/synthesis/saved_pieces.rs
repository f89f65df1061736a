//! The pieces of a checkpoint. They may fill most of the memory, so they are shared, and converted one at a time.

use std::fmt;
use std::sync::Arc;

use nnc_polyhedra::{Constraint, Polyhedron};

use crate::geometry::States;

type Rows = Vec<Constraint>;

#[derive(Clone)]
pub(super) struct SavedPieces {
    /// For each location.
    counts: Arc<[usize]>,
    /// By location and position.
    rows: Arc<dyn Fn(usize, usize) -> Rows + Send + Sync>,
}

impl SavedPieces {
    pub fn of_states<P: Polyhedron>(states: &States<P>) -> Self {
        let pieces = states.regions().iter().map(|region| region.pieces().to_vec()).collect();
        Self::new(pieces, |piece: &P| piece.constraints().into_owned())
    }

    pub fn of_rows(pieces: Vec<Vec<Rows>>) -> Self {
        Self::new(pieces, Rows::clone)
    }

    fn new<T: Send + Sync + 'static>(pieces: Vec<Vec<T>>, rows: fn(&T) -> Rows) -> Self {
        let counts = pieces.iter().map(Vec::len).collect();
        Self { counts, rows: Arc::new(move |location, position| rows(&pieces[location][position])) }
    }

    pub fn location_count(&self) -> usize {
        self.counts.len()
    }

    pub fn at(&self, location: usize) -> impl ExactSizeIterator<Item = Rows> {
        (0..self.counts[location]).map(move |position| (self.rows)(location, position))
    }

    pub fn by_location(&self) -> impl Iterator<Item = impl ExactSizeIterator<Item = Rows>> {
        (0..self.location_count()).map(|location| self.at(location))
    }
}

impl PartialEq for SavedPieces {
    fn eq(&self, other: &Self) -> bool {
        self.counts == other.counts && self.by_location().flatten().eq(other.by_location().flatten())
    }
}

impl Eq for SavedPieces {}

impl fmt::Debug for SavedPieces {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("SavedPieces").field("counts", &self.counts).finish_non_exhaustive()
    }
}
