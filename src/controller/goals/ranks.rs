//! The layers that a controller follows.

use nnc_polyhedra::{PieceSet, Polyhedron};

use crate::geometry::State;
use crate::synthesis::{Layer, Role};

/// The layers of a controller, by rank.
#[derive(Debug)]
pub(crate) struct Ranks<P> {
    pub layers: Vec<Layer<P>>,
}

impl<P: Polyhedron> Ranks<P> {
    pub(super) fn of(&self, location: usize) -> impl Iterator<Item = &Layer<P>> {
        self.layers.iter().filter(move |layer| layer.location == location)
    }

    /// The lowest layer that holds a state.
    pub fn layer_of(&self, state: &State) -> Option<&Layer<P>> {
        self.of(state.location).find(|layer| layer.pieces().any(|piece| piece.contains_point(&state.values)))
    }

    /// The states of a location to which a command may lead from a state.
    pub fn allowed_after(&self, state: &State, location: usize) -> PieceSet<P> {
        let Some(own) = self.layer_of(state) else { return PieceSet::default() };
        let is_allowed = |layer: &&Layer<P>| match own.role {
            Role::Goal => true,
            Role::Advance => layer.rank < own.rank,
            Role::Hold => layer.rank <= own.rank,
        };
        self.of(location).filter(is_allowed).flat_map(Layer::pieces).cloned().collect()
    }

    pub fn transferred<Q: Polyhedron>(&self) -> Ranks<Q> {
        Ranks { layers: self.layers.iter().map(Layer::transferred).collect() }
    }
}
