//! Linear expressions in floating point.

use nnc_polyhedra::LinearExpr;

use crate::geometry::float;

/// A sum that is this small beside its terms is taken for zero, so that a point on a face stays on it.
const CANCELLED: f64 = 1e-10;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Form {
    pub terms: Vec<(usize, f64)>,
    pub constant: f64,
}

impl Form {
    pub fn new(expr: &LinearExpr) -> Self {
        let terms = expr.terms().map(|(variable, factor)| (variable, float(factor))).collect();
        Self { terms, constant: float(expr.constant()) }
    }

    pub fn at(&self, point: &[f64]) -> f64 {
        let (mut sum, mut size) = (self.constant, self.constant.abs());
        for &(variable, factor) in &self.terms {
            let term = factor * point[variable];
            sum += term;
            size += term.abs();
        }
        if sum.abs() <= CANCELLED * size { 0.0 } else { sum }
    }

    /// Adds a multiple of its gradient to a vector.
    pub fn add_to(&self, vector: &mut [f64], multiple: f64) {
        self.terms.iter().for_each(|&(variable, factor)| vector[variable] += multiple * factor);
    }
}
