//! Sparse affine expressions over the unknowns of a system.

use std::cmp::Ordering;

use nnc_polyhedra::Constraint;

use crate::model::Number;

/// Unknowns in increasing order, each with a factor other than zero.
pub(super) type Terms = Vec<(usize, Number)>;

#[derive(Clone, Debug)]
pub struct Sum {
    pub(super) terms: Terms,
    pub(super) constant: Number,
}

impl Sum {
    pub(crate) const ZERO: Self = Self { terms: Vec::new(), constant: Number::ZERO };

    pub(super) fn unknown(unknown: usize) -> Self {
        Self { terms: vec![(unknown, Number::ONE)], constant: Number::ZERO }
    }

    /// The part of a constraint's expression that has variables, with a sum for each of them.
    pub(super) fn of_terms<'a>(constraint: &Constraint, value: impl Fn(usize) -> &'a Self) -> Self {
        let add = |sum: Self, variable| sum.plus(&constraint.coefficient(variable).into(), value(variable));
        constraint.variables().fold(Self::ZERO, add)
    }

    /// A constraint's expression, with a sum for each variable.
    pub(super) fn of<'a>(constraint: &Constraint, value: impl Fn(usize) -> &'a Self) -> Self {
        let Self { terms, constant } = Self::of_terms(constraint, value);
        Self { terms, constant: constant.plus(&constraint.constant().into()) }
    }

    /// Itself and a multiple of another sum.
    pub(super) fn plus(&self, factor: &Number, other: &Self) -> Self {
        Self {
            terms: combined(&self.terms, factor, &other.terms),
            constant: self.constant.plus(&factor.times(&other.constant)),
        }
    }

    pub(crate) fn minus(&self, other: &Self) -> Self {
        self.plus(&Number::ONE.negated(), other)
    }

    pub(super) fn times(&self, factor: &Number) -> Self {
        Self::ZERO.plus(factor, self)
    }
}

/// The terms of `left + factor·right`.
pub(super) fn combined(left: &[(usize, Number)], factor: &Number, right: &[(usize, Number)]) -> Terms {
    if factor.is_zero() {
        return left.to_vec();
    }
    let mut terms = Vec::with_capacity(left.len() + right.len());
    let mut left = left.iter().peekable();
    for (unknown, coefficient) in right {
        while let Some(earlier) = left.next_if(|(other, _)| other.cmp(unknown) == Ordering::Less) {
            terms.push(earlier.clone());
        }
        let added = factor.times(coefficient);
        let total =
            left.next_if(|(other, _)| other == unknown).map_or_else(|| added.clone(), |(_, own)| own.plus(&added));
        if !total.is_zero() {
            terms.push((*unknown, total));
        }
    }
    terms.extend(left.cloned());
    terms
}
