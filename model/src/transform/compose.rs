//! Jumps as formulas: where one can lead into a set, and what two do in a row.
//!
//! An update that is a function is substituted, so the result is the model's own text. For a relational one polyhedra
//! suggest a short formula, which stands only if an exact [projection] confirms it.

use nnc_polyhedra::{Constraint, Poly, Polyhedron, Region, Variable};

use crate::model::{Automaton, Edge, Formula, ModelError, Update, projection};
use crate::shapes::{Condition, Jump, readable_constraints};

/// The part of a location's invariant where a formula holds.
fn region(automaton: &Automaton, location: usize, formula: &Formula) -> Region<Poly> {
    let (invariant, dimension) = (Condition::new(automaton.locations()[location].invariant()), automaton.dimension());
    invariant.cut_by(formula, dimension, || invariant.region(dimension))
}

/// Where an edge can be taken.
pub fn where_enabled(automaton: &Automaton, edge: &Edge) -> Result<Formula, ModelError> {
    if Jump::new(automaton.dimension(), edge.update()).function().is_some() {
        return leading_into(automaton, edge, &true.into());
    }
    let invariant = |at: usize| Condition::new(automaton.locations()[at].invariant()).region(automaton.dimension());
    let sources = Condition::new(edge.guard()).restrict_region(&invariant(edge.source())).merged();
    let targets = invariant(edge.target());
    let pairs = targets.pieces().iter().flat_map(|target| sources.pieces().iter().map(move |source| (source, target)));
    relation_into(automaton, edge, &true.into(), pairs)
}

/// Where an edge between two of the automaton's locations can lead into some values of its target.
pub(super) fn leading_into(automaton: &Automaton, edge: &Edge, values: &Formula) -> Result<Formula, ModelError> {
    let jump = Jump::new(automaton.dimension(), edge.update());
    let Some(map) = jump.function() else {
        let (sources, targets) =
            (region(automaton, edge.source(), edge.guard()), region(automaton, edge.target(), values));
        let pairs =
            sources.pieces().iter().flat_map(|source| targets.pieces().iter().map(move |target| (source, target)));
        return relation_into(automaton, edge, values, pairs);
    };
    let new = map.outputs();
    let value = |v: usize| v.checked_sub(new.len()).map_or(Variable(v).into(), |v| new[v].clone());
    let arrives = automaton.locations()[edge.target()].invariant() & values;
    let is_defined = Formula::all(edge.update().constraints().iter().map(|c| c.substitute(value)));
    Ok(edge.guard() & is_defined & arrives.map_atoms(|atom| map.pull_back(atom)))
}

/// [`leading_into`] for a relational update. `pairs` has each piece of its sources with each of its targets.
fn relation_into<'a>(
    automaton: &Automaton,
    edge: &Edge,
    values: &Formula,
    pairs: impl Iterator<Item = (&'a Poly, &'a Poly)>,
) -> Result<Formula, ModelError> {
    let (dimension, jump) = (automaton.dimension(), Jump::new(automaton.dimension(), edge.update()));
    let pieces = Region::from_pieces(dimension, pairs.map(|(source, target)| jump.pre(&jump.lift(source), target)));
    let jumps = jumps_into(automaton, edge, values);
    let sets = projection(&jumps, dimension, pieces.pieces().iter().map(readable_constraints).collect())?;
    Ok(Formula::any(sets.into_iter().map(Formula::all)))
}

/// The jumps of an edge into some values, over the old values and the new ones.
pub(super) fn jumps_into(automaton: &Automaton, edge: &Edge, values: &Formula) -> Formula {
    let invariant = |location: usize| automaton.locations()[location].invariant();
    let arrives = (invariant(edge.target()) & values).map_atoms(|atom| atom.rename(|v| v + automaton.dimension()));
    invariant(edge.source()) & edge.guard() & Formula::all(edge.update().constraints().iter().cloned()) & arrives
}

/// Silent edges that together do what `first` and then `second` do, by way of values that satisfy `between`.
pub(super) fn in_a_row(
    automaton: &Automaton,
    first: &Edge,
    between: &Formula,
    second: &Edge,
) -> Result<Vec<Edge>, ModelError> {
    let (dimension, between) = (automaton.dimension(), between & second.guard());
    let edge = |guard: Formula, update: Vec<Constraint>| {
        Edge::new(first.source(), second.target(), None, guard, solved(dimension, Update::new(update)))
    };
    if let Some(map) = Jump::new(dimension, first.update()).function() {
        let value = |v: usize| map.outputs().get(v).cloned().unwrap_or_else(|| Variable(v).into());
        let update = second.update().constraints().iter().map(|constraint| constraint.substitute(value));
        return Ok(vec![edge(leading_into(automaton, first, &between)?, update.collect())]);
    }
    // The values in between come after the old and the new ones, and are projected away.
    let from_between = |c: &Constraint| c.rename(|v| if v < dimension { v + 2 * dimension } else { v });
    let there =
        first.update().constraints().iter().map(|c| c.rename(|v| if v < dimension { v } else { v + dimension }));
    let both: Vec<Constraint> = there.chain(second.update().constraints().iter().map(from_between)).collect();
    let through = |piece: &Poly| {
        let all: Vec<Constraint> = both.iter().cloned().chain(piece.constraints().iter().map(from_between)).collect();
        Poly::from_constraints(3 * dimension, &all).resize(2 * dimension).constraints().into_owned()
    };
    let suggested = region(automaton, first.target(), &between).pieces().iter().map(through).collect();
    let passed = (automaton.locations()[first.target()].invariant() & between).map_atoms(from_between);
    let relations = projection(&(Formula::all(both) & passed), 2 * dimension, suggested)?;
    Ok(relations.into_iter().map(|relation| edge(first.guard().clone(), relation)).collect())
}

/// The update with one equation for each new value, if it is a function. Equal functions are then equal updates.
pub(super) fn solved(dimension: usize, update: Update) -> Update {
    match Jump::new(dimension, &update).total_function() {
        Some(map) => Update::assign(dimension, (0..dimension).map(Variable).zip(map.outputs().iter().cloned())),
        None => update,
    }
}
