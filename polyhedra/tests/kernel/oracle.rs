//! Sets as plain lists of constraints, decided by Fourier-Motzkin elimination. It shares nothing with the kernel.

use nnc_polyhedra::{BigRational, Constraint, LinearExpr, Relation, Variable};
use num_traits::{Signed, Zero};

pub type System = Vec<Constraint>;

/// The projection along one variable.
pub fn eliminate(system: &[Constraint], variable: usize) -> System {
    let factor = |constraint: &Constraint| BigRational::from(constraint.coefficient(variable));
    let (mut result, involved): (System, System) = system.iter().cloned().partition(|c| factor(c).is_zero());
    let cancel = |a: &Constraint, b: &Constraint| a.expr() - b.expr() * (factor(a) / factor(b));
    if let Some(equality) = involved.iter().find(|c| c.relation() == Relation::Equal) {
        result.extend(involved.iter().map(|c| Constraint::new(&cancel(c, equality), c.relation())));
    } else {
        for lower in involved.iter().filter(|c| factor(c).is_positive()) {
            for upper in involved.iter().filter(|c| factor(c).is_negative()) {
                result.push(Constraint::new(&cancel(lower, upper), lower.relation().max(upper.relation())));
            }
        }
    }
    result.retain(|constraint| constraint.truth() != Some(true));
    result.sort();
    result.dedup();
    result
}

pub fn is_empty(system: &[Constraint]) -> bool {
    let dimension = system.iter().map(Constraint::dimension).max().unwrap_or(0);
    let constants = (0..dimension).fold(system.to_vec(), |system, variable| eliminate(&system, variable));
    constants.iter().any(|constraint| constraint.truth() == Some(false))
}

/// Whether `inner` lies in the union of the systems.
pub fn covers(union: &[System], inner: &[Constraint]) -> bool {
    is_empty(inner)
        || union.split_first().is_some_and(|(first, rest)| {
            first.iter().flat_map(Constraint::negation).all(|outside| covers(rest, &[inner, &[outside]].concat()))
        })
}

pub fn same(left: &[System], right: &[System]) -> bool {
    left.iter().all(|piece| covers(right, piece)) && right.iter().all(|piece| covers(left, piece))
}

/// The positive post-flow by its definition: `z - w` in the start and `w` in `δ·rates`, for some `w` and `δ > 0`.
pub fn positive_post_flow(dimension: usize, start: &[Constraint], rates: &[Constraint]) -> System {
    let delta = Variable(2 * dimension);
    let moved = start.iter().map(|c| c.substitute(|v| Variable(v) - Variable(dimension + v)));
    let scaled = rates.iter().map(|c| {
        let slope: LinearExpr = c.rename(|v| dimension + v).expr() - c.constant();
        Constraint::new(&(slope + delta * c.constant()), c.relation())
    });
    let mut system: System = moved.chain(scaled).chain([delta.greater_than(0)]).collect();
    if is_empty(rates) {
        system.push(Constraint::unsatisfiable());
    }
    (dimension..=2 * dimension).rev().fold(system, |system, variable| eliminate(&system, variable))
}
