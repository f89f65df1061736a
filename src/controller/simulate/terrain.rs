//! What the environment knows of each location.

use std::cell::OnceCell;

use nnc_polyhedra::{PieceSet, Polyhedron};

use crate::controller::Controller;

#[derive(Debug)]
pub(super) struct Terrain<P> {
    pub invariant: PieceSet<P>,
    pub unsafe_states: PieceSet<P>,
    /// Where the play ends with success.
    pub arrival: PieceSet<P>,
    /// Where the environment can jump.
    pub exits: PieceSet<P>,
    /// The unsafe states, and the faces at which the controller stops waiting.
    pub boundary: PieceSet<P>,
}

#[derive(Debug)]
pub(super) struct Terrains<'a, P> {
    pub controller: &'a Controller<P>,
    known: Vec<OnceCell<Terrain<P>>>,
}

impl<'a, P: Polyhedron> Terrains<'a, P> {
    pub fn new(controller: &'a Controller<P>) -> Self {
        Self { controller, known: controller.arena.plant().locations().map(|_| OnceCell::new()).collect() }
    }

    pub fn at(&self, location: usize) -> &Terrain<P> {
        let (arena, plant) = (&self.controller.arena, self.controller.arena.plant());
        self.known[location].get_or_init(|| {
            let unsafe_states = plant.region(location, arena.game().unsafe_states().at(location));
            let exits = arena.uncontrollable_edges(location).flat_map(|edge| plant.enabled(edge).pieces().to_vec());
            let wait = self.controller.wait.at(location).pieces();
            let faces = wait.iter().flat_map(|piece| plant.exits(location, piece)).map(|exit| exit.face);
            Terrain {
                invariant: plant.invariant(location).indexed(),
                arrival: self.controller.arrival(location).indexed(),
                exits: exits.collect(),
                boundary: faces.chain(unsafe_states.pieces().iter().cloned()).collect(),
                unsafe_states: unsafe_states.indexed(),
            }
        })
    }
}
