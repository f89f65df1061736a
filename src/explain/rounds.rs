//! Noticing that a play has gone round.

use rustc_hash::FxHashMap;

use crate::geometry::State;

/// A play may never repeat a state. From this many steps on, it is enough that it repeats a convex set.
const PATIENCE: usize = 16;

/// The step at which each state, and each piece of each location, was first met.
#[derive(Default)]
pub(super) struct Rounds {
    states: FxHashMap<State, usize>,
    pieces: FxHashMap<(usize, usize), usize>,
}

impl Rounds {
    /// Notes a state in a piece of its location. Returns the earlier step to which it closes a loop, if it does.
    pub fn close(&mut self, state: &State, piece: usize, step: usize) -> Option<usize> {
        let of_piece = *self.pieces.entry((state.location, piece)).or_insert(step);
        let of_state = *self.states.entry(state.clone()).or_insert(step);
        (of_state < step).then_some(of_state).or((of_piece < step && step >= PATIENCE).then_some(of_piece))
    }
}
