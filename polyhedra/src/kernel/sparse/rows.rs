//! Constraints without their zero coefficients.

use std::cmp::Ordering;

use crate::kernel::number::{Fits, Number};
use crate::{Constraint, Relation};

/// Where a row stands in the simplex method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    Loose,
    /// The corner lies on it. Every equality is tight.
    Tight,
    /// It is no longer part of the system.
    Dropped,
}

#[derive(Clone, Debug)]
pub(super) struct Head<N> {
    constant: N,
    /// A hash of the terms, which is negated with them.
    key: u64,
    start: u32,
    end: u32,
    pub relation: Relation,
    pub state: State,
}

/// An entry of a homogeneous row, past the constant, and its index.
type Term<N> = (u32, N);

pub(super) struct Rows<N> {
    pub heads: Vec<Head<N>>,
    terms: Vec<Term<N>>,
}

/// A constraint on a stored row or on its negation.
pub(super) struct Side<'a, N> {
    constant: &'a N,
    terms: &'a [Term<N>],
    key: u64,
    is_negated: bool,
    pub relation: Relation,
}

impl<N> Clone for Side<'_, N> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<N> Copy for Side<'_, N> {}

impl<'a, N: Number> Side<'a, N> {
    #[inline]
    fn signed<T: std::ops::Neg<Output = T>>(self, value: T) -> T {
        if self.is_negated { -value } else { value }
    }

    /// The product with a homogeneous vector, if the constant were `constant`.
    #[inline]
    pub fn product_with(self, constant: &N, vector: &[N]) -> N::Product {
        let mut sum = N::multiply(constant, &vector[0]);
        for (index, value) in self.terms {
            sum += N::multiply(value, &vector[*index as usize]);
        }
        self.signed(sum)
    }

    #[inline]
    pub fn product(self, vector: &[N]) -> N::Product {
        self.product_with(self.constant, vector)
    }

    #[inline]
    pub fn sign_at(self, vector: &[N]) -> Ordering {
        N::product_sign(&self.product(vector))
    }

    pub fn with_relation(self, relation: Relation) -> Self {
        Self { relation, ..self }
    }

    pub fn closure(self) -> Self {
        self.with_relation(self.relation.min(Relation::GreaterOrEqual))
    }

    fn mirrored(self) -> Self {
        Self { key: self.key.wrapping_neg(), is_negated: !self.is_negated, ..self }
    }

    /// The inequalities that make it up: two for an equality, otherwise itself.
    pub fn halves(self) -> impl Iterator<Item = Self> + use<'a, N> {
        let half = self.with_relation(self.relation.max(Relation::GreaterOrEqual));
        [half, half.mirrored()].into_iter().take(if self.relation == Relation::Equal { 2 } else { 1 })
    }

    /// A hash of its terms that is the same for their negation.
    pub fn direction(self) -> u64 {
        self.key.min(self.key.wrapping_neg())
    }

    /// The complement of an inequality.
    pub fn opposite(self) -> Self {
        let is_strict = self.relation == Relation::Greater;
        self.mirrored().with_relation(if is_strict { Relation::GreaterOrEqual } else { Relation::Greater })
    }

    /// Whether this inequality has the terms of `other`, and is at least as strong.
    pub fn dominates(self, other: Self) -> bool {
        let same_term = |(a, b): (&Term<N>, &Term<N>)| {
            a.0 == b.0 && if self.is_negated == other.is_negated { a.1 == b.1 } else { a.1 == -b.1.clone() }
        };
        let weakness = |side: Self| (side.signed(side.constant.clone()), side.relation != Relation::Greater);
        self.key == other.key
            && weakness(self) <= weakness(other)
            && self.terms.len() == other.terms.len()
            && self.terms.iter().zip(other.terms).all(same_term)
    }

    #[inline(never)]
    pub fn append_dense(self, width: usize, out: &mut Vec<N>) {
        let start = out.len();
        out.resize(start + width, N::from(0));
        out[start] = self.signed(self.constant.clone());
        for (index, value) in self.terms {
            out[start + *index as usize] = self.signed(value.clone());
        }
    }
}

impl<N> Default for Rows<N> {
    fn default() -> Self {
        Self { heads: Vec::new(), terms: Vec::new() }
    }
}

