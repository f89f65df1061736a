//! The solution of a stay whose inputs change, as a sum of what the entry and each change have caused.
//!
//! A box grows each time that it is turned and boxed again. Carried from one change to the next, the error would grow
//! exponentially with their number. Here terms are merged like the digits of a counter, so each is carried seldom.

use lha_model::steps::Ball;
use nnc_polyhedra::BigRational;

use super::propagator::{Propagator, sum};
use crate::verification::real::work::Work;

/// So many terms of one size are merged.
const BASE: usize = 12;

#[derive(Default)]
pub(super) struct Trail(Vec<Term>);

/// A solution that had some values so long ago, and the number of causes that it sums.
struct Term {
    values: Vec<Ball>,
    age: BigRational,
    causes: usize,
}

impl Trail {
    /// Adds a vector to the present values.
    pub fn add(&mut self, values: Vec<Ball>, propagator: &Propagator, work: &Work) -> Option<()> {
        let now = BigRational::default();
        self.0.push(Term { values, age: now.clone(), causes: 1 });
        while let Some(first) = self.0.len().checked_sub(BASE)
            && self.0[first].causes == self.0[first + BASE - 1].causes
        {
            let causes = BASE * self.0[first].causes;
            let values = Self(self.0.split_off(first)).after(&now, &now, propagator, work)?;
            self.0.push(Term { values, age: now.clone(), causes });
        }
        Some(())
    }

    pub fn pass(&mut self, duration: &BigRational) {
        self.0.iter_mut().for_each(|term| term.age += duration);
    }

    /// As [`Propagator::after`], from the present.
    pub fn after(
        &self,
        earliest: &BigRational,
        latest: &BigRational,
        propagator: &Propagator,
        work: &Work,
    ) -> Option<Vec<Ball>> {
        let later = |term: &Term| propagator.after(&term.values, &(earliest + &term.age), &(latest + &term.age), work);
        self.0.iter().map(later).reduce(|total, term| Some(sum(&total?, &term?)))?
    }
}
