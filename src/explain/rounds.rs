//! Noticing that a play has gone round.

use nnc_polyhedra::{Poly, Polyhedron};
use rustc_hash::FxHashMap;

use super::stretch::slack;
use crate::geometry::State;

/// A play may never repeat a state. From this many steps on, it is enough that it repeats a convex set.
const PATIENCE: usize = 16;
/// One that heads for a side of that set gets this many rounds to arrive.
const MOST_ROUNDS: usize = 100;

/// The step at which each state was first met, and the same for each piece of each location, with the states met in it.
#[derive(Default)]
pub(super) struct Rounds {
    states: FxHashMap<State, usize>,
    pieces: FxHashMap<(usize, usize), (usize, Vec<State>)>,
}

/// Whether the last visits, if there are enough to tell, go toward a side in equal strides, and so cannot go on for ever.
fn may_leave(piece: &Poly, visits: &[State]) -> bool {
    let [.., first, second, third] = visits else { return true };
    piece.constraints().iter().any(|side| {
        let [first, second, third] = [first, second, third].map(|state| slack(side, &state.values));
        third < second && &second - &third == first - second
    })
}

impl Rounds {
    /// Notes a state in a piece of its location. Returns the earlier step to which it closes a loop, if it does.
    pub fn close(&mut self, state: &State, (number, piece): (usize, &Poly), step: usize) -> Option<usize> {
        let (of_piece, visits) = self.pieces.entry((state.location, number)).or_insert((step, Vec::new()));
        visits.push(state.clone());
        let of_state = *self.states.entry(state.clone()).or_insert(step);
        let repeats_piece = step >= PATIENCE && (visits.len() > MOST_ROUNDS || !may_leave(piece, visits));
        (of_state < step).then_some(of_state).or((*of_piece < step && repeats_piece).then_some(*of_piece))
    }
}
