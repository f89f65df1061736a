//! Finite unions of polyhedra.

use std::convert::Infallible;
use std::fmt;

use num_rational::BigRational;

use crate::{Constraint, PieceSet, Polyhedron};

/// A finite union of non-empty polyhedra, which may overlap.
///
/// ```
/// use nnc_polyhedra::{Poly, Polyhedron, Region, Variable};
///
/// let x = Variable(0);
/// let interval = |low, high| Region::from(Poly::from_constraints(1, &[x.at_least(low), x.at_most(high)]));
/// let ends = interval(0, 3).difference(&interval(1, 2));
/// assert_eq!(ends.pieces().len(), 2);
/// assert_eq!(ends.union(&interval(1, 2)).merged().pieces().len(), 1);
/// ```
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
        let index = self.index_of(other);
        let meets = self.pieces.iter().flat_map(|piece| index.near(piece).map(|(_, other)| piece.meet(other)));
        Self::from_pieces(self.dimension, meets)
    }

    /// Whether they have a point in common.
    pub fn intersects(&self, other: &Self) -> bool {
        let index = self.index_of(other);
        self.pieces.iter().any(|piece| index.intersects(piece))
    }

    /// The same set, with no two pieces whose union is convex and none that earlier ones cover.
    pub fn merged(&self) -> Self {
        let Ok(merged) = self.merged_while(|| Ok::<(), Infallible>(()));
        merged
    }

    /// [`merged`](Self::merged), asking before each piece whether to go on.
    ///
    /// # Errors
    /// The first error of `go_on`.
    pub fn merged_while<E>(&self, mut go_on: impl FnMut() -> Result<(), E>) -> Result<Self, E> {
        if self.pieces.len() < 2 {
            return Ok(self.clone());
        }
        let mut set = PieceSet::default();
        for piece in &self.pieces {
            go_on()?;
            set.absorb(piece.clone());
        }
        Ok(Self::from_pieces(self.dimension, set.pieces().cloned()))
    }

    /// The union of what `transform` makes of each piece, in the same space.
    pub fn flat_map<I: IntoIterator<Item = P>>(&self, transform: impl FnMut(&P) -> I) -> Self {
        Self::from_pieces(self.dimension, self.pieces.iter().flat_map(transform))
    }

    /// Its pieces under a spatial index, for many queries. Each has its position as its id.
    pub fn indexed(&self) -> PieceSet<P> {
        self.pieces.iter().cloned().collect()
    }

    fn index_of(&self, other: &Self) -> PieceSet<P> {
        assert_eq!(self.dimension, other.dimension, "the regions lie in different spaces");
        other.indexed()
    }

    /// The part that satisfies all the constraints.
    pub fn constrain(&self, constraints: &[Constraint]) -> Self {
        Self::from_pieces(self.dimension, self.pieces.iter().map(|piece| piece.constrain(constraints)))
    }

    /// The points outside `other`.
    pub fn difference(&self, other: &Self) -> Self {
        let index = self.index_of(other);
        self.flat_map(|piece| index.outside(piece).flatten())
    }

    /// A point that lies outside `other`, unless there is none.
    pub fn point_outside(&self, other: &Self) -> Option<Vec<BigRational>> {
        let index = self.index_of(other);
        let point = self.pieces.iter().find_map(|piece| PieceSet::point_outside(&[&index], piece))?;
        Some(point.coordinates(self.dimension))
    }

    /// The rest of the space.
    pub fn complement(&self) -> Self {
        Self::universe(self.dimension).difference(self)
    }

    /// Whether `other` is a subset.
    pub fn contains(&self, other: &Self) -> bool {
        other.point_outside(self).is_none()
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

impl<P: Polyhedron> fmt::Display for Region<P> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let conjunction = |piece: &P| match &piece.constraints()[..] {
            [] => "true".to_owned(),
            all => format!("({})", all.iter().map(ToString::to_string).collect::<Vec<_>>().join(" & ")),
        };
        let pieces: Vec<String> = self.pieces.iter().map(conjunction).collect();
        out.write_str(&if pieces.is_empty() { "false".to_owned() } else { pieces.join(" | ") })
    }
}
