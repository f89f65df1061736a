//! Solving within an operating envelope.
//!
//! The states outside it count as unsafe. That game is harder, so its wins are real and its losses are not.

use std::sync::Arc;

use nnc_polyhedra::Polyhedron;

use super::solution::Known;
use super::{Arena, Outcome, Partial, Solution, SolveError, Verdict};
use crate::limits::Budget;
use crate::model::{Game, StateSet};

pub(super) fn game_within(game: &Game, envelope: &StateSet) -> Result<Game, SolveError> {
    if envelope.formulas().len() != game.automaton().locations().len() {
        return Err(SolveError::ForeignEnvelope);
    }
    game.with_unsafe_states(game.unsafe_states().union(&envelope.complement())).map_err(|_| SolveError::ForeignEnvelope)
}

/// What the outcome of the game within an envelope proves of the real game.
pub(super) fn outcome<P: Polyhedron>(game: &Game, within: &Outcome<P>, budget: &Budget) -> Outcome<P> {
    let arena = Arc::new(Arena::<P>::new(game));
    let known = Known { workers: within.known().workers.clone(), ..Known::nothing(arena, within.statistics().clone()) };
    let stop = match within {
        Outcome::Solved(solution) if solution.verdict() == Verdict::Controllable => {
            match solution.winning_within(budget) {
                Ok(winning) => {
                    let known = Known { losing: known.arena.unsafe_states(), ..known };
                    return Outcome::Solved(Solution { known, winning: winning.clone().into(), is_maximal: false });
                }
                Err(stop) => Some(stop),
            }
        }
        Outcome::Solved(_) => None,
        Outcome::Stopped(partial) => partial.stop(),
    };
    Outcome::Stopped(Partial { known, stop, lost_within_envelope: within.lost_initial_state().cloned() })
}
