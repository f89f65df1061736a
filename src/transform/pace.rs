//! The period and the dwell time: a clock says when a command may be given.

use nnc_polyhedra::{BigRational, Constraint, Variable};

use super::clock::{extended, resetting, with_clock};
use crate::model::{AutomatonBuilder, Edge, Game, ModelError, Transformation, Update, fresh};

/// The automaton with a clock that each command tests and resets.
fn paced(
    game: &Game,
    name: &str,
    start: &BigRational,
    test: impl Fn(Variable) -> Constraint,
) -> (AutomatonBuilder, Variable) {
    let (mut builder, clock) = with_clock(game.automaton(), name, start);
    for location in builder.locations_mut() {
        *location = extended(location, location.name(), clock.at_least(0), clock.equals(1));
    }
    for edge in builder.edges_mut().iter_mut().filter(|edge| game.is_controllable(edge)) {
        let (guard, update) = (edge.guard() & test(clock), resetting(edge.update(), clock));
        *edge = Edge::new(edge.source(), edge.target(), edge.label(), guard, update);
    }
    (builder, clock)
}

/// Missing a tick is unsafe. Were it an invariant instead, the controller could win by stopping time.
pub(super) fn sampled(game: &Game, period: &BigRational) -> Result<Game, ModelError> {
    let automaton = game.automaton();
    let (mut builder, clock) = paced(game, "since_tick", period, |clock| clock.equals(period));
    let skip = fresh("skip", |name| automaton.find_label(name).is_some());
    let restart = Update::assign(clock.0 + 1, [(clock, 0)]);
    for location in 0..automaton.locations().len() {
        builder.edge(location, location, Some(&skip), clock.equals(period), restart.clone());
    }
    let skip = builder.label(&skip);
    let labels: Vec<usize> = game.controllable().iter().copied().chain([skip]).collect();
    let unsafe_states = game.unsafe_states().map(|values| values | clock.greater_than(period));
    let record = game.provenance().then(Transformation::Period { period: period.clone(), clock: clock.0, skip });
    let sampled = game.with_parts(builder.build()?, labels, unsafe_states)?.with_provenance(record);
    Ok(sampled.mapping_goals(|goal| goal.map(|values| values & clock.at_most(period))))
}

/// The first command need not wait.
pub(super) fn resting(game: &Game, time: &BigRational) -> Result<Game, ModelError> {
    let (builder, clock) = paced(game, "since_command", time, |clock| clock.at_least(time));
    let record = game.provenance().then(Transformation::Dwell { time: time.clone(), clock: clock.0 });
    let rested = game.with_parts(builder.build()?, game.controllable().to_vec(), game.unsafe_states().clone())?;
    Ok(rested.with_provenance(record))
}
