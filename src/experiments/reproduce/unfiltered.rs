//! A back end without the quick tests that settle most boundary checks.
//!
//! The paper's algorithms differ in how many checks they make, so how much that matters depends on what one costs.

use std::borrow::Cow;

use nnc_polyhedra::{AffineMap, Bounds, Constraint, Generator, Polyhedron};

/// `P`, except that whether two pieces touch is always found by intersecting them.
#[derive(Clone, Debug)]
pub(super) struct Unfiltered<P>(P);

impl<P: Polyhedron> Polyhedron for Unfiltered<P> {
    const BACKEND: &'static str = P::BACKEND;
    const PARALLEL: bool = P::PARALLEL;

    fn may_touch(&self, _: &Self) -> bool {
        true
    }

    fn intersects(&self, other: &Self) -> bool {
        !self.meet(other).is_empty()
    }

    fn from_constraints(dimension: usize, constraints: &[Constraint]) -> Self {
        Self(P::from_constraints(dimension, constraints))
    }

    fn from_generators(dimension: usize, generators: &[Generator]) -> Self {
        Self(P::from_generators(dimension, generators))
    }

    fn dimension(&self) -> usize {
        self.0.dimension()
    }

    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn constraints(&self) -> Cow<'_, [Constraint]> {
        self.0.constraints()
    }

    fn generators(&self) -> Cow<'_, [Generator]> {
        self.0.generators()
    }

    fn bounds(&self) -> &Bounds {
        self.0.bounds()
    }

    fn constrain(&self, constraints: &[Constraint]) -> Self {
        Self(self.0.constrain(constraints))
    }

    fn meet(&self, other: &Self) -> Self {
        Self(self.0.meet(&other.0))
    }

    fn contains(&self, other: &Self) -> bool {
        self.0.contains(&other.0)
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        self.0.entails(constraint)
    }

    fn closure(&self) -> Self {
        Self(self.0.closure())
    }

    fn hull(&self, other: &Self) -> Self {
        Self(self.0.hull(&other.0))
    }

    fn exact_hull(&self, other: &Self) -> Option<Self> {
        self.0.exact_hull(&other.0).map(Self)
    }

    fn difference(&self, other: &Self) -> Vec<Self> {
        self.0.difference(&other.0).into_iter().map(Self).collect()
    }

    fn preimage(&self, map: &AffineMap) -> Self {
        Self(self.0.preimage(map))
    }

    fn post_flow(&self, rates: &Self) -> Vec<Self> {
        self.0.post_flow(&rates.0).into_iter().map(Self).collect()
    }
}
