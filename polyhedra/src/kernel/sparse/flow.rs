//! Flows by elimination, in the space of the states and the delay.

use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::matrix::Matrix;
use super::simplex::System;
use crate::kernel::number::{Fits, Number};
use crate::row::Row;
use crate::{Constraint, Relation};

/// Rates that form a closed box, apart from variables that equalities tie to the others.
pub(super) struct RateBox {
    /// A corner and then the sides that start there, as directions of one scale, one after another.
    vectors: Row,
    count: usize,
}

impl RateBox {
    /// The constraints must be minimal, with their equalities in echelon form.
    pub fn recognise(dimension: usize, constraints: &[Constraint]) -> Option<Self> {
        let mut ranges: Vec<[Option<BigRational>; 2]> = vec![[None, None]; dimension];
        let mut definitions: Vec<Option<&Constraint>> = vec![None; dimension];
        for constraint in constraints {
            let variable = constraint.dimension() - 1;
            let factor = constraint.coefficient(variable);
            match constraint.relation() {
                Relation::Equal => definitions[variable] = Some(constraint),
                Relation::GreaterOrEqual if constraint.variables().count() == 1 => {
                    let end = usize::from(factor.is_negative());
                    ranges[variable][end] = Some(BigRational::new(-constraint.constant(), factor));
                }
                _ => return None,
            }
        }
        let zero = || vec![BigRational::zero(); dimension + 1];
        let mut vectors = vec![zero()];
        for variable in (0..dimension).filter(|&variable| definitions[variable].is_none()) {
            let [Some(low), Some(high)] = &ranges[variable] else { return None };
            let mut side = zero();
            side[variable + 1] = high - low;
            vectors[0][variable + 1] = low.clone();
            vectors.push(side);
        }
        for (variable, definition) in definitions.iter().enumerate() {
            let Some(expr) = definition.map(Constraint::expr) else { continue };
            for (index, vector) in vectors.iter_mut().enumerate() {
                let value = expr.evaluate(&vector[1..]);
                let rest = if index == 0 { value } else { value - expr.constant() };
                vector[variable + 1] = -rest / expr.coefficient(variable);
            }
        }
        Some(Self { count: vectors.len(), vectors: Row::from_rationals(vectors.iter().flatten().enumerate()) })
    }
}

impl<N: Number> Matrix<N> {
    #[inline(never)]
    fn slopes_along(&self, direction: &[N]) -> Vec<N::Product> {
        let mut padded = direction.to_vec();
        padded.resize(self.width, N::from(0));
        let mut slopes = Vec::new();
        N::append_products(&padded, &self.entries, &mut slopes);
        slopes
    }

    /// Lets a row follow a point that moves with this slope for the whole delay, which is the last column.
    #[inline(never)]
    fn shift(&mut self, row: usize, slope: &N::Product) -> Fits {
        let entry = self.row_mut(row).last_mut().expect("a row has a column for the delay");
        N::add(std::slice::from_mut(entry), &[N::narrow(-slope.clone())?])
    }

    /// Adds to each point every multiple of a direction from zero up to the delay.
    fn sweep(mut self, direction: &[N]) -> Fits<Self> {
        let slopes = self.slopes_along(direction);
        if let Some(equality) = self.crossing_equality(&slopes) {
            self.substitute(equality, &slopes)?;
            let mut mirror = self.row(equality).to_vec();
            N::negate(&mut mirror);
            self.relations[equality] = Relation::GreaterOrEqual;
            self.push(&mirror, Relation::GreaterOrEqual);
            match N::product_sign(&slopes[equality]).is_lt() {
                true => self.shift(equality, &slopes[equality])?,
                false => self.shift(slopes.len(), &-slopes[equality].clone())?,
            }
            return Ok(self);
        }
        let mut swept = self.clone();
        for (row, slope) in slopes.iter().enumerate().filter(|slope| N::product_sign(slope.1).is_lt()) {
            swept.shift(row, slope)?;
        }
        swept.with_combinations(&self, &slopes)
    }

    #[inline(never)]
    fn push_delay(&mut self, relation: Relation) {
        let mut delay = vec![N::from(0); self.width];
        delay[self.width - 1] = N::from(1);
        self.push(&delay, relation);
    }
}

impl<N: Number> System<N> {
    /// The points reached after a delay that stands in the relation to zero. The box is added one side at a time.
    pub fn flow_by_box(&self, rates: &RateBox, delay: Relation) -> Fits<Self> {
        let mut vectors = Vec::new();
        N::append_row(&mut vectors, &rates.vectors, rates.count * self.width)?;
        let (corner, sides) = vectors.split_at(self.width);
        let mut matrix = Matrix::padded(self, self.width + 1);
        for (row, slope) in matrix.slopes_along(corner).iter().enumerate() {
            matrix.shift(row, slope)?;
        }
        matrix.push_delay(delay);
        for side in sides.chunks_exact(self.width) {
            matrix = matrix.sweep(side)?;
        }
        matrix.eliminate(self.width)?.solved_within(self.width)
    }

    /// The same for any rates, with a variable for how far each coordinate moves. A delay of zero needs a polytope.
    pub fn flow(&self, rates: &Self, delay: Relation) -> Fits<Self> {
        let width = self.width;
        let mut matrix = Matrix::padded(self, 2 * width);
        for row in matrix.entries.chunks_exact_mut(2 * width) {
            let (state, movement) = row.split_at_mut(width);
            movement[..width - 1].clone_from_slice(&state[1..]);
            N::negate(movement);
        }
        let mut scaled = vec![N::from(0); 2 * width];
        for (row, relation) in Matrix::of(rates).rows() {
            scaled[width..].clone_from_slice(row);
            scaled[width..].rotate_left(1);
            matrix.push(&scaled, relation);
        }
        matrix.push_delay(delay);
        matrix.eliminate_all((width..2 * width).collect())?.solved_within(width)
    }
}
