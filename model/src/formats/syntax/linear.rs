//! Linear expressions that remember where their terms were written, and arithmetic within the limits.

use std::ops::Range;

use nnc_polyhedra::{Constraint, Relation};
use num_bigint::BigInt;

use super::Number;
use crate::formats::limits::Limit;
use crate::formats::reading::{Reading, Result};

#[derive(Clone)]
pub(super) struct Term {
    pub(super) variable: usize,
    pub(super) coefficient: Number,
    pub(super) range: Range<usize>,
}

#[derive(Clone)]
pub(super) struct Linear {
    pub(super) terms: Vec<Term>,
    pub(super) constant: Number,
}

/// Refuses a computed number that has outgrown the limit, as repeated squaring makes one.
pub(crate) fn bounded(number: Number, reading: &Reading) -> Result<Number> {
    let bits = number.bits() as usize;
    // It is at least 2^(bits - 1), and 0.301 is just under log10(2).
    if (bits - 1) * 301 / 1000 >= reading.limits.digits.max(1) {
        return Err(reading.limits.refusal(Limit::Digits, "this value"));
    }
    if bits > 64 {
        // A greatest common divisor takes a pass over the words for each bit.
        reading.spend(bits / 8 * (1 + bits / 512))?;
    }
    Ok(number)
}

impl Linear {
    pub(super) fn constant(constant: Number) -> Self {
        Self { terms: Vec::new(), constant }
    }

    pub(super) fn variable(variable: usize, range: Range<usize>) -> Self {
        Self { terms: vec![Term { variable, coefficient: Number::ONE, range }], constant: Number::ZERO }
    }

    pub(super) fn negate(&mut self) {
        self.constant = self.constant.negated();
        self.terms.iter_mut().for_each(|term| term.coefficient = term.coefficient.negated());
    }

    /// Adds another expression, and leaves like terms for [`collect`](Self::collect).
    pub(super) fn add(&mut self, mut other: Self, reading: &Reading) -> Result<()> {
        if self.terms.is_empty() {
            self.terms = other.terms;
        } else {
            if self.terms.len() == self.terms.capacity() && self.terms.len() >= 4 * nnc_polyhedra::MAX_DIMENSION {
                self.collect(reading)?;
            }
            self.terms.append(&mut other.terms);
        }
        self.constant = bounded(self.constant.plus(&other.constant), reading)?;
        Ok(())
    }

    /// Sorts the terms, adds up like ones and drops zeros.
    pub(super) fn collect(&mut self, reading: &Reading) -> Result<()> {
        self.terms.sort_by_key(|term| term.variable);
        let mut outcome = Ok(());
        self.terms.dedup_by(|term, first| {
            let alike = term.variable == first.variable;
            if alike && outcome.is_ok() {
                outcome =
                    bounded(first.coefficient.plus(&term.coefficient), reading).map(|sum| first.coefficient = sum);
            }
            alike
        });
        self.terms.retain(|term| !term.coefficient.is_zero());
        outcome
    }

    pub(super) fn scale(&mut self, factor: &Number, reading: &Reading) -> Result<()> {
        if factor.is_zero() {
            self.terms.clear();
        }
        for value in self.terms.iter_mut().map(|term| &mut term.coefficient).chain([&mut self.constant]) {
            *value = bounded(value.times(factor), reading)?;
        }
        Ok(())
    }

    /// Compares a collected expression with zero.
    pub(super) fn into_constraint(mut self, relation: Relation, reading: &Reading) -> Result<Constraint> {
        let mut scale = Number::ONE;
        for value in self.terms.iter().map(|term| &term.coefficient).chain([&self.constant]) {
            if !matches!(value, Number::Small(_, 1)) {
                scale = bounded(scale.times(&value.times(&scale).denominator()), reading)?;
            }
        }
        if scale != Number::ONE {
            self.scale(&scale, reading)?;
        }
        let dimension = self.terms.last().map_or(0, |term| term.variable + 1);
        reading.spend(dimension + 8)?;
        let mut terms = self.terms.iter().peekable();
        let coefficient = |variable| {
            terms.next_if(|term| term.variable == variable).map_or(BigInt::ZERO, |term| term.coefficient.numerator())
        };
        Ok(Constraint::from_integers((0..dimension).map(coefficient), self.constant.numerator(), relation))
    }
}
