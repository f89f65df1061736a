//! "Stay safe until a set is reached", as a safety game.

use nnc_polyhedra::Variable;

use super::replacing_sensors;
use crate::model::{AutomatonBuilder, Edge, Ending, Game, Objective, Sensors, StateSet, Update, fresh};

/// The safety game that is won by avoiding `unsafe_states` for ever, or until the play is in `exit`.
///
/// It has the same locations and edges, followed by a safe sink and a command that leads there from `exit`.
pub fn until(game: &Game, unsafe_states: &StateSet, exit: &StateSet) -> Game {
    let automaton = game.automaton();
    let dimension = automaton.dimension();
    let mut builder = AutomatonBuilder::from(automaton);
    keep_environment_out(&mut builder, game, exit);
    let name = fresh("arrived", |name| automaton.find_location(name).is_some());
    let sink = builder.location(&name, true, (0..dimension).map(|variable| Variable(variable).equals(0)));
    let label = fresh("arrive", |name| automaton.find_label(name).is_some());
    for (location, guard) in exit.formulas().iter().enumerate().filter(|(_, guard)| guard.as_truth() != Some(false)) {
        builder.edge(location, sink, Some(&label), guard, Update::identity(dimension));
    }
    let labels = game.controllable().iter().copied().chain([builder.label(&label)]).collect();
    let avoided = unsafe_states.intersection(&exit.complement());
    let avoided = avoided.formulas().iter().cloned().chain([false.into()]).collect();
    let safety = game.with_objective(Objective::Safety, []).map(|game| game.with_outcomes(game.outcomes()));
    safety.and_then(|game| game.with_parts(builder.build()?, labels, avoided)).expect("the sets belong to the game")
}

/// The safety game that a reach game with a deadline comes to, if time cannot stop.
pub fn until_goal(game: &Game) -> Game {
    let safety = until(game, game.unsafe_states(), &game.goals()[0]);
    let Some(sensors) = game.provenance().sensors() else { return safety };
    let states = game.goals()[0].formulas().iter().cloned().chain([true.into()]).collect();
    let label = safety.controllable().iter().copied().find(|label| !game.controllable().contains(label));
    let ending = label.map(|label| Ending { states, label });
    replacing_sensors(&safety, Some(Sensors { ending, ..sensors.clone() }))
}

/// Disables the environment's edges in a set. It wins ties, so it could otherwise undo a visit.
pub(super) fn keep_environment_out(builder: &mut AutomatonBuilder, game: &Game, states: &StateSet) {
    for edge in builder.edges_mut().iter_mut().filter(|edge| !game.is_controllable(edge)) {
        let guard = edge.guard() & !states.at(edge.source());
        *edge = Edge::new(edge.source(), edge.target(), edge.label(), guard, edge.update().clone());
    }
}
