//! The memory that recurrence needs: which goal is due, and the time since the last visit.

use nnc_polyhedra::{BigRational, Constraint, Variable};
use rustc_hash::FxHashSet;

use super::clock::{extended, with_clock};
use super::until::keep_environment_out;
use crate::model::{
    AutomatonBuilder, Edge, Formula, Game, Memory, ModelError, StateSet, Transformation, Update, fresh,
};

/// A visit counts only this long after the one before, so that the visits go on for all time.
pub const VISIT_GAP: i64 = 1;

/// The first visit need not wait.
fn clocked(game: &Game, bound: impl Fn(Variable) -> Formula) -> (AutomatonBuilder, Variable) {
    let (mut builder, clock) = with_clock(game.automaton(), "since_goal", &BigRational::from_integer(VISIT_GAP.into()));
    for location in builder.locations_mut() {
        *location = extended(location, location.name(), bound(clock) & clock.at_least(0), clock.equals(1));
    }
    (builder, clock)
}

/// The game with one more variable, the time since a visit. If it `ends_with_gap`, no time passes beyond that.
pub fn with_visit_clock(game: &Game, ends_with_gap: bool) -> Game {
    let automaton = clocked(game, |clock| Formula::from(clock.at_most(VISIT_GAP)) | !ends_with_gap).0.build();
    let timed =
        automaton.and_then(|it| game.with_parts(it, game.controllable().to_vec(), game.unsafe_states().clone()));
    timed.expect("only a variable is new")
}

/// The game with a copy of each location for each goal, and a command that leads from a visit to the next copy.
///
/// If `visits` are given, the command is enabled in those alone, and the environment cannot jump before it.
pub fn with_memory(game: &Game, visits: Option<&StateSet>) -> Game {
    let (automaton, goals) = (game.automaton(), game.goals());
    let count = automaton.locations().len();
    let (mut builder, clock) = clocked(game, |_| true.into());
    let (locations, edges) = (builder.locations_mut().clone(), builder.edges_mut().clone());
    let mut names = FxHashSet::default();
    for number in 1..goals.len() {
        for location in &locations {
            let name = fresh(format!("{}_for_goal{}", location.name(), number + 1), |name| {
                automaton.find_location(name).is_some() || !names.insert(name.to_owned())
            });
            builder.locations_mut().push(location.changed(&name, location.invariant(), location.flow().to_vec()));
        }
        let first = number * count;
        let copy = |edge: &Edge| {
            Edge::new(first + edge.source(), first + edge.target(), edge.label(), edge.guard(), edge.update().clone())
        };
        builder.edges_mut().extend(edges.iter().map(copy));
    }
    visits.into_iter().for_each(|visits| keep_environment_out(&mut builder, game, visits));

    let (name, all) = (fresh("next_goal", |name| automaton.find_label(name).is_some()), count * goals.len());
    let restart = Update::assign(clock.0 + 1, [(clock, 0)]);
    for location in 0..all {
        let counts = goals[location / count].at(location % count) & clock.at_least(VISIT_GAP);
        let guard = visits.iter().fold(counts, |guard, visits| guard & visits.at(location));
        builder.edge(location, (location + count) % all, Some(&name), guard, restart.clone());
    }
    let memory = Memory { clock: clock.0, label: builder.label(&name), locations: count };
    let copied = |states: &StateSet| (0..all).map(|location| states.at(location % count).clone()).collect();
    let labels = game.controllable().iter().copied().chain([memory.label]).collect();
    let remembering = builder.build().and_then(|it| game.with_parts(it, labels, copied(game.unsafe_states())));
    let remembering = remembering.expect("the names are fresh, and the parts come from a game");
    remembering.mapping_goals(copied).with_provenance(game.provenance().then(Transformation::Memory(memory)))
}

/// The game that [`with_memory`] was given. Each condition that it added reads its clock, which is the last variable.
pub fn without_memory(game: &Game) -> Result<Game, ModelError> {
    let Some(memory) = game.provenance().memory() else { return Ok(game.clone()) };
    let (automaton, count, clock) = (game.automaton(), memory.locations, memory.clock);
    let reads = |constraint: &Constraint, variable: usize| constraint.variables().any(|it| it == variable);
    let plain = |formula: &Formula| {
        Formula::all(formula.conjuncts().iter().filter(|part| !part.atoms().any(|atom| reads(atom, clock))))
    };
    let mut builder = AutomatonBuilder::new(automaton.name());
    automaton.variables()[..clock].iter().for_each(|name| _ = builder.variable(name));
    automaton.labels()[..memory.label].iter().for_each(|name| _ = builder.label(name));
    for (at, location) in automaton.locations()[..count].iter().enumerate() {
        let flow = location.flow().iter().filter(|rate| !reads(rate, clock)).cloned();
        builder.locations_mut().push(location.changed(location.name(), plain(location.invariant()), flow));
        builder.initially(at, plain(automaton.initial().at(at)));
    }
    for edge in automaton.edges().iter().filter(|edge| edge.source() < count && edge.label() != Some(memory.label)) {
        let update = edge.update().constraints().iter().filter(|constraint| !reads(constraint, 2 * clock + 1));
        let update = Update::new(update.map(|constraint| constraint.rename(|it| it - usize::from(it > clock))));
        builder.edges_mut().push(Edge::new(edge.source(), edge.target(), edge.label(), plain(edge.guard()), update));
    }
    let first_copy = |states: &StateSet| states.formulas()[..count].iter().cloned().collect();
    let labels = game.controllable().iter().copied().filter(|&label| label != memory.label).collect();
    let plain_game = game.with_parts(builder.build()?, labels, first_copy(game.unsafe_states()))?;
    let steps = game.provenance().transformations().iter().filter(|step| !matches!(step, Transformation::Memory(_)));
    let goals = game.goals().iter().map(first_copy);
    Ok(plain_game.with_objective(game.objective(), goals)?.with_provenance(steps.cloned().collect()))
}
