//! An ordinary game that is at least as hard as one with sensors.

use std::collections::BTreeMap;

use lha_model::shapes::formula_of;
use nnc_polyhedra::{Poly, Variable};
use rustc_hash::FxHashSet;

use crate::geometry::Plant;
use crate::model::{AutomatonBuilder, Edge, Formula, Game, Outcomes, StateSet, fresh};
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
    let plant = Plant::<Poly>::new(game.automaton());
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
    for (at, location) in automaton.locations().iter().enumerate() {
        let commands = commands(game, &plant, at);
        if commands.is_empty() {
            // Only the sink after a goal has no ticks.
            continue;
        }
        let until_the_tick = bounds.at(at) & clock.at_most(period);
        builder.locations_mut()[at] = extended(location, location.name(), until_the_tick, clock.equals(1));
        let is_read = game.ended_states().map_or(true.into(), |ended| !ended.at(at)) & clock.equals(period);
        if let [(_, skips)] = &Vec::from_iter(&commands)[..] {
            // With nothing to choose from, no reading can mislead.
            skips.iter().for_each(|&edge| copy_edge(&mut builder, game, edge, at, &is_read));
            continue;
        }
        let name = format!("{}_read", location.name());
        let reading = add(&mut builder, name, clock.at_least(period).into(), clock.greater_than(period).into());
        builder.edge(at, reading, None, is_read, blur.clone());
        for (label, edges) in commands {
            let command = &automaton.labels()[label];
            let disabled = !Formula::any(edges.iter().map(|&edge| enabled_at(&plant, edge)));
            let name = format!("{}_given_{command}", location.name());
            let given = add(&mut builder, name, possible_ticks.at(at).clone(), disabled);
            builder.edge(reading, given, Some(command), clock.equals(period), blur.clone());
            edges.iter().for_each(|&edge| copy_edge(&mut builder, game, edge, given, &true.into()));
        }
    }
    let swapping = builder.build().and_then(|it| game.with_parts(it, game.controllable().to_vec(), avoided.into()));
    replacing_sensors(&swapping.expect("the names are fresh").with_outcomes(Outcomes::Adversarial), None)
}

pub(super) fn is_answer(game: &Game, edge: &Edge) -> bool {
    game.is_controllable(edge) && edge.label().is_some_and(|label| game.answers_a_reading(label))
}

/// The edges from a location by which the controller answers a reading, by label.
pub(super) fn commands(game: &Game, plant: &Plant<Poly>, location: usize) -> BTreeMap<usize, Vec<usize>> {
    let mut commands: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for &number in plant.outgoing(location) {
        let edge = &game.automaton().edges()[number];
        if let Some(label) = edge.label().filter(|_| is_answer(game, edge)) {
            commands.entry(label).or_default().push(number);
        }
    }
    commands
}

/// Gives the environment an edge of the game, from another source and with one more guard.
pub(super) fn copy_edge(builder: &mut AutomatonBuilder, game: &Game, edge: usize, source: usize, guard: &Formula) {
    let edge = &game.automaton().edges()[edge];
    builder.edge(source, edge.target(), None, edge.guard() & guard, edge.update().clone());
}

fn enabled_at(plant: &Plant<Poly>, edge: usize) -> Formula {
    let automaton = plant.automaton();
    where_enabled(automaton, &automaton.edges()[edge]).unwrap_or_else(|_| formula_of(&plant.enabled(edge)))
}
