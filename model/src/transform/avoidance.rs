//! Keeping clear of some jumps of the environment.

use std::collections::BTreeSet;

use nnc_polyhedra::Variable;

use crate::model::{Game, ModelError, Transformation};
use crate::shapes::Jump;

/// The game in which each state is unsafe where the guard of a jump with one of these labels holds.
pub fn avoiding(game: &Game, labels: &BTreeSet<usize>) -> Result<Game, ModelError> {
    let mut unsafe_values = game.unsafe_states().formulas().to_vec();
    for edge in game.automaton().edges().iter().filter(|edge| edge.label().is_some_and(|it| labels.contains(&it))) {
        unsafe_values[edge.source()] = &unsafe_values[edge.source()] | edge.guard();
    }
    let record = game.provenance().then(Transformation::Avoidance { labels: labels.iter().copied().collect() });
    Ok(game.with_unsafe_states(unsafe_values.into())?.with_provenance(record))
}

/// The labels of the environment's jumps that can change a variable.
pub fn jumps_that_change(game: &Game, variable: usize) -> BTreeSet<usize> {
    let automaton = game.automaton();
    let jumps = automaton.edges().iter().filter(|edge| !game.is_controllable(edge));
    let keeps = |jump: Jump| jump.new_value(variable) == Some(&Variable(variable).into());
    jumps
        .filter(|edge| !keeps(Jump::new(automaton.dimension(), edge.update())))
        .filter_map(|edge| edge.label())
        .collect()
}
