//! The simplex method for bounds on unknowns and on sums of them, to which bounds can be added and taken back.
//!
//! Each row defines one basic unknown by the others. Those others always lie within their bounds, and pivoting goes on
//! until the basic ones do too. A strict bound is a weak one that is moved by an infinitesimal.

use std::cmp::Ordering;

use nnc_polyhedra::Relation;

use super::sum::{Sum, Terms, combined};
use crate::model::Number;

/// `real + infinitesimal·δ`, for a δ > 0 that is as small as need be.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Value {
    real: Number,
    infinitesimal: Number,
}

impl Value {
    const ZERO: Self = Self { real: Number::ZERO, infinitesimal: Number::ZERO };

    fn plus(&self, factor: &Number, other: &Self) -> Self {
        Self {
            real: self.real.plus(&factor.times(&other.real)),
            infinitesimal: self.infinitesimal.plus(&factor.times(&other.infinitesimal)),
        }
    }

    fn minus(&self, other: &Self) -> Self {
        self.plus(&Number::ONE.negated(), other)
    }

    pub(super) fn sign(&self) -> Ordering {
        self.cmp(&Self::ZERO)
    }

    pub(super) fn at(&self, delta: &Number) -> Number {
        self.real.plus(&self.infinitesimal.times(delta))
    }
}

#[derive(Clone, Default)]
struct Range {
    lower: Option<Value>,
    upper: Option<Value>,
}

impl Range {
    /// The bound that a value violates, if any.
    fn violated_by(&self, value: &Value) -> Option<&Value> {
        let too_low = self.lower.as_ref().filter(|&lower| value < lower);
        too_low.or_else(|| self.upper.as_ref().filter(|&upper| value > upper))
    }

    fn is_empty(&self) -> bool {
        self.lower.as_ref().zip(self.upper.as_ref()).is_some_and(|(lower, upper)| lower > upper)
    }
}

struct Unknown {
    value: Value,
    range: Range,
    /// The row that defines it, while it is basic.
    row: Option<usize>,
    /// The rows that it occurs in, and perhaps some that it has left.
    uses: Vec<usize>,
}

struct Row {
    basic: usize,
    terms: Terms,
}

impl Row {
    fn position(&self, unknown: usize) -> Option<usize> {
        self.terms.binary_search_by_key(&unknown, |term| term.0).ok()
    }
}

#[derive(Default)]
pub(super) struct Simplex {
    unknowns: Vec<Unknown>,
    rows: Vec<Row>,
    /// The basic unknowns whose value or bounds have changed since they were last looked at.
    suspects: std::collections::BTreeSet<usize>,
    /// Each change of a range, with the range before it.
    trail: Vec<(usize, Range)>,
    /// Operations on numbers so far, roughly.
    pub(super) work: u64,
}

impl Simplex {
    pub(super) fn add_unknown(&mut self) -> usize {
        self.unknowns.push(Unknown { value: Value::ZERO, range: Range::default(), row: None, uses: Vec::new() });
        self.unknowns.len() - 1
    }

    pub(super) fn value(&self, sum: &Sum) -> Value {
        let start = Value { real: sum.constant.clone(), infinitesimal: Number::ZERO };
        sum.terms.iter().fold(start, |value, (unknown, factor)| value.plus(factor, &self.unknowns[*unknown].value))
    }

    /// Whether all bounds still hold if the infinitesimal has this size.
    pub(super) fn admits(&self, delta: &Number) -> bool {
        self.unknowns.iter().all(|Unknown { value, range, .. }| {
            range.lower.as_ref().is_none_or(|lower| lower.at(delta) <= value.at(delta))
                && range.upper.as_ref().is_none_or(|upper| upper.at(delta) >= value.at(delta))
        })
    }

    /// A point to which [`retract`](Self::retract) can return.
    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    pub(super) fn retract(&mut self, mark: usize) {
        for (unknown, range) in self.trail.drain(mark..).rev() {
            self.unknowns[unknown].range = range;
        }
    }

    /// Requires that a sum stands in a relation to zero. False if that is plainly impossible.
    pub(super) fn require(&mut self, sum: &Sum, relation: Relation) -> bool {
        self.work += 4 + sum.terms.len() as u64;
        let (unknown, factor) = match &sum.terms[..] {
            [] => return relation.accepts(sum.constant.cmp(&Number::ZERO)),
            [(unknown, factor)] => (*unknown, factor),
            terms => (self.define(terms), &Number::ONE),
        };
        let inverse = factor.inverse().expect("a term has a factor other than zero");
        let is_lower = *factor > Number::ZERO;
        let inward = if is_lower { Number::ONE } else { Number::ONE.negated() };
        let infinitesimal = if relation == Relation::Greater { inward } else { Number::ZERO };
        let bound = Value { real: sum.constant.times(&inverse).negated(), infinitesimal };
        let mut range = self.unknowns[unknown].range.clone();
        if is_lower || relation == Relation::Equal {
            range.lower = range.lower.max(Some(bound.clone()));
        }
        if !is_lower || relation == Relation::Equal {
            range.upper = range.upper.into_iter().chain([bound]).min();
        }
        if range.is_empty() {
            return false;
        }
        if self.unknowns[unknown].row.is_some() {
            self.suspects.insert(unknown);
        } else if let Some(bound) = range.violated_by(&self.unknowns[unknown].value) {
            self.shift(unknown, &bound.minus(&self.unknowns[unknown].value));
        }
        self.trail.push((unknown, std::mem::replace(&mut self.unknowns[unknown].range, range)));
        true
    }

