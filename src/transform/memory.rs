//! The memory that recurrence needs: which goal is next, and the time since the last was visited.

use nnc_polyhedra::{BigRational, Variable};

use super::clock::{extended, with_clock};
use crate::model::{AutomatonBuilder, Game};

/// A visit counts only this long after the one before, so that the visits go on for all time.
pub(crate) const VISIT_GAP: i64 = 1;

fn clocked(game: &Game) -> (AutomatonBuilder, Variable) {
    let (mut builder, clock) = with_clock(game.automaton(), "since_goal", &BigRational::default());
    for location in builder.locations_mut() {
        *location = extended(location, location.name(), clock.at_least(0), clock.equals(1));
    }
    (builder, clock)
}

/// The game with one more variable, a clock that every edge keeps.
pub(crate) fn with_visit_clock(game: &Game) -> Game {
    let automaton = clocked(game).0.build();
    let timed =
        automaton.and_then(|it| game.with_parts(it, game.controllable().to_vec(), game.unsafe_states().clone()));
    timed.expect("only a variable is new")
}
