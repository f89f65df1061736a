//! What the searches share.

use std::cell::OnceCell;

use lha_model::shapes::Condition;
use nnc_polyhedra::{CoverRule, PieceSet, Polyhedron};
use rustc_hash::FxHashMap;

use crate::model::{Formula, StateSet};

/// A set that searches test their pieces against. It never becomes polyhedra of its own, which may be huge.
pub(super) struct Goal<'a> {
    set: &'a StateSet,
    conditions: FxHashMap<&'a Formula, OnceCell<Condition>>,
}

impl<'a> Goal<'a> {
    pub fn new(set: &'a StateSet) -> Self {
        let formulas = set.formulas().iter().filter(|formula| formula.as_truth() != Some(false));
        Self { set, conditions: formulas.map(|formula| (formula, OnceCell::new())).collect() }
    }

    pub fn formula(&self, location: usize) -> &'a Formula {
        self.set.at(location)
    }

    /// A part of `piece` that lies in the set, if there is one.
    pub fn hit<P: Polyhedron>(&self, location: usize, piece: &P) -> Option<P> {
        let formula = self.set.at(location);
        self.conditions.get(formula)?.get_or_init(|| Condition::new(formula)).restrict(piece).into_iter().next()
    }
}

/// What working on a piece costs, in units that are the same in every run, unlike seconds.
pub(super) fn cost_of<P: Polyhedron>(piece: &P) -> u64 {
    let size = piece.size() as u64;
    64 + size * (size + piece.dimension() as u64) / 4
}

/// Whether the known pieces cover `piece`, and what it cost to find out. After `patience` work the answer is no.
///
/// Cutting many pieces from one can leave parts with exponentially many vertices, only to find that it is new.
pub(super) fn is_covered<P: Polyhedron>(known: &PieceSet<P>, piece: &P, patience: u64) -> (bool, u64) {
    let near = known.near(piece).count() as u64;
    let mut rule = Patience { limit: patience, near, work: 0 };
    let is_covered = PieceSet::find_cover(&[known], piece, &mut rule).is_ok();
    (is_covered, rule.work.max(rule.cost_of_search(piece)))
}

/// Counts the work of a search for a cover, and subtracts no further piece once it exceeds the limit.
struct Patience {
    limit: u64,
    /// How many pieces each part is held against.
    near: u64,
    work: u64,
}

impl Patience {
    fn cost_of_search<P: Polyhedron>(&self, part: &P) -> u64 {
        cost_of(part) * (4 + self.near) / 8
    }
}

impl<P: Polyhedron> CoverRule<P> for Patience {
    fn take(&mut self, _: usize, part: &P, contains: bool) -> bool {
        let may_subtract = self.work <= self.limit;
        self.work += self.cost_of_search(part) + if contains { 0 } else { 2 * cost_of(part) };
        contains || may_subtract
    }
}
