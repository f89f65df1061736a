//! A plant with controls in floating point, in coordinates that run from -1 to 1.

use lha_checker::steps::{ControlLaw, Frame, Side};
use lha_model::steps::simplex::dot;
use lha_model::steps::{Enclosure, Interval};
use nnc_polyhedra::LinearExpr;

use crate::geometry::float;

/// The cube is so much wider than the domain, so that each of the domain's sides cuts it.
const WIDER: f64 = 1.02;

/// The points at which a linear form is at most a bound.
#[derive(Clone, Debug)]
pub(super) struct Form {
    pub factors: Vec<f64>,
    pub bound: f64,
}

impl Form {
    /// The same points, by factors whose magnitudes add up to 1 unless they are next to nothing.
    pub fn normalised(self) -> Self {
        let norm = self.factors.iter().map(|it| it.abs()).sum::<f64>().max(1e-9);
        Self { factors: self.factors.iter().map(|it| it / norm).collect(), bound: self.bound / norm }
    }

    pub fn plus(&self, weight: f64, other: &Self, other_weight: f64) -> Self {
        let factors = self.factors.iter().zip(&other.factors).map(|(own, it)| weight * own + other_weight * it);
        Self { factors: factors.collect(), bound: weight * self.bound + other_weight * other.bound }
    }

    /// Moved inward by as much as errors in the coordinates can come to, or outward if `sign` is -1.
    pub fn tightened(mut self, errors: &[f64], sign: f64) -> Self {
        self.bound -= sign * self.factors.iter().zip(errors).map(|(it, error)| it.abs() * error).sum::<f64>();
        self
    }
}

/// One period: a matrix, a shift, and vectors of which any multiples from -1 to 1 are added.
pub(super) struct Step {
    pub matrix: Vec<Vec<f64>>,
    pub shift: Vec<f64>,
    spreads: Vec<Vec<f64>>,
}

impl Step {
    /// Where every result satisfies a form.
    pub fn before(&self, form: &Form) -> Form {
        let factor = |column: usize| form.factors.iter().zip(&self.matrix).map(|(it, row)| it * row[column]).sum();
        let spread: f64 = self.spreads.iter().map(|spread| dot(&form.factors, spread).abs()).sum();
        let bound = form.bound - dot(&form.factors, &self.shift) - spread;
        Form { factors: (0..self.shift.len()).map(factor).collect(), bound }.normalised()
    }
}

pub(super) struct Chart<'a> {
    pub frame: &'a Frame,
    /// In steps of the frame.
    middles: Vec<f64>,
    pub radii: Vec<f64>,
    /// The errors of the readings.
    pub noise: Vec<f64>,
}

/// The middle and the radius of an interval.
pub(super) fn ball(values: &Interval) -> (f64, f64) {
    let (low, high) = values.ends().map_or((f64::NAN, f64::NAN), |(low, high)| (float(low), float(high)));
    (low.midpoint(high), (high - low) / 2.0)
}

impl<'a> Chart<'a> {
    pub fn new(frame: &'a Frame, tolerances: &[i64]) -> Self {
        let radius = |at: usize| WIDER * frame.domain[at].width() as f64 / 2.0 + tolerances[at] as f64 + 1.0;
        let radii: Vec<f64> = (0..frame.dimension()).map(radius).collect();
        let noise = tolerances.iter().zip(&radii).map(|(&error, radius)| error as f64 / radius).collect();
        Self { frame, middles: frame.domain.iter().map(|span| span.middle() as f64).collect(), radii, noise }
    }

    pub fn size(&self) -> usize {
        self.radii.len()
    }

    /// The middle and the radius of a coordinate, in the model's units.
    fn axis(&self, at: usize) -> (f64, f64) {
        let scale = float(&self.frame.scales[at]);
        (self.middles[at] / scale, self.radii[at] / scale)
    }

    /// The factors of an expression, and its value in the middle.
    fn linear(&self, expr: &LinearExpr) -> (Vec<f64>, f64) {
        let (mut factors, mut middle) = (vec![0.0; self.size()], float(expr.constant()));
        for (at, factor) in expr.terms().filter(|(at, _)| *at < self.size()) {
            factors[at] = float(factor) * self.axis(at).1;
            middle += float(factor) * self.axis(at).0;
        }
        (factors, middle)
    }

    /// Where an expression is not negative.
    pub fn form(&self, expr: &LinearExpr) -> Form {
        let (factors, bound) = self.linear(expr);
        Form { factors: factors.iter().map(|it| -it).collect(), bound }.normalised()
    }

    /// The middle and the radius of some values of a coordinate.
    pub fn ball(&self, at: usize, values: &Interval) -> (f64, f64) {
        let ((middle, radius), (origin, unit)) = (ball(values), self.axis(at));
        ((middle - origin) / unit, radius / unit)
    }

    /// The step of a map, whose further coordinates are pushes within some ranges.
    pub fn step(&self, map: &Enclosure, pushes: &[Interval]) -> Step {
        let size = self.size();
        let mut step =
            Step { matrix: Vec::new(), shift: Vec::new(), spreads: vec![vec![0.0; size]; size + pushes.len()] };
        for at in 0..size {
            let ((factors, middle), unit) = (self.linear(&map.rows[at]), self.axis(at).1);
            let (offset, spread) = self.ball(at, &map.offsets[at]);
            step.matrix.push(factors.iter().map(|factor| factor / unit).collect());
            step.shift.push(middle / unit + offset);
            step.spreads[at][at] = spread;
            for (push, (middle, radius)) in (size..).zip(pushes.iter().map(ball)) {
                let factor = float(&map.rows[at].coefficient(push)) / unit;
                step.shift[at] += factor * middle;
                step.spreads[push][at] = factor * radius;
            }
        }
        step
    }

    pub fn of_side(&self, side: &Side) -> Form {
        let factors: Vec<f64> = side.factors.iter().map(|&factor| factor.into()).collect();
        let bound = side.bound as f64 - dot(&factors, &self.middles);
        Form { factors: factors.iter().zip(&self.radii).map(|(it, radius)| it * radius).collect(), bound }.normalised()
    }

    /// A side with short numbers that implies a form within the cube.
    pub fn side(&self, form: &Form) -> Side {
        let slopes: Vec<f64> = form.factors.iter().zip(&self.radii).map(|(it, radius)| it / radius).collect();
        let steepest = slopes.iter().fold(0.0, |most: f64, slope| most.max(slope.abs()));
        let unit = f64::from(ControlLaw::LARGEST_FACTOR) / steepest.max(1e-18);
        let whole: Vec<f64> = slopes.iter().map(|slope| (slope * unit).round()).collect();
        let lost: f64 = (0..self.size()).map(|at| (whole[at] - slopes[at] * unit).abs() * self.radii[at]).sum();
        let bound = (form.bound.clamp(-2.0, 2.0) * unit - lost + dot(&whole, &self.middles)).floor() - 1.0;
        Side { factors: whole.iter().map(|&factor| factor as i32).collect(), bound: bound.clamp(-1e18, 1e18) as i64 }
    }
}
