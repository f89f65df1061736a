//! The verdict alone, without the complete region.

use std::sync::Arc;

use nnc_polyhedra::{Polyhedron, Region};

use super::Arena;
use super::guess::Guesser;
use super::solution::complement;
use super::solve::{End, Found, Job};
use super::worklist::Worklist;
use crate::geometry::formula_of;
use crate::limits::Stop;
use crate::model::{AutomatonBuilder, Location};
use crate::reach::Hulls;

/// How often a hull grows before it is widened.
const PATIENCE: u32 = 3;

impl<P: Polyhedron> Job<'_, P> {
    pub(super) fn decide_from_initial(&mut self) -> Found<P> {
        let arena = match self.confined() {
            Ok(arena) => Arc::new(arena),
            Err(stop) => {
                return Found { losing: self.lost_at_start(self.arena), derivation: None, end: End::Stopped(stop) };
            }
        };
        let mut worklist = self.new_worklist(&arena);
        let end = self.search(&arena, &mut worklist).unwrap_or_else(End::Stopped);
        Found { losing: worklist.lost(), derivation: worklist.derivation(), end }
    }

    /// The game within a set that holds the initial states and that neither time nor any jump leaves.
    ///
    /// Each of its states has the same plays as in the whole game, so it wins in one exactly when it does in the other.
    fn confined(&self) -> Result<Arena<P>, Stop> {
        let (game, plant) = (self.arena.game(), self.arena.plant());
        let hulls = Hulls::around_reachable(plant, self.initial, PATIENCE, &self.options.budget)?;
        let mut builder = AutomatonBuilder::from(game.automaton());
        for (location, hull) in builder.locations_mut().iter_mut().zip(hulls) {
            let invariant = location.invariant() & formula_of(&Region::from(hull));
            *location = Location::new(location.name(), invariant, location.flow().to_vec());
        }
        let (labels, unsafe_states) = (game.controllable().to_vec(), game.unsafe_states().clone());
        let confined = builder
            .build()
            .and_then(|automaton| game.with_outcomes(game.outcomes()).with_parts(automaton, labels, unsafe_states));
        Ok(Arena::new(&confined.expect("only the invariants have changed")))
    }

    fn search(&mut self, arena: &Arc<Arena<P>>, worklist: &mut Worklist<P>) -> Result<End<P>, Stop> {
        let budget = &self.options.budget;
        worklist.lose(&self.lost_at_start(arena), budget)?;
        let mut guesser = Guesser::new(self.initial, budget);
        let lost = loop {
            if worklist.loses_any(self.initial) {
                return Ok(End::InitialStateLost);
            }
            if worklist.is_done() {
                break worklist.lost();
            }
            if let Some(lost) = guesser.try_to_close(worklist)? {
                break lost;
            }
            self.sweep(worklist)?;
        };
        Ok(End::Sufficient(complement(arena, &lost, self.workers, budget)?))
    }
}
