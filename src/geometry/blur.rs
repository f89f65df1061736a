//! From states to their readings, and back.

use nnc_polyhedra::{Constraint, Polyhedron, Region};

use super::{Jump, merge};
use crate::limits::{Budget, Stop};
use crate::model::Game;

/// The sensors of a game, as they act on sets.
pub(crate) struct Blur {
    jump: Jump,
    /// What holds whenever they are read.
    pub tick: Constraint,
}

impl Blur {
    /// `None` if the controller sees the true state.
    pub fn of(game: &Game) -> Option<Self> {
        let (provenance, dimension) = (game.provenance(), game.automaton().dimension());
        Some(Self { jump: Jump::new(dimension, &provenance.sensors()?.blur(dimension)), tick: provenance.tick()? })
    }

    /// The readings that the values of a piece can give. Those are also the values that can give its readings.
    pub fn around_piece<P: Polyhedron>(&self, piece: &P) -> P {
        self.jump.post(piece)
    }

    /// [`around_piece`](Self::around_piece) of a region.
    pub fn around<P: Polyhedron>(&self, region: &Region<P>, budget: &Budget) -> Result<Region<P>, Stop> {
        merge(region.dimension(), region.pieces().iter().map(|piece| self.around_piece(piece)), budget)
    }

    /// The part of a region in which the sensors are read.
    pub fn at_ticks<P: Polyhedron>(&self, region: &Region<P>) -> Region<P> {
        region.constrain(std::slice::from_ref(&self.tick))
    }
}
