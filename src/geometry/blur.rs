//! From states to their readings, and back.

use lha_model::shapes::Jump;
use nnc_polyhedra::{Constraint, Polyhedron, Region};

use super::{Plant, merge, subtract};
use crate::limits::{Budget, Stop};
use crate::model::{Game, StateSet};

/// The sensors of a game, as they act on sets.
pub(crate) struct Blur {
    jump: Jump,
    /// What holds whenever they are read.
    tick: Constraint,
    unread: StateSet,
}

impl Blur {
    /// `None` if the controller sees the true state.
    pub fn of(game: &Game) -> Option<Self> {
        let (provenance, dimension) = (game.provenance(), game.automaton().dimension());
        let jump = Jump::new(dimension, &provenance.sensors()?.blur(dimension));
        let unread = (0..game.automaton().locations().len()).map(|location| game.unread_states(location)).collect();
        Some(Self { jump, tick: provenance.tick()?, unread })
    }

    /// The readings that the values of a piece can give. Those are also the values that can give its readings.
    pub fn around_piece<P: Polyhedron>(&self, piece: &P) -> P {
        self.jump.post(piece)
    }

    /// [`around_piece`](Self::around_piece) of a region.
    pub fn around<P: Polyhedron>(&self, region: &Region<P>, budget: &Budget) -> Result<Region<P>, Stop> {
        merge(region.dimension(), region.pieces().iter().map(|piece| self.around_piece(piece)), budget)
    }

    /// The part of a location's region in which the sensors are read: at a tick, while the play goes on.
    pub fn read_part<P: Polyhedron>(
        &self,
        plant: &Plant<P>,
        location: usize,
        region: &Region<P>,
        budget: &Budget,
    ) -> Result<Region<P>, Stop> {
        let ticks = region.constrain(std::slice::from_ref(&self.tick));
        match self.unread.at(location) {
            unread if unread.as_truth() == Some(false) => ticks.merged_while(|| budget.check()),
            unread => subtract(&ticks, &plant.region(location, unread), budget),
        }
    }
}
