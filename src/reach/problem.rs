//! What the searches share.

use std::cell::OnceCell;

use nnc_polyhedra::{PieceSet, Polyhedron};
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

/// Whether the known pieces cover `piece`, and what it cost to find out. After `patience` work the answer is no.
///
/// Cutting many pieces from one can leave parts with exponentially many vertices, only to find that it is new.
pub(super) fn is_covered<P: Polyhedron>(known: &PieceSet<P>, piece: &P, patience: u64) -> (bool, u64) {
    let near: Vec<&P> = known.near(piece).rev().map(|(_, other)| other).collect();
    let (mut parts, mut work) = (Vec::from_iter((!piece.is_empty()).then(|| piece.clone())), 0);
    while let Some(part) = parts.pop() {
        let is_spent = work > patience;
        work += cost_of(&part) * (4 + near.len() as u64) / 8;
        if near.iter().any(|other| other.bounds().may_contain(part.bounds()) && other.contains(&part)) {
            continue;
        }
        let point = part.inner_point().filter(|_| !is_spent && !near.is_empty());
        match point.and_then(|point| near.iter().find(|other| other.has_point(&point))) {
            Some(other) => parts.extend(part.difference(other).into_iter().inspect(|rest| work += cost_of(rest))),
            None => return (false, work),
        }
    }
    (true, work)
}
