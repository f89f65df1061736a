//! What the searches share.

use std::cell::OnceCell;

use nnc_polyhedra::Polyhedron;
use rustc_hash::FxHashMap;

use crate::geometry::Condition;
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
