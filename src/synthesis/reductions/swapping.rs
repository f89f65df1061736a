//! An ordinary game that is at least as hard as one with sensors.

use lha_model::shapes::formula_of;
use nnc_polyhedra::{Poly, Variable};
use rustc_hash::FxHashSet;

use crate::geometry::Plant;
use crate::model::{AutomatonBuilder, Edge, Formula, Game, Outcomes, StateSet, fresh};
use crate::synthesis::{Arena, Move};
use crate::transform::{extended, replacing_sensors, where_enabled};

/// The game in which, at each tick, the environment may swap the state for any *possible* one that fits a reading.
///
/// The play keeps to `bounds`, which no step may leave. The possible states are those in `bounds` that are not
/// `excluded`, and the others are unsafe. `possible_ticks` are those at a tick.
/// A controller that wins this game wins the real one, since the true state is possible.
///
/// The game's own locations come first. At a tick, each leads to a location in which the values are the reading. A
/// command leads from there to another, in which they are a possible state again, and in which it takes effect.
pub(crate) fn swapping_game(game: &Game, bounds: &StateSet, excluded: &StateSet, possible_ticks: &StateSet) -> Game {
    let automaton = game.automaton();
    let provenance = game.provenance();
    let arena = Arena::<Poly>::new(game);
    let (clock, period) = provenance.period().expect("sensors are read at ticks");
    let (clock, dimension) = (Variable(clock), automaton.dimension());
    let blur = provenance.sensors().expect("the game has sensors").blur(dimension);
    let still: Vec<_> = (0..dimension).map(|it| Variable(it).equals(i64::from(it == clock.0))).collect();

    let mut builder = AutomatonBuilder::from(automaton);
    builder.edges_mut().retain(|edge| !is_answer(game, edge));
    let mut avoided = game.unsafe_states().union(excluded).formulas().to_vec();
    let mut names: FxHashSet<String> = automaton.locations().iter().map(|it| it.name().to_owned()).collect();
    let mut add = |builder: &mut AutomatonBuilder, name: String, invariant: Formula, unsafe_values: Formula| {
        avoided.push(unsafe_values);
        builder.location(&fresh(name, |name| !names.insert(name.to_owned())), invariant, still.clone())
    };
    let mut controllable = game.controllable().to_vec();
    // While it rests, the controller has nothing to choose from, unless it notes visits.
    let has_notes = controllable.iter().any(|&label| provenance.without_visit(label) != label);
    let rests = provenance.dwell().filter(|_| !has_notes).map(|(clock, time)| Variable(clock).less_than(time));
    for (at, location) in automaton.locations().iter().enumerate() {
        let label = |choice: &Move| automaton.edges()[choice.edges[0]].label().expect("it is a command");
        let answers: Vec<&Move> = arena.moves(at).iter().filter(|&it| game.answers_a_reading(label(it))).collect();
        let Some(skip) = answers.iter().find(|&&choice| Some(label(choice)) == provenance.skip_label()) else {
            // There are no ticks in the sink after a goal, or while a command arrives after its dead time.
            continue;
        };
        let until_the_tick = bounds.at(at) & clock.at_most(period);
        builder.locations_mut()[at] = extended(location, location.name(), until_the_tick, clock.equals(1));
        let is_tick = !game.unread_states(at) & clock.equals(period);
        // With nothing to choose from, no reading can mislead.
        let has_no_choice = Formula::any(rests.clone()) | (answers.len() == 1);
        if has_no_choice.as_truth() != Some(false) {
            skip.edges.iter().for_each(|&edge| copy_edge(&mut builder, game, edge, at, &(&is_tick & &has_no_choice)));
        }
        if answers.len() == 1 {
            continue;
        }
        let name = format!("{}_read", location.name());
        let reading = add(&mut builder, name, clock.at_least(period).into(), clock.greater_than(period).into());
        builder.edge(at, reading, None, is_tick & !has_no_choice, blur.clone());
        for (number, choice) in answers.into_iter().enumerate() {
            let disabled = !Formula::any(choice.edges.iter().map(|&edge| enabled_at(arena.plant(), edge)));
            let name = format!("{}_given_{}", location.name(), automaton.labels()[label(choice)]);
            let given = add(&mut builder, name, possible_ticks.at(at).clone(), disabled);
            // Two moves may have one label, if the controller picks the edge.
            let answer = fresh(format!("answer_{number}"), |name| automaton.find_label(name).is_some());
            builder.edge(reading, given, Some(&answer), clock.equals(period), blur.clone());
            controllable.push(builder.label(&answer));
            choice.edges.iter().for_each(|&edge| copy_edge(&mut builder, game, edge, given, &true.into()));
        }
    }
    let game = game.with_outcomes(Outcomes::Adversarial);
    let swapping = builder.build().and_then(|it| game.with_parts(it, controllable, avoided.into()));
    replacing_sensors(&swapping.expect("the names are fresh"), None)
}

fn is_answer(game: &Game, edge: &Edge) -> bool {
    game.is_controllable(edge) && edge.label().is_some_and(|label| game.answers_a_reading(label))
}

/// Gives the environment an edge of the game, from another source and with one more guard.
fn copy_edge(builder: &mut AutomatonBuilder, game: &Game, edge: usize, source: usize, guard: &Formula) {
    let edge = &game.automaton().edges()[edge];
    builder.edge(source, edge.target(), None, edge.guard() & guard, edge.update().clone());
}

fn enabled_at(plant: &Plant<Poly>, edge: usize) -> Formula {
    let automaton = plant.automaton();
    where_enabled(automaton, &automaton.edges()[edge]).unwrap_or_else(|_| formula_of(&plant.enabled(edge)))
}
