//! Closed sets with whole-numbered borders.

use std::ops::{Deref, DerefMut};

use serde::{Deserialize, Serialize};

/// The real numbers between two whole ones. An end that is [`Span::FAR`] from zero stands for none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(from = "[Option<i64>; 2]", into = "[Option<i64>; 2]")]
pub struct Span {
    pub low: i64,
    pub high: i64,
}

impl Span {
    pub const FAR: i64 = 1 << 60;
    pub const ALL: Self = Self { low: -Self::FAR, high: Self::FAR };

    /// The least span around these ends.
    #[inline]
    pub fn around(low: i128, high: i128) -> Self {
        let far = i128::from(Self::FAR);
        Self { low: low.clamp(-far, far - 1) as i64, high: high.clamp(1 - far, far) as i64 }
    }

    #[inline]
    pub fn point(value: i64) -> Self {
        Self::around(value.into(), value.into())
    }

    #[inline]
    pub fn least(self) -> Option<i64> {
        (self.low > -Self::FAR).then_some(self.low)
    }

    #[inline]
    pub fn greatest(self) -> Option<i64> {
        (self.high < Self::FAR).then_some(self.high)
    }

    #[inline]
    pub fn is_bounded(self) -> bool {
        self.least().is_some() && self.greatest().is_some()
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    #[inline]
    pub fn width(self) -> i64 {
        self.high - self.low
    }

    #[inline]
    pub fn middle(self) -> i64 {
        self.low.midpoint(self.high)
    }

    #[inline]
    pub fn contains(self, other: Self) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    #[inline]
    pub fn meet(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    #[inline]
    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// All sums of a number of each.
    #[inline]
    pub fn plus(self, other: Self) -> Self {
        let low = if self.low.min(other.low) == -Self::FAR { -Self::FAR } else { self.low + other.low };
        let high = if self.high.max(other.high) == Self::FAR { Self::FAR } else { self.high + other.high };
        Self::around(low.into(), high.into())
    }
}

impl From<[Option<i64>; 2]> for Span {
    fn from([low, high]: [Option<i64>; 2]) -> Self {
        Self::around(low.map_or(i128::MIN, Into::into), high.map_or(i128::MAX, Into::into))
    }
}

impl From<Span> for [Option<i64>; 2] {
    fn from(span: Span) -> Self {
        [span.least(), span.greatest()]
    }
}

/// A span for each coordinate.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Cuboid(pub Vec<Span>);

impl Cuboid {
    pub fn all(dimension: usize) -> Self {
        Self(vec![Span::ALL; dimension])
    }

    pub fn is_void(&self) -> bool {
        self.iter().any(|span| span.is_empty())
    }

    pub fn holds(&self, other: &Self) -> bool {
        self.iter().zip(other.iter()).all(|(own, other)| own.contains(*other))
    }

    pub fn meets(&self, other: &Self) -> bool {
        self.iter().zip(other.iter()).all(|(own, other)| !own.meet(*other).is_empty())
    }

    pub fn meet(&self, other: &Self) -> Self {
        self.iter().zip(other.iter()).map(|(own, other)| own.meet(*other)).collect()
    }

    pub fn hull(&self, other: &Self) -> Self {
        self.iter().zip(other.iter()).map(|(own, other)| own.hull(*other)).collect()
    }

    /// With each coordinate off by up to its error.
    pub fn blurred(&self, errors: &[i64]) -> Self {
        let blurred = |(span, &error): (&Span, &i64)| span.plus(Span::around((-error).into(), error.into()));
        self.iter().zip(errors).map(blurred).collect()
    }

    /// With another span for one coordinate.
    pub fn with(&self, variable: usize, span: Span) -> Self {
        let mut changed = self.clone();
        changed[variable] = span;
        changed
    }

    /// Its closed parts below a value of a coordinate, and above it.
    pub fn halves(&self, variable: usize, at: i64) -> [Self; 2] {
        let sides = [Span::from([None, Some(at)]), Span::from([Some(at), None])];
        sides.map(|side| self.with(variable, self[variable].meet(side)))
    }
}

impl Deref for Cuboid {
    type Target = [Span];

    #[inline]
    fn deref(&self) -> &[Span] {
        &self.0
    }
}

impl DerefMut for Cuboid {
    #[inline]
    fn deref_mut(&mut self) -> &mut [Span] {
        &mut self.0
    }
}

impl FromIterator<Span> for Cuboid {
    fn from_iter<I: IntoIterator<Item = Span>>(spans: I) -> Self {
        Self(spans.into_iter().collect())
    }
}

/// The points at which a linear form is at most a bound. As a *score*, it is the form less the bound.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Side {
    pub factors: Vec<i32>,
    pub bound: i64,
}

impl Side {
    /// Factors stay below this, so that they can be subtracted.
    pub const LARGEST_FACTOR: i32 = 1 << 29;

    /// Where this score is at most another.
    pub fn below(&self, other: &Self) -> Self {
        let factors = self.factors.iter().zip(&other.factors).map(|(own, other)| own - other);
        Self { factors: factors.collect(), bound: self.bound - other.bound }
    }
}

/// A convex set: the part of a cuboid that some sides leave.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Shape {
    pub cuboid: Cuboid,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sides: Vec<Side>,
}

impl Shape {
    /// With each side moved outward by as much as errors in the coordinates can come to. Negative errors move it inward.
    pub fn blurred(&self, errors: &[i64]) -> Self {
        let side = |side: &Side| {
            let parts = side.factors.iter().zip(errors).map(|(&it, &error)| i128::from(it.abs()) * i128::from(error));
            Side { bound: Span::around(0, i128::from(side.bound) + parts.sum::<i128>()).high, ..side.clone() }
        };
        Self { cuboid: self.cuboid.blurred(errors), sides: self.sides.iter().map(side).collect() }
    }
}

impl From<Cuboid> for Shape {
    fn from(cuboid: Cuboid) -> Self {
        Self { cuboid, sides: Vec::new() }
    }
}
