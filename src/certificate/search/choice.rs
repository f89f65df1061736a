//! Values that witness "there is an outcome" and "there is a trajectory".

use nnc_polyhedra::{Constraint, LinearExpr, Polyhedron, Relation, Variable};

use super::naming::position;
use crate::certificate::rules::step;
use crate::certificate::witness::{Choice, Leap, Row};
use crate::geometry::{Flow, Plant};

/// The leap by an edge into `piece`, which has the number `target`.
pub(super) fn leap<P: Polyhedron>(plant: &Plant<P>, edge: usize, target: usize, piece: &P) -> Leap {
    Leap { edge: position(plant, edge), target, choice: outcome_in(plant, edge, piece) }
}

/// Outcomes of some edges, by their positions. Wherever one of the edges is enabled, it has one of them.
pub(super) fn outcomes_of<P: Polyhedron>(plant: &Plant<P>, edges: &[usize]) -> Vec<(usize, Choice)> {
    let rooms = |&edge: &usize| plant.invariant(plant.target(edge)).pieces().iter().map(move |room| (edge, room));
    edges.iter().flat_map(rooms).map(|(edge, room)| (position(plant, edge), outcome_in(plant, edge, room))).collect()
}

/// An outcome of an edge in `piece`, for each state that has one.
pub(super) fn outcome_in<P: Polyhedron>(plant: &Plant<P>, edge: usize, piece: &P) -> Choice {
    let dimension = plant.dimension();
    match plant.jump(edge).function() {
        Some(map) => {
            let equation = |(variable, value): (usize, &LinearExpr)| match *value == Variable(variable).into() {
                true => Vec::new(),
                false => vec![Row(Variable(dimension + variable).equals(value))],
            };
            map.outputs().iter().enumerate().map(equation).collect()
        }
        None => {
            let update = plant.automaton().edges()[edge].update().constraints();
            solved::<P>(&[update, &shifted(piece, dimension)].concat(), dimension, dimension)
        }
    }
}

/// A positive delay and the point of `target` to which it leads in a straight line, for each state that has such.
pub(super) fn delay_into<P: Polyhedron>(flow: &Flow<P>, target: &P) -> Choice {
    let dimension = target.dimension();
    let relation = [step(&flow.rates().constraints(), dimension), shifted(target, dimension + 1)];
    solved::<P>(&relation.concat(), dimension, dimension + 1)
}

fn shifted<P: Polyhedron>(piece: &P, by: usize) -> Vec<Constraint> {
    piece.constraints().iter().map(|constraint| constraint.rename(|variable| variable + by)).collect()
}

/// The bounds on each unknown in the projection onto it and the values before it. Any value within them extends to
/// a solution of the constraints, which are over the known values followed by the unknown ones.
pub(super) fn solved<P: Polyhedron>(constraints: &[Constraint], known: usize, unknowns: usize) -> Choice {
    let mut relation = P::from_constraints(known + unknowns, constraints);
    let mut choice = vec![Vec::new(); unknowns];
    for (unknown, bounds) in choice.iter_mut().enumerate().rev() {
        relation = relation.resize(known + unknown + 1);
        let constraints = relation.constraints();
        let own = constraints.iter().filter(|constraint| constraint.dimension() > known + unknown);
        *bounds = match own.clone().find(|constraint| constraint.relation() == Relation::Equal) {
            Some(equation) => vec![Row(equation.clone())],
            None => own.cloned().map(Row).collect(),
        };
    }
    choice
}
