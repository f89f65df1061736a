//! What the whole numbers of a strategy mean.

use lha_model::polyhedra::{BigInt, BigRational, Constraint, LinearExpr, Variable};
use lha_model::steps::{Accuracy, Interval, LinearFlow, Tube};
use num_traits::Signed;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::{Cuboid, Shape, Side, Span};
use crate::formats::parse_number;

/// A grid for the coordinates, and how closely flows are followed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Frame {
    /// For each coordinate, how many steps make 1.
    #[serde(serialize_with = "write_numbers", deserialize_with = "read_numbers")]
    pub scales: Vec<BigRational>,
    /// It holds each state from which an affine flow is followed.
    pub domain: Cuboid,
    /// The parts into which the time between two decisions is cut.
    pub parts: usize,
    pub bits: u32,
}

fn write_numbers<S: Serializer>(numbers: &[BigRational], out: S) -> Result<S::Ok, S::Error> {
    out.collect_seq(numbers.iter().map(ToString::to_string))
}

fn read_numbers<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<BigRational>, D::Error> {
    Vec::<String>::deserialize(input)?.iter().map(|text| parse_number(text).map_err(de::Error::custom)).collect()
}

impl Frame {
    pub const MOST_PARTS: usize = 256;
    pub const MOST_BITS: u32 = 60;

    /// Whether it can be used for so many coordinates.
    pub fn fits(&self, dimension: usize) -> bool {
        [self.scales.len(), self.domain.len()] == [dimension; 2]
            && self.scales.iter().all(Signed::is_positive)
            && !self.domain.is_void()
            && (1..=Self::MOST_PARTS).contains(&self.parts)
            && self.bits <= Self::MOST_BITS
    }

    pub fn dimension(&self) -> usize {
        self.scales.len()
    }

    pub fn value(&self, variable: usize, steps: i64) -> BigRational {
        let scale = &self.scales[variable];
        BigRational::new(BigInt::from(steps) * scale.denom(), scale.numer().clone())
    }

    pub fn interval(&self, variable: usize, span: Span) -> Interval {
        let [low, high] = [span.least(), span.greatest()].map(|end| end.map(|steps| self.value(variable, steps)));
        Interval { low, high }
    }

    pub fn intervals(&self, cuboid: &Cuboid) -> Vec<Interval> {
        cuboid.iter().enumerate().map(|(variable, &span)| self.interval(variable, span)).collect()
    }

    pub fn bounds(&self, cuboid: &Cuboid) -> Vec<Constraint> {
        let intervals = self.intervals(cuboid).into_iter().enumerate();
        intervals.flat_map(|(variable, values)| values.constraints(&Variable(variable).into())).collect()
    }

    pub fn side(&self, side: &Side) -> Constraint {
        let terms = side.factors.iter().zip(&self.scales).map(|(&factor, scale)| scale * BigInt::from(factor));
        LinearExpr::new(terms.enumerate(), BigRational::default()).at_most(side.bound)
    }

    pub fn constraints(&self, shape: &Shape) -> Vec<Constraint> {
        self.bounds(&shape.cuboid).into_iter().chain(shape.sides.iter().map(|side| self.side(side))).collect()
    }

    /// Constant rates need just one part.
    pub fn tube(&self, flow: &LinearFlow, duration: &BigRational) -> Option<Tube> {
        let parts = if flow.has_constant_rates() { 1 } else { self.parts };
        Tube::new(flow, duration, Accuracy { domain: &self.intervals(&self.domain), parts, bits: self.bits })
    }
}
