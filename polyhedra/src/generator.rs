//! Points, closure points, rays and lines.

use std::fmt;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use crate::row::Row;

/// The part that a generator plays.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum GeneratorKind {
    /// A point of the polyhedron.
    Point,
    /// A point of its closure.
    ClosurePoint,
    /// A direction in which it is unbounded.
    Ray,
    /// A direction in which it is unbounded both ways.
    Line,
}

impl GeneratorKind {
    /// Whether generators of this kind are directions rather than places.
    pub fn is_direction(self) -> bool {
        matches!(self, Self::Ray | Self::Line)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Point => "point",
            Self::ClosurePoint => "closure_point",
            Self::Ray => "ray",
            Self::Line => "line",
        }
    }
}

/// One element of a polyhedron's second description.
///
/// The polyhedron is the set of convex combinations of its points and closure points that give some point
/// a positive weight, plus any non-negative multiples of its rays and any multiples of its lines.
/// Coordinates that are not given are zero.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Generator {
    kind: GeneratorKind,
    pub(crate) row: Row,
}

impl Generator {
    /// A generator of any kind. A direction may be zero, and then adds nothing to a polyhedron.
    pub fn new(kind: GeneratorKind, coordinates: &[BigRational]) -> Self {
        let divisor = if kind.is_direction() { BigRational::zero() } else { BigRational::one() };
        Self::from_row(kind, Row::from_rationals([&divisor].into_iter().chain(coordinates).enumerate()))
    }

    /// A point of the polyhedron.
    pub fn point(coordinates: &[BigRational]) -> Self {
        Self::new(GeneratorKind::Point, coordinates)
    }

    /// A point of the polyhedron's closure.
    pub fn closure_point(coordinates: &[BigRational]) -> Self {
        Self::new(GeneratorKind::ClosurePoint, coordinates)
    }

    /// A direction in which the polyhedron is unbounded.
    pub fn ray(direction: &[BigRational]) -> Self {
        Self::new(GeneratorKind::Ray, direction)
    }

    /// A direction in which the polyhedron is unbounded both ways.
    pub fn line(direction: &[BigRational]) -> Self {
        Self::new(GeneratorKind::Line, direction)
    }

    /// The generator at `numerators / divisor`. A direction ignores the divisor.
    ///
    /// # Panics
    /// If a point's or closure point's divisor is not positive.
    pub fn from_integers(kind: GeneratorKind, numerators: impl IntoIterator<Item = BigInt>, divisor: BigInt) -> Self {
        assert!(kind.is_direction() || divisor.is_positive(), "a point's divisor must be positive");
        let divisor = if kind.is_direction() { BigInt::zero() } else { divisor };
        Self::from_row(kind, Row::from_big([divisor].into_iter().chain(numerators).collect()))
    }

    pub(crate) fn from_row(kind: GeneratorKind, row: Row) -> Self {
        Self { kind, row: if kind == GeneratorKind::Line { row.oriented() } else { row } }
    }

    /// The direction in which it lies from the origin. A line stays a line.
    pub(crate) fn direction(&self) -> Self {
        Self::from_row(self.kind.max(GeneratorKind::Ray), self.row.linear_part())
    }

    /// The part that it plays.
    pub fn kind(&self) -> GeneratorKind {
        self.kind
    }

    /// One coordinate, times the [`divisor`](Self::divisor) if it has one.
    pub fn numerator(&self, variable: usize) -> BigInt {
        self.row.get(variable + 1)
    }

    /// The common denominator of a point's or closure point's coordinates; zero for a direction.
    pub fn divisor(&self) -> BigInt {
        self.row.get(0)
    }

    /// The smallest dimension of a space that holds it; zero for the origin and for a zero direction.
    pub fn dimension(&self) -> usize {
        self.row.len() - 1
    }

    /// Its coordinates in a space of the given dimension.
    pub fn coordinates(&self, dimension: usize) -> Vec<BigRational> {
        let divisor = if self.kind.is_direction() { BigInt::one() } else { self.divisor() };
        (0..dimension).map(|variable| BigRational::new(self.numerator(variable), divisor.clone())).collect()
    }
}

impl fmt::Display for Generator {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let coordinates: Vec<String> =
            self.coordinates(self.dimension().max(1)).iter().map(ToString::to_string).collect();
        write!(out, "{}({})", self.kind.name(), coordinates.join(", "))
    }
}

impl fmt::Debug for Generator {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
