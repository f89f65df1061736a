//! Where a cell is cut.

use nnc_polyhedra::{BigInt, BigRational, Constraint, LinearExpr, Optimum, Poly, Polyhedron};
use num_traits::{One, Signed};

use super::Stretch;
use crate::geometry::{roundest_in, shapes};
use crate::model::{AffineConstraint, Automaton, Partition};
use crate::transform::Partitions;

#[derive(Clone)]
pub(super) enum Cut {
    InTwo(Constraint),
    /// On a plane where a rate changes its sign. The plant may rest there, so the plane becomes a cell.
    Around(Constraint),
}

impl Cut {
    pub fn apply(&self, partition: &mut Partition, cell: usize) -> [usize; 2] {
        match self {
            Self::InTwo(side) => partition.cut(cell, side.clone()),
            Self::Around(plane) => partition.cut_around(cell, plane),
        }
    }
}

/// The same cells with a thin layer cut from each unbounded cell. All the states of such a cell seldom share a rate, and
/// a real play must be able to enter it.
pub(crate) fn bounded(partitions: &Partitions, automaton: &Automaton) -> Partitions {
    let mut bounded = partitions.clone();
    for (directions, partition) in &mut bounded.0 {
        let thickness = |end: &BigRational| end.abs().max(BigRational::one()) / BigInt::from(256);
        for (mut cell, shape) in shapes::<Poly>(partition, automaton.dimension()) {
            for form in directions.iter().map(Constraint::expr) {
                let side = match range(&shape, &form) {
                    [Some(low), None] => form.at_most(&low + thickness(&low)),
                    [None, Some(high)] => form.at_least(&high - thickness(&high)),
                    _ => continue,
                };
                [cell, _] = partition.cut(cell, side);
            }
        }
    }
    bounded
}

/// The bounds of an expression on a cell, where it has any.
pub(super) fn range(shape: &Poly, expr: &LinearExpr) -> [Option<BigRational>; 2] {
    [shape.minimize(expr), shape.maximize(expr)].map(|optimum| match optimum {
        Optimum::Finite { value, .. } => Some(value),
        _ => None,
    })
}

/// A cut across the form on which a constraint depends, unless that is constant on the cell.
pub(super) fn cut_across(
    shape: &Poly,
    constraint: &AffineConstraint,
    form: &LinearExpr,
    stretch: Option<&Stretch>,
) -> Option<Cut> {
    let [low, high] = range(shape, form);
    if low.is_some() && low == high {
        return None;
    }
    let turning_point = constraint.values.clone().equals(0);
    if !shape.constrain(std::slice::from_ref(&turning_point)).is_empty() {
        return Some(Cut::Around(turning_point));
    }
    let passed = |form: &LinearExpr| stretch.map(|it| [&it.from.values, &it.to].map(|end| form.evaluate(end)));
    let line = match (low, high) {
        (Some(low), Some(high)) => {
            let quarter = (&high - &low) / BigInt::from(4);
            roundest_in(&(low + &quarter), &(high - quarter))
        }
        (Some(low), None) => beyond(&low, passed(form)),
        (None, Some(high)) => -beyond(&-high, passed(&-form.clone())),
        (None, None) => unreachable!("a form that takes every value meets its turning point"),
    };
    Some(Cut::InTwo(form.clone().at_least(line)))
}

/// Where to bound a cell that has only a lower bound: well beyond the start of the stretch in it.
fn beyond(low: &BigRational, passed: Option<[BigRational; 2]>) -> BigRational {
    let [start, end] = passed.unwrap_or_else(|| [low.clone(), low.clone()]);
    let steps = [(&start - low).max(low.abs() / BigInt::from(4)), end - low, BigRational::one()];
    let step = steps.into_iter().find(Signed::is_positive).expect("one is positive");
    roundest_in(&(&start + &step / BigInt::from(2)), &(start + step * BigInt::from(2)))
}
