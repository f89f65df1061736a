//! A limit on the time to the goal.

use nnc_polyhedra::{BigRational, Variable};

use super::clock::{extended, with_clock};
use crate::model::{Formula, Game, ModelError, Objective, Transformation};

/// The reach game with a variable `time_left`, which starts at the deadline, or at any time if there is none.
///
/// Running out of time is unsafe. Were it an invariant instead, it would force the environment to jump.
pub fn with_deadline(game: &Game, time: Option<&BigRational>) -> Result<Game, ModelError> {
    let (timed, clock) = counting_down(game, time)?;
    let hurried = timed.with_unsafe_states(timed.unsafe_states().map(|values| values | clock.less_than(0)))?;
    Ok(hurried.mapping_goals(|goal| goal.map(|values| values & clock.at_least(0))))
}

/// The stay game with that variable, and the safety game that it comes to: being in the goal from the deadline on.
pub fn settled_by(game: &Game, time: &BigRational) -> Result<(Game, Game), ModelError> {
    let (timed, clock) = counting_down(game, Some(time))?;
    let late = game.goals()[0].complement().map(|values| values & clock.at_most(0));
    let safety = timed.with_unsafe_states(timed.unsafe_states().union(&late))?.with_objective(Objective::Safety, [])?;
    Ok((timed, safety))
}

fn counting_down(game: &Game, time: Option<&BigRational>) -> Result<(Game, Variable), ModelError> {
    let (mut builder, clock) = with_clock(game.automaton(), "time_left", &time.cloned().unwrap_or_default());
    if time.is_none() {
        builder.set_initial(&game.automaton().initial().map(|values| values & clock.at_least(0)));
    }
    let bound = time.map_or(Formula::truth(true), |time| clock.at_most(time).into());
    for location in builder.locations_mut() {
        *location = extended(location, location.name(), &bound, clock.equals(-1));
    }
    let record = game.provenance().then(Transformation::Deadline { time: time.cloned(), clock: clock.0 });
    let timed = game.with_parts(builder.build()?, game.controllable().to_vec(), game.unsafe_states().clone())?;
    Ok((timed.with_provenance(record), clock))
}
