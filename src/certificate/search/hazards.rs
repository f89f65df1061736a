//! The parts of the unsafe set as polyhedra, for the locations that need them.

use std::cell::OnceCell;

use nnc_polyhedra::{PieceSet, Polyhedron};

use crate::certificate::witness::hazards;
use crate::geometry::meeting;
use crate::limits::{Budget, Stop};
use crate::synthesis::Arena;

/// With no more hazards than this, an obligation just names them all.
const FEW: usize = 64;

/// The pieces of a location's hazards, and for each piece the number of its hazard.
pub(super) struct Located<P> {
    pub pieces: PieceSet<P>,
    pub origins: Vec<usize>,
}

pub(super) struct Hazards<'a, P> {
    arena: &'a Arena<P>,
    counts: Vec<OnceCell<usize>>,
    located: Vec<OnceCell<Located<P>>>,
}

impl<'a, P: Polyhedron> Hazards<'a, P> {
    pub fn new(arena: &'a Arena<P>) -> Self {
        let locations = arena.plant().locations();
        Self {
            arena,
            counts: vec![OnceCell::new(); locations.len()],
            located: locations.map(|_| OnceCell::new()).collect(),
        }
    }

    pub fn are_few(&self, location: usize) -> bool {
        *self.counts[location].get_or_init(|| hazards(self.arena.game().unsafe_states().at(location)).len()) <= FEW
    }

    pub fn at(&self, location: usize, budget: &Budget) -> Result<&Located<P>, Stop> {
        if let Some(located) = self.located[location].get() {
            return Ok(located);
        }
        let mut located = Located { pieces: PieceSet::default(), origins: Vec::new() };
        for (number, hazard) in hazards(self.arena.game().unsafe_states().at(location)).iter().enumerate() {
            budget.check()?;
            for piece in self.arena.plant().region(location, hazard).pieces() {
                located.pieces.insert(piece.clone());
                located.origins.push(number);
            }
        }
        Ok(self.located[location].get_or_init(|| located))
    }

    /// Those that meet a piece, if there are too many to name them all.
    pub fn meeting(&self, location: usize, piece: &P, budget: &Budget) -> Result<Option<Vec<usize>>, Stop> {
        if self.are_few(location) {
            return Ok(None);
        }
        let located = self.at(location, budget)?;
        Ok(Some(meeting(&located.pieces, piece).map(|(id, _)| located.origins[id]).collect()))
    }
}
