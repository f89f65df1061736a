//! Where a move keeps the play in a region whose complement is not at hand.

use nnc_polyhedra::{PieceSet, Polyhedron};

use super::arena::{Arena, Move};
use crate::limits::{Budget, Stop};
use crate::model::Outcomes;

/// States from which a move keeps the play in a region, and an edge of it can lead into one piece.
pub(crate) struct Escape<P> {
    pub piece: P,
    pub edge: usize,
    /// The id of that piece.
    pub target: usize,
}

impl<P: Polyhedron> Arena<P> {
    /// Whether a move needs all of its several outcomes to be good.
    pub(crate) fn environment_picks(&self, choice: &Move) -> bool {
        let is_function = matches!(choice.edges[..], [edge] if self.plant().jump(edge).function().is_some());
        self.game().outcomes() == Outcomes::Adversarial && !is_function
    }

    /// The states from which a move keeps the play in the region that `good` gives for each location.
    pub(crate) fn escapes_into<'a>(
        &self,
        choice: &Move,
        good: impl Fn(usize) -> &'a PieceSet<P>,
        budget: &Budget,
    ) -> Result<Vec<Escape<P>>, Stop> {
        let (plant, mut escapes) = (self.plant(), Vec::new());
        for &edge in &choice.edges {
            for (target, piece) in good(plant.target(edge)).since(0) {
                budget.check()?;
                escapes.extend(plant.pre(edge, piece).map(|piece| Escape { piece, edge, target }));
            }
        }
        if !self.environment_picks(choice) {
            return Ok(escapes);
        }
        let mut risky = PieceSet::default();
        for &edge in &choice.edges {
            let mut strays = PieceSet::default();
            for source in plant.enabled(edge).pieces() {
                for stray in plant.strays(edge, source, good(plant.target(edge)), budget)? {
                    strays.absorb(stray);
                }
            }
            strays.pieces().flat_map(|stray| plant.pre(edge, stray)).for_each(|source| _ = risky.absorb(source));
        }
        let mut safe = Vec::new();
        for escape in escapes {
            for step in risky.outside(&escape.piece) {
                budget.check()?;
                safe.extend(step.map(|piece| Escape { piece, ..escape }));
            }
        }
        Ok(safe)
    }
}
