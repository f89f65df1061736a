//! Finite unions of polyhedra.

use num_rational::BigRational;

use crate::{Constraint, Polyhedron};

/// A finite union of non-empty polyhedra, which may overlap.
#[derive(Clone, Debug)]
pub struct Region<P> {
    dimension: usize,
    pieces: Vec<P>,
}

impl<P: Polyhedron> Region<P> {
    /// The empty set.
    pub fn empty(dimension: usize) -> Self {
        Self { dimension, pieces: Vec::new() }
    }

    /// The whole space.
    pub fn universe(dimension: usize) -> Self {
        P::universe(dimension).into()
    }

    /// The union of the pieces, kept as they are apart from empty ones.
    pub fn from_pieces(dimension: usize, pieces: impl IntoIterator<Item = P>) -> Self {
        let mut region = Self::empty(dimension);
        pieces.into_iter().for_each(|piece| region.push(piece));
        region
    }

    /// The dimension of the space.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// Its pieces.
    pub fn pieces(&self) -> &[P] {
        &self.pieces
    }

    /// Whether it has no point.
    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    /// Adds a piece as it is.
    pub fn push(&mut self, piece: P) {
        assert_eq!(piece.dimension(), self.dimension, "the piece lies in another space");
        if !piece.is_empty() {
            self.pieces.push(piece);
        }
    }

    /// The union.
    pub fn union(&self, other: &Self) -> Self {
        Self::from_pieces(self.dimension, self.pieces.iter().chain(&other.pieces).cloned())
    }

    /// The intersection.
    pub fn meet(&self, other: &Self) -> Self {
        Self::from_pieces(self.dimension, self.pieces.iter().flat_map(|p| other.pieces.iter().map(|q| p.meet(q))))
    }

    /// The part that satisfies all the constraints.
    pub fn constrain(&self, constraints: &[Constraint]) -> Self {
        Self::from_pieces(self.dimension, self.pieces.iter().map(|piece| piece.constrain(constraints)))
    }

    /// The points outside `other`.
    pub fn difference(&self, other: &Self) -> Self {
        let cut = |rest: Vec<P>, q: &P| rest.iter().flat_map(|p| p.difference(q)).collect();
        Self::from_pieces(self.dimension, other.pieces.iter().fold(self.pieces.clone(), cut))
    }

    /// The rest of the space.
    pub fn complement(&self) -> Self {
        Self::universe(self.dimension).difference(self)
    }

    /// Whether `other` is a subset.
    pub fn contains(&self, other: &Self) -> bool {
        other.difference(self).is_empty()
    }

    /// Whether both are the same set.
    pub fn same_set(&self, other: &Self) -> bool {
        self.contains(other) && other.contains(self)
    }

    /// Whether the point lies in it.
    pub fn contains_point(&self, point: &[BigRational]) -> bool {
        self.pieces.iter().any(|piece| piece.contains_point(point))
    }
}

impl<P: Polyhedron> From<P> for Region<P> {
    fn from(piece: P) -> Self {
        Self::from_pieces(piece.dimension(), [piece])
    }
}
