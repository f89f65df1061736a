//! A jump, as far as it matters to whether time passes.

use nnc_polyhedra::{Constraint, LinearExpr, Poly, Polyhedron, Region, Variable};

use crate::geometry::Plant;

/// An edge, taken only from some states.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Link {
    pub edge: usize,
    pub within: Vec<Constraint>,
}

impl Link {
    pub fn whole(edge: usize) -> Self {
        Self { edge, within: Vec::new() }
    }

    pub fn from_piece(edge: usize, piece: &Poly) -> Self {
        Self { edge, within: piece.constraints().into_owned() }
    }

    /// The states from which it can be taken.
    pub fn sources<P: Polyhedron>(&self, plant: &Plant<P>) -> Region<P> {
        let enabled = plant.enabled(self.edge);
        if self.within.is_empty() { enabled } else { enabled.constrain(&self.within) }
    }

    /// Pieces that hold its jumps, and the new values in terms of their coordinates. The first of those are the old.
    pub(super) fn relation(&self, plant: &Plant<Poly>) -> (Vec<Poly>, Vec<LinearExpr>) {
        let (sources, dimension) = (self.sources(plant), plant.dimension());
        if let Some(map) = plant.jump(self.edge).function() {
            return (sources.pieces().to_vec(), map.outputs().to_vec());
        }
        let update = plant.automaton().edges()[self.edge].update().constraints();
        let pairs = sources.pieces().iter().map(|piece| piece.resize(2 * dimension).constrain(update));
        (pairs.collect(), (dimension..2 * dimension).map(|variable| Variable(variable).into()).collect())
    }
}