impl<N: Number> Rows<N> {
    #[inline(never)]
    pub fn from_constraints(width: usize, constraints: &[Constraint]) -> Fits<Self> {
        let mut rows = Self::default();
        let mut dense = Vec::with_capacity(width);
        for constraint in constraints {
            dense.clear();
            N::append_row(&mut dense, &constraint.row, width)?;
            rows.push_dense(&dense, constraint.relation());
        }
        Ok(rows)
    }

    #[inline]
    pub fn side(&self, index: usize) -> Side<'_, N> {
        let head = &self.heads[index];
        Side {
            constant: &head.constant,
            terms: &self.terms[head.start as usize..head.end as usize],
            key: head.key,
            is_negated: false,
            relation: head.relation,
        }
    }

    pub fn sides(&self) -> impl Iterator<Item = Side<'_, N>> + Clone {
        (0..self.heads.len()).filter(|&index| self.heads[index].state != State::Dropped).map(|index| self.side(index))
    }

    pub fn term_count(&self) -> usize {
        self.terms.len()
    }

    #[inline(never)]
    pub fn push(&mut self, side: Side<'_, N>) {
        let start = self.terms.len() as u32;
        self.terms.extend(side.terms.iter().map(|(index, value)| (*index, side.signed(value.clone()))));
        self.finish_row(side.signed(side.constant.clone()), side.key, start, side.relation);
    }

    #[inline(never)]
    pub fn push_dense(&mut self, row: &[N], relation: Relation) {
        let start = self.terms.len() as u32;
        let mut key = 0u64;
        for (index, value) in row.iter().enumerate().skip(1).filter(|term| term.1.sign().is_ne()) {
            let weight = (index as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let word = value.to_word().unwrap_or(value.sign() as i64);
            key = key.wrapping_add((word as u64).wrapping_mul(weight ^ weight >> 29));
            self.terms.push((index as u32, value.clone()));
        }
        self.finish_row(row[0].clone(), key, start, relation);
    }

    fn finish_row(&mut self, constant: N, key: u64, start: u32, relation: Relation) {
        let end = u32::try_from(self.terms.len()).expect("a system has fewer than 2^32 coefficients");
        self.heads.push(Head { constant, key, start, end, relation, state: State::Loose });
    }

    /// The rows whose terms may be those of `side` or their negation.
    #[inline]
    pub fn parallel_to(&self, side: Side<'_, N>) -> impl Iterator<Item = usize> {
        let keys = [side.key, side.key.wrapping_neg()];
        let is_parallel = move |head: &Head<N>| keys.contains(&head.key) && head.state != State::Dropped;
        self.heads.iter().enumerate().filter(move |row| is_parallel(row.1)).map(|row| row.0)
    }

    /// Whether one row alone implies the inequality, having the same terms.
    #[inline(never)]
    pub fn plainly_imply(&self, inequality: Side<'_, N>) -> bool {
        self.parallel_to(inequality).any(|index| self.any_implies(&[index], inequality))
    }

    /// Whether one of some rows does.
    pub fn any_implies(&self, rows: &[usize], inequality: Side<'_, N>) -> bool {
        rows.iter().any(|&index| self.side(index).halves().any(|half| half.dominates(inequality)))
    }

    /// A copy that takes a few more rows without moving.
    pub fn with_room(&self) -> Self {
        let mut copy =
            Self { heads: Vec::with_capacity(self.heads.len() + 2), terms: Vec::with_capacity(self.terms.len() + 8) };
        copy.copy_from(self);
        copy
    }

    #[inline(never)]
    pub fn copy_from(&mut self, other: &Self) {
        self.heads.clone_from(&other.heads);
        self.terms.clone_from(&other.terms);
    }

    /// The same rows with other numbers, if they fit.
    pub fn convert<M>(&self, entry: impl Fn(&N) -> Option<M>) -> Option<Rows<M>> {
        let head = |&Head { ref constant, key, start, end, relation, state }: &Head<N>| {
            Some(Head { constant: entry(constant)?, key, start, end, relation, state })
        };
        Some(Rows {
            heads: self.heads.iter().map(head).collect::<Option<_>>()?,
            terms: self.terms.iter().map(|(index, value)| Some((*index, entry(value)?))).collect::<Option<_>>()?,
        })
    }
}
