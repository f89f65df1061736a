//! A limit on the time to the goal.

use nnc_polyhedra::BigRational;

use super::clock::{extended, with_clock};
use crate::model::{Formula, Game, ModelError, Transformation};

/// The reach game with a variable `time_left`, which starts at the deadline, or at any time if there is none.
///
/// Running out of time is unsafe. Were it an invariant instead, it would force the environment to jump.
pub(crate) fn with_deadline(game: &Game, time: Option<&BigRational>) -> Result<Game, ModelError> {
    let (mut builder, clock) = with_clock(game.automaton(), "time_left", &time.cloned().unwrap_or_default());
    if time.is_none() {
        builder.set_initial(&game.automaton().initial().map(|values| values & clock.at_least(0)));
    }
    let bound = time.map_or(Formula::truth(true), |time| clock.at_most(time).into());
    for location in builder.locations_mut() {
        *location = extended(location, location.name(), &bound, clock.equals(-1));
    }
    let unsafe_states = game.unsafe_states().map(|values| values | clock.less_than(0));
    let record = game.provenance().then(Transformation::Deadline { time: time.cloned(), clock: clock.0 });
    let hurried = game.with_parts(builder.build()?, game.controllable().to_vec(), unsafe_states)?;
    Ok(hurried.mapping_goals(|goal| goal.map(|values| values & clock.at_least(0))).with_provenance(record))
}
