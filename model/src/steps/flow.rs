//! A flow as a linear equation with a bounded push.

use nnc_polyhedra::{BigRational, Constraint, LinearExpr, Poly, Polyhedron, Variable};
use num_traits::Zero;

use super::{Enclosure, Interval};
use crate::model::{AffineConstraint, Location};

/// The flow x' = A·x + w, in which the *push* w is any point of a convex set at any moment.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct LinearFlow {
    /// The rows of A, and a box around the pushes.
    pub rates: Enclosure,
    /// The pushes themselves.
    pub pushes: Vec<Constraint>,
    /// One of them, which is as near to none as the box allows if that is one.
    pub calm: Vec<BigRational>,
}

impl LinearFlow {
    /// `None` if no time can pass, or if no one matrix gives the flow, as in `-2*x <= x' <= -x`.
    pub fn of(location: &Location, dimension: usize) -> Option<Self> {
        Self::new(&constraints_of(location), dimension)
    }

    pub(super) fn new(constraints: &[AffineConstraint], dimension: usize) -> Option<Self> {
        let rows = matrix(constraints, dimension)?;
        let push = |it: &AffineConstraint| Constraint::new(&(it.rates.clone() + it.values.constant()), it.relation);
        let pushes: Vec<Constraint> = constraints.iter().map(push).collect();

        // A box of many dimensions is too large a polyhedron, so only pushes that are coupled make one.
        let mut offsets = vec![Interval::default(); dimension];
        for (variable, values) in pushes.iter().filter_map(Interval::of_constraint) {
            offsets[variable] = offsets[variable].meet(&values);
        }
        let all = || Poly::from_constraints(dimension, &pushes);
        if pushes.iter().any(|push| push.variables().count() > 1) {
            offsets = Interval::around(&all());
        }
        let nearest: Vec<BigRational> = offsets.iter().map(|values| values.clamp(BigRational::zero())).collect();
        let calm = if pushes.iter().all(|push| push.holds_at(&nearest)) { nearest } else { all().any_point()? };
        Some(Self { rates: Enclosure { rows, offsets }, pushes, calm })
    }

    /// The flow with just one push.
    pub fn pushed_by(&self, push: &[BigRational]) -> Self {
        let offsets = push.iter().cloned().map(Interval::point).collect();
        let pushes = push.iter().enumerate().map(|(variable, value)| Variable(variable).equals(value)).collect();
        Self { rates: Enclosure { rows: self.rates.rows.clone(), offsets }, pushes, calm: push.to_vec() }
    }

    pub fn dimension(&self) -> usize {
        self.calm.len()
    }

    /// Whether a variable's rate depends on no value.
    pub fn is_steady(&self, variable: usize) -> bool {
        self.rates.rows[variable].is_constant()
    }

    /// Whether no rate depends on any.
    pub fn has_constant_rates(&self) -> bool {
        (0..self.dimension()).all(|variable| self.is_steady(variable))
    }

    /// How fast the form of a constraint rises under the calm push.
    pub fn calm_slope(&self, face: &Constraint) -> LinearExpr {
        face.variables().map(|at| (self.rates.rows[at].clone() + &self.calm[at]) * face.coefficient(at)).sum()
    }
}

/// The whole flow of a location.
pub(super) fn constraints_of(location: &Location) -> Vec<AffineConstraint> {
    let constant = location.flow().iter().map(|rate| AffineConstraint {
        rates: rate.expr() - rate.expr().constant(),
        values: rate.expr().constant().into(),
        relation: rate.relation(),
    });
    constant.chain(location.affine().iter().flat_map(|affine| affine.constraints.iter().cloned())).collect()
}

/// Rows that, taken as the rates, cancel the values in each constraint.
fn matrix(constraints: &[AffineConstraint], dimension: usize) -> Option<Vec<LinearExpr>> {
    // Each is a rate, and what it equals: a form of the rates that are not solved for, and one of the values.
    let mut solved: Vec<(usize, LinearExpr, LinearExpr)> = Vec::new();
    for constraint in constraints {
        let (mut rates, mut values) =
            (constraint.rates.clone(), constraint.values.clone() - constraint.values.constant());
        for (variable, other_rates, other_values) in &solved {
            let factor = rates.coefficient(*variable);
            if !factor.is_zero() {
                rates += (other_rates.clone() - Variable(*variable)) * &factor;
                values += other_values.clone() * &factor;
            }
        }
        let Some((variable, factor)) = rates.terms().next().map(|(variable, factor)| (variable, factor.clone())) else {
            if values.is_constant() { continue } else { return None }
        };
        solved.push((variable, Variable(variable) - rates / &factor, -values / &factor));
    }
    let mut rows = vec![LinearExpr::default(); dimension];
    for (variable, rates, values) in solved.into_iter().rev() {
        rows[variable] = rates.substitute(|other| rows[other].clone()) + values;
    }
    Some(rows)
}
