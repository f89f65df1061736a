//! Which commands a reading permits: those that are good in every state of a region that can give it.

use nnc_polyhedra::{PieceSet, Polyhedron, Region};

use super::{Arena, Move};
use crate::geometry::{Blur, States, subtract};
use crate::limits::{Budget, Stop};

/// The readings of a region's states in one location.
pub(crate) struct Readings<'a, P> {
    arena: &'a Arena<P>,
    blur: &'a Blur,
    region: &'a [PieceSet<P>],
    location: usize,
    budget: &'a Budget,
    /// The region's states in which the sensors are read.
    pub ticks: Region<P>,
    /// All that those can give.
    pub possible: Region<P>,
}

/// A set of states as [`Readings`] takes it.
pub(crate) fn indexed<P: Polyhedron>(states: &States<P>) -> Vec<PieceSet<P>> {
    states.regions().iter().map(Region::indexed).collect()
}

impl<'a, P: Polyhedron> Readings<'a, P> {
    pub fn new(
        arena: &'a Arena<P>,
        blur: &'a Blur,
        region: &'a [PieceSet<P>],
        location: usize,
        budget: &'a Budget,
    ) -> Result<Self, Stop> {
        let own = Region::from_pieces(arena.plant().dimension(), region[location].pieces().cloned());
        let ticks = blur.read_part(arena.plant(), location, &own, budget)?;
        Ok(Self { arena, blur, region, location, budget, possible: blur.around(&ticks, budget)?, ticks })
    }

    /// The states at a tick in which a move is disabled, or can lead out of the region.
    pub fn risky(&self, choice: &Move) -> Result<Region<P>, Stop> {
        if self.ticks.is_empty() {
            return Ok(self.ticks.clone());
        }
        let escapes = self.arena.escapes_into(choice, |target| &self.region[target], self.budget)?;
        let good = Region::from_pieces(self.ticks.dimension(), escapes.into_iter().map(|escape| escape.piece));
        subtract(&self.ticks, &good, self.budget)
    }

    /// The possible readings that no [risky](Self::risky) state can give.
    pub fn permitting(&self, choice: &Move) -> Result<Region<P>, Stop> {
        subtract(&self.possible, &self.blur.around(&self.risky(choice)?, self.budget)?, self.budget)
    }

    /// The moves that can answer a reading, with their labels.
    pub fn answers(&self) -> impl Iterator<Item = (usize, &'a Move)> + use<'a, P> {
        let (arena, game) = (self.arena, self.arena.game());
        let label = move |choice: &Move| game.automaton().edges()[choice.edges[0]].label().expect("it is a command");
        let labelled = arena.moves(self.location).iter().map(move |choice| (label(choice), choice));
        labelled.filter(move |(label, _)| game.answers_a_reading(*label))
    }

    /// The possible readings that permit no move.
    pub fn hopeless(&self) -> Result<Region<P>, Stop> {
        let mut hopeless = self.possible.clone();
        for (_, choice) in self.answers() {
            if hopeless.is_empty() {
                break;
            }
            hopeless = subtract(&hopeless, &self.permitting(choice)?, self.budget)?;
        }
        Ok(hopeless)
    }
}
