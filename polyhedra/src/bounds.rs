//! Outward-rounded bounding boxes: a filter that saves exact work and never decides an answer.

use num_rational::BigRational;
use num_traits::ToPrimitive;
use smallvec::SmallVec;

use crate::row::{Row, Words};
use crate::{Generator, GeneratorKind};

/// The relative widening of each bound. It dwarfs three roundings in any rounding mode.
const SLACK: f64 = 1.0 / (1u64 << 46) as f64;
/// Magnitudes are clamped to `1/RANGE ..= RANGE`, or zero. Clamping keeps the order, and that is all a filter needs.
const RANGE: f64 = 1e100;

/// A box around a polyhedron. Its tests err only toward "may".
#[derive(Clone, Debug)]
pub struct Bounds {
    pub(crate) ranges: SmallVec<[[f64; 2]; 4]>,
}

impl Bounds {
    /// The box around the polyhedron with these generators.
    pub fn around(dimension: usize, generators: &[Generator]) -> Self {
        let mut bounds = Self::empty(dimension);
        generators.iter().for_each(|generator| bounds.add(&generator.row, generator.kind() == GeneratorKind::Line));
        bounds.widened()
    }

    pub(crate) fn empty(dimension: usize) -> Self {
        Self { ranges: SmallVec::from_elem([f64::INFINITY, f64::NEG_INFINITY], dimension) }
    }

    pub(crate) fn add(&mut self, generator: &Row, is_line: bool) {
        match generator {
            Row::Words(words) if words.len() > self.ranges.len() => return self.add_words(words, is_line),
            Row::Words(words) => {
                let mut padded = Words::from_slice(words);
                padded.resize(self.ranges.len() + 1, 0);
                return self.add_words(&padded, is_line);
            }
            Row::Big(_) => {}
        }
        for (variable, range) in self.ranges.iter_mut().enumerate() {
            let sign = generator.sign(variable + 1) as i64;
            if generator.sign(0).is_eq() {
                stretch(range, sign, is_line);
            } else {
                let value = BigRational::new_raw(generator.get(variable + 1), generator.get(0));
                let magnitude = value.to_f64().map_or(RANGE, f64::abs).clamp(1.0 / RANGE, RANGE);
                include(range, magnitude * sign as f64);
            }
        }
    }

    #[inline]
    pub(crate) fn add_words(&mut self, generator: &[i64], is_line: bool) {
        let entries = self.ranges.iter_mut().zip(&generator[1..]);
        if generator[0] == 0 {
            entries.for_each(|(range, &entry)| stretch(range, entry, is_line));
        } else {
            let scale = 1.0 / generator[0] as f64;
            entries.for_each(|(range, &entry)| include(range, entry as f64 * scale));
        }
    }

    pub(crate) fn widened(mut self) -> Self {
        for [low, high] in &mut self.ranges {
            *low *= 1.0 - SLACK.copysign(*low);
            *high *= 1.0 + SLACK.copysign(*high);
        }
        self
    }

    /// Whether the polyhedron is bounded. Unlike the other tests this is exact, since only a direction makes a bound infinite.
    pub(crate) fn is_finite(&self) -> bool {
        self.ranges.iter().flatten().all(|bound| bound.is_finite())
    }

    /// False only if the closures of the two polyhedra are disjoint.
    #[inline]
    pub fn may_touch(&self, other: &Self) -> bool {
        self.ranges.iter().zip(&other.ranges).all(|(a, b)| a[0] <= b[1] && b[0] <= a[1])
    }

    /// False only if the first polyhedron does not contain the second.
    #[inline]
    pub fn may_contain(&self, other: &Self) -> bool {
        self.may_contain_ranges(&other.ranges)
    }

    #[inline]
    pub(crate) fn may_contain_ranges(&self, ranges: &[[f64; 2]]) -> bool {
        self.ranges.iter().zip(ranges).all(|(outer, inner)| {
            outer[0] <= inner[0] * (1.0 + (4.0 * SLACK).copysign(inner[0]))
                && outer[1] >= inner[1] * (1.0 - (4.0 * SLACK).copysign(inner[1]))
        })
    }
}

#[inline]
fn include(range: &mut [f64; 2], value: f64) {
    range[0] = if value < range[0] { value } else { range[0] };
    range[1] = if value > range[1] { value } else { range[1] };
}

#[inline]
fn stretch(range: &mut [f64; 2], direction: i64, both_ways: bool) {
    if direction < 0 || both_ways && direction != 0 {
        range[0] = f64::NEG_INFINITY;
    }
    if direction > 0 || both_ways && direction != 0 {
        range[1] = f64::INFINITY;
    }
}
