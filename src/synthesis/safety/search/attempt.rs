//! One run of the exact rules that may decide the verdict.

use std::sync::Arc;

use nnc_polyhedra::Polyhedron;

use super::guess::Guesser;
use crate::geometry::States;
use crate::limits::{Budget, Stop, Workers};
use crate::synthesis::Arena;
use crate::synthesis::meter::{Work, allowance_after};
use crate::synthesis::safety::worklist::Worklist;

/// How an attempt ended, in the game that it was made on.
pub(super) enum Ending<P> {
    InitialStateLost,
    /// No rule adds to these states, and they hold no initial one.
    AtRest(States<P>),
}

pub(super) struct Attempt<P> {
    pub worklist: Worklist<P>,
    /// The initial pieces, each with its location.
    initial: Vec<(usize, P)>,
    guesser: Option<Guesser>,
}

impl<P: Polyhedron> Attempt<P> {
    /// An attempt in which nothing is lost yet.
    pub fn new(arena: &Arena<P>, worklist: Worklist<P>) -> Self {
        Self { worklist, initial: arena.plant().initial_states().located_pieces(), guesser: None }
    }

    /// An attempt on a game of its own, which starts from its unsafe states.
    pub fn on(arena: Arena<P>, workers: &Workers, log: bool, budget: &Budget) -> Result<Self, Stop> {
        let arena = Arc::new(arena);
        let mut worklist = Worklist::new(&arena, workers, log);
        worklist.lose(&arena.unsafe_states(), budget)?;
        Ok(Self::new(&arena, worklist))
    }

    /// Lets it also guess the limit of an iteration that goes on.
    pub fn guessing(self) -> Self {
        Self { guesser: Some(Guesser::default()), ..self }
    }

    pub fn spent(&self) -> Work {
        self.worklist.spent() + self.guesser.as_ref().map_or(0, Guesser::spent)
    }

    /// How it has ended, if it has.
    pub fn ending(&mut self, budget: &Budget) -> Result<Option<Ending<P>>, Stop> {
        if self.worklist.loses_any(&self.initial) {
            return Ok(Some(Ending::InitialStateLost));
        }
        if self.worklist.is_done() {
            return Ok(Some(Ending::AtRest(self.worklist.lost())));
        }
        let Some(guesser) = &mut self.guesser else { return Ok(None) };
        Ok(guesser.try_to_close(&self.worklist, &self.initial, budget)?.map(Ending::AtRest))
    }

    pub fn allowance(&self) -> Work {
        allowance_after(self.worklist.spent())
    }
}
