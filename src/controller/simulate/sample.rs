//! Random points of polyhedra, and where a straight line meets them.

use nnc_polyhedra::{BigRational, Generator, GeneratorKind, PieceSet, Polyhedron};
use num_traits::{Signed, Zero};
use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};

use crate::geometry::{Bound, fix_in_turn};

pub(super) type Point = Vec<BigRational>;

/// In more dimensions than this, even a box has too many corners to list.
const MOST_DIMENSIONS_FOR_CORNERS: usize = 6;

pub(super) fn ratio(above: i64, below: i64) -> BigRational {
    BigRational::new(above.into(), below.into())
}

/// A point of a non-empty piece. An `extreme` one is a corner, or close to a corner that the piece lacks.
pub(super) fn point_of<P: Polyhedron>(piece: &P, extreme: bool, random: &mut impl Rng) -> Point {
    if piece.dimension() > MOST_DIMENSIONS_FOR_CORNERS {
        return point_by_ranges(piece, extreme, random);
    }
    let (generators, dimension) = (piece.generators(), piece.dimension());
    let (directions, corners): (Vec<&Generator>, Vec<_>) = generators.iter().partition(|g| g.kind().is_direction());
    let points: Vec<&Generator> = corners.iter().copied().filter(|g| g.kind() == GeneratorKind::Point).collect();
    let mut point = points.choose(random).expect("the piece is not empty").coordinates(dimension);
    for _ in 0..if extreme { 1 } else { corners.len().min(3) } {
        let corner = corners.choose(random).expect("a point is a corner");
        let share = match corner.kind() {
            _ if !extreme => ratio(random.random_range(0..8), 8),
            GeneratorKind::Point => ratio(1, 1),
            _ => ratio(63, 64),
        };
        for (value, toward) in point.iter_mut().zip(corner.coordinates(dimension)) {
            *value += (toward - &*value) * &share;
        }
    }
    for direction in directions {
        let coordinates = direction.coordinates(dimension);
        let length = coordinates.iter().map(Signed::abs).max().filter(|length| !length.is_zero());
        if let Some(length) = length.filter(|_| random.random_bool(0.5)) {
            let least = if direction.kind() == GeneratorKind::Line { -16 } else { 0 };
            let factor = ratio(random.random_range(least..=16), 2) / length;
            point.iter_mut().zip(coordinates).for_each(|(value, step)| *value += step * &factor);
        }
    }
    point
}

/// The same, with one variable after another put somewhere in the range that is left to it.
fn point_by_ranges<P: Polyhedron>(piece: &P, extreme: bool, random: &mut impl Rng) -> Point {
    let mut variables: Vec<usize> = (0..piece.dimension()).collect();
    variables.shuffle(random);
    let choose = |_, least: Option<Bound>, most: Option<Bound>| {
        let fallback = most.as_ref().map_or(ratio(-4, 1), |most| &most.0 - ratio(8, 1));
        let start = least.map_or((fallback, false), |(value, is_attained)| (value, !is_attained));
        Span { start, end: most }.time(extreme, random).expect("the range is not empty")
    };
    fix_in_turn(piece, variables, choose).expect("the piece is not empty")
}

/// A time, and whether the moment just after it is meant. The derived order is that of time.
pub(super) type Moment = (BigRational, bool);

/// The times from `start` up to but without `end`, which is `None` if they never end.
pub(super) struct Span {
    pub start: Moment,
    pub end: Option<Moment>,
}

/// The way from a point at constant rates.
pub(super) struct Ray<P> {
    origin: Point,
    rates: Point,
    line: P,
}

impl<P: Polyhedron> Ray<P> {
    pub fn new(origin: &[BigRational], rates: Point) -> Self {
        let line = P::from_generators(origin.len(), &[Generator::point(origin), Generator::ray(&rates)]);
        Self { origin: origin.to_vec(), rates, line }
    }

    pub fn at(&self, time: &BigRational) -> Point {
        self.origin.iter().zip(&self.rates).map(|(value, rate)| value + rate * time).collect()
    }

    /// When it is in each piece of a set that it meets, in the order of their starts.
    pub fn spans(&self, set: &PieceSet<P>) -> Vec<Span> {
        let near = set.near(&self.line).filter(|(_, piece)| piece.may_intersect(&self.line));
        let mut spans: Vec<Span> = near.filter_map(|(_, piece)| self.span(&self.line.meet(piece))).collect();
        spans.sort_by(|a, b| a.start.cmp(&b.start));
        spans
    }

    /// The times of a convex part of the line.
    fn span(&self, part: &P) -> Option<Span> {
        let Some(axis) = self.rates.iter().position(|rate| !rate.is_zero()) else {
            return (!part.is_empty()).then(|| Span { start: Moment::default(), end: None });
        };
        let generators = part.generators();
        let times = generators.iter().filter(|generator| !generator.kind().is_direction()).map(|generator| {
            let value = BigRational::new(generator.numerator(axis), generator.divisor());
            ((value - &self.origin[axis]) / &self.rates[axis], generator.kind() == GeneratorKind::Point)
        });
        let times: Vec<(BigRational, bool)> = times.collect();
        let start = times.iter().map(|(time, is_included)| (time.clone(), !is_included)).min()?;
        Some(Span {
            start,
            end: times.into_iter().max().filter(|_| generators.iter().all(|g| !g.kind().is_direction())),
        })
    }

    /// The first moment at which it is outside a set, unless it stays for ever.
    pub fn leaves(&self, set: &PieceSet<P>) -> Option<Moment> {
        let mut reached = Moment::default();
        for span in self.spans(set) {
            if span.start <= reached {
                reached = reached.max(span.end?);
            }
        }
        Some(reached)
    }
}

/// The earlier of two moments, of which `None` is never.
pub(super) fn earlier(first: Option<Moment>, second: Option<Moment>) -> Option<Moment> {
    first.into_iter().chain(second).min()
}

impl Span {
    /// One of its times, unless it has none. An `extreme` one is at or close to one of its ends.
    pub fn time(&self, extreme: bool, random: &mut impl Rng) -> Option<BigRational> {
        let (start, start_is_open) = &self.start;
        let (end, end_is_closed) = self.end.clone().unwrap_or_else(|| (start + ratio(8, 1), true));
        if (end.clone(), end_is_closed) <= self.start {
            return None;
        }
        let share = if extreme { 64 * random.random_range(0..=1) } else { 8 * random.random_range(0..=8) };
        let share = share.clamp(i64::from(*start_is_open), 63 + i64::from(end_is_closed));
        Some(start + (end - start) * ratio(share, 64))
    }
}