    /// A new basic unknown that equals these terms.
    fn define(&mut self, terms: &[(usize, Number)]) -> usize {
        let (mut row, basics): (Terms, Terms) =
            terms.iter().cloned().partition(|term| self.unknowns[term.0].row.is_none());
        for (basic, factor) in basics {
            let definition = self.unknowns[basic].row.expect("it is basic");
            row = combined(&row, &factor, &self.rows[definition].terms);
            self.work += row.len() as u64;
        }
        let number = self.rows.len();
        row.iter().for_each(|(unknown, _)| self.unknowns[*unknown].uses.push(number));
        let basic = self.add_unknown();
        self.unknowns[basic].value = self.value(&Sum { terms: terms.to_vec(), constant: Number::ZERO });
        self.unknowns[basic].row = Some(number);
        self.rows.push(Row { basic, terms: row });
        basic
    }

    /// Moves an unknown that is not basic, and with it those that it defines.
    fn shift(&mut self, unknown: usize, by: &Value) {
        let mut uses = std::mem::take(&mut self.unknowns[unknown].uses);
        uses.sort_unstable();
        uses.dedup();
        uses.retain(|&number| {
            let row = &self.rows[number];
            let Some(at) = row.position(unknown) else { return false };
            self.unknowns[row.basic].value = self.unknowns[row.basic].value.plus(&row.terms[at].1, by);
            self.suspects.insert(row.basic);
            true
        });
        self.work += 1 + 4 * uses.len() as u64;
        self.unknowns[unknown].uses = uses;
        self.unknowns[unknown].value = self.unknowns[unknown].value.plus(&Number::ONE, by);
    }

    /// Whether the bounds can all hold. `None` if the work reaches `limit` first.
    pub(super) fn check(&mut self, limit: u64) -> Option<bool> {
        // Pivots that keep rows short are fast, but only Bland's rule is sure to end.
        let mut free_pivots = 2 * self.rows.len();
        while let Some(&basic) = self.suspects.first() {
            let Unknown { value, range, row, .. } = &self.unknowns[basic];
            let Some((bound, row)) = range.violated_by(value).zip(*row) else {
                self.suspects.pop_first();
                continue;
            };
            if self.work >= limit {
                return None;
            }
            let gap = bound.minus(value);
            let mut able = self.rows[row].terms.iter().filter(|(unknown, factor)| {
                let Unknown { value, range, .. } = &self.unknowns[*unknown];
                let must_grow = gap.sign() == factor.cmp(&Number::ZERO);
                (if must_grow { &range.upper } else { &range.lower }).as_ref() != Some(value)
            });
            let chosen =
                if free_pivots > 0 { able.min_by_key(|term| self.unknowns[term.0].uses.len()) } else { able.next() };
            let Some((entering, factor)) = chosen.cloned() else { return Some(false) };
            free_pivots = free_pivots.saturating_sub(1);
            let inverse = factor.inverse().expect("a term has a factor other than zero");
            self.shift(entering, &Value::ZERO.plus(&inverse, &gap));
            self.pivot(row, entering, &inverse);
        }
        Some(true)
    }

    /// Solves a row for one of its terms, whose factor has this inverse, and puts that into the other rows.
    fn pivot(&mut self, number: usize, entering: usize, inverse: &Number) {
        let leaving = std::mem::replace(&mut self.rows[number].basic, entering);
        let mut rest = std::mem::take(&mut self.rows[number].terms);
        rest.retain(|term| term.0 != entering);
        let definition = combined(&[(leaving, inverse.clone())], &inverse.negated(), &rest);
        self.unknowns[leaving].row = None;
        self.unknowns[leaving].uses.push(number);
        self.unknowns[entering].row = Some(number);
        self.suspects.insert(entering);
        for other in std::mem::take(&mut self.unknowns[entering].uses) {
            let row = &mut self.rows[other];
            let Some(at) = row.position(entering) else { continue };
            let (_, factor) = row.terms.remove(at);
            for (unknown, _) in definition.iter().filter(|term| row.position(term.0).is_none()) {
                self.unknowns[*unknown].uses.push(other);
            }
            row.terms = combined(&row.terms, &factor, &definition);
            self.work += row.terms.len() as u64 * (1 + factor.bits() / 16);
        }
        self.rows[number].terms = definition;
    }
}
