//! Jumps as formulas: where one can lead into a set, and what two do in a row.
//!
//! An update that is a function is substituted, so the result is the model's own text. Only a relational one needs
//! polyhedra.

use nnc_polyhedra::{Constraint, Poly, Polyhedron, Region, Variable};

use crate::geometry::{Jump, Plant, formula_of};
use crate::model::{Edge, Formula, Update};

/// Where an edge of the plant can be taken.
pub(crate) fn where_enabled(plant: &Plant<Poly>, number: usize) -> Formula {
    match plant.jump(number).function() {
        Some(_) => leading_into(plant, &plant.automaton().edges()[number], &true.into()),
        None => formula_of(&plant.enabled(number)),
    }
}

/// Where an edge between two of the plant's locations can lead into some values of its target.
pub(super) fn leading_into(plant: &Plant<Poly>, edge: &Edge, values: &Formula) -> Formula {
    let jump = Jump::new(plant.dimension(), edge.update());
    let Some(map) = jump.function() else {
        let (sources, targets) = (plant.region(edge.source(), edge.guard()), plant.region(edge.target(), values));
        let lifted: Vec<Poly> = sources.pieces().iter().map(|piece| jump.lift(piece)).collect();
        let pieces = lifted.iter().flat_map(|source| targets.pieces().iter().map(|target| jump.pre(source, target)));
        return formula_of(&Region::from_pieces(plant.dimension(), pieces));
    };
    let new = map.outputs();
    let value = |v: usize| v.checked_sub(new.len()).map_or(Variable(v).into(), |v| new[v].clone());
    let arrives = plant.automaton().locations()[edge.target()].invariant() & values;
    let is_defined = Formula::all(edge.update().constraints().iter().map(|c| c.substitute(value)));
    edge.guard() & is_defined & arrives.map_atoms(|atom| map.pull_back(atom))
}

/// Silent edges that together do what `first` and then `second` do, by way of values that satisfy `between`.
pub(super) fn in_a_row(plant: &Plant<Poly>, first: &Edge, between: &Formula, second: &Edge) -> Vec<Edge> {
    let (dimension, between) = (plant.dimension(), between & second.guard());
    let edge = |guard: Formula, update: Vec<Constraint>| {
        Edge::new(first.source(), second.target(), None, guard, solved(dimension, Update::new(update)))
    };
    if let Some(map) = Jump::new(dimension, first.update()).function() {
        let value = |v: usize| map.outputs().get(v).cloned().unwrap_or_else(|| Variable(v).into());
        let update = second.update().constraints().iter().map(|constraint| constraint.substitute(value));
        return vec![edge(leading_into(plant, first, &between), update.collect())];
    }
    // The values in between come after the old and the new ones, and are projected away.
    let through = |piece: &Poly| {
        let there =
            first.update().constraints().iter().map(|c| c.rename(|v| if v < dimension { v } else { v + dimension }));
        let onward =
            second.update().constraints().iter().chain(piece.constraints().iter()).cloned().collect::<Vec<_>>();
        let onward = onward.iter().map(|c| c.rename(|v| if v < dimension { v + 2 * dimension } else { v }));
        let relation = Poly::from_constraints(3 * dimension, &there.chain(onward).collect::<Vec<_>>());
        edge(first.guard().clone(), relation.resize(2 * dimension).constraints().into_owned())
    };
    plant.region(first.target(), &between).pieces().iter().map(through).collect()
}

/// The update with one equation for each new value, if it is a function. Equal functions are then equal updates.
pub(super) fn solved(dimension: usize, update: Update) -> Update {
    match Jump::new(dimension, &update).total_function() {
        Some(map) => Update::assign(dimension, (0..dimension).map(Variable).zip(map.outputs().iter().cloned())),
        None => update,
    }
}
