//! Enclosures of the solutions of a mode's equation. A vector has a last entry of 1, which makes the equation z' = M·z.

use std::cell::OnceCell;

use lha_model::steps::{Ball, Matrix, exponential};
use nnc_polyhedra::{BigInt, BigRational, LinearExpr};
use num_traits::{One, Signed};

use super::symbols::ends;
use crate::verification::real::work::{BALL, Work};

/// The degree of the series for a time that is shorter than two ticks.
const DEGREE: u32 = 18;
/// No wait is longer than 2 to this power of ticks.
const LEVELS: usize = 56;
/// An exponential is given up once an entry has so many binary digits before the point.
const MOST_BITS: u64 = 128;

pub(super) struct Propagator {
    matrix: Matrix,
    /// A power of two that, times the norm of the matrix, is at most 1/4.
    tick: BigRational,
    leaps: Powers,
    /// Those of the matrix with magnitudes off its diagonal. They bound how the size of each rate develops.
    growths: Powers,
}

/// The exponential of a matrix, and its repeated squares. A few of them reach any time, so errors are passed on seldom.
struct Powers {
    exponent: Matrix,
    squares: Vec<OnceCell<Option<Matrix>>>,
}

impl Propagator {
    pub fn new(rates: &[LinearExpr]) -> Self {
        let size = rates.len();
        let matrix = Matrix::from_fn(size + 1, |row, column| match rates.get(row) {
            Some(rate) if column == size => Ball::around(rate.constant()),
            Some(rate) => Ball::around(&rate.coefficient(column)),
            None => Ball::default(),
        });
        let norm = matrix.0.iter().map(|row| ends(&total_magnitude(row)).1.ceil().to_integer()).max();
        let tick = BigRational::new(BigInt::one(), BigInt::from(4) << norm.unwrap_or_default().bits());
        let powers = |matrix: &Matrix| Powers { exponent: matrix.times(&tick), squares: vec![OnceCell::new(); LEVELS] };
        let bounding = Matrix::from_fn(size + 1, |row, column| match &matrix.0[row][column] {
            entry if row == column => entry.clone(),
            entry => entry.magnitude(),
        });
        Self { leaps: powers(&matrix), growths: powers(&bounding), matrix, tick }
    }

    pub fn rates(&self, values: &[Ball], work: &Work) -> Vec<Ball> {
        apply(&self.matrix, values, work)
    }

    /// The values at all times from `earliest` to `latest`, which must be less than a tick apart.
    pub fn after(
        &self,
        values: &[Ball],
        earliest: &BigRational,
        latest: &BigRational,
        work: &Work,
    ) -> Option<Vec<Ball>> {
        if earliest.is_negative() || latest - earliest > self.tick {
            return None;
        }
        let ticks = (earliest / &self.tick).floor().to_integer();
        let mut values = values.to_vec();
        for level in (0..ticks.bits()).filter(|&level| ticks.bit(level)) {
            values = apply(self.leaps.at(level, work)?, &values, work);
        }
        let passed = &self.tick * ticks;
        if *latest == passed {
            return Some(values);
        }
        // Taylor's formula by Horner's rule. Its last term takes the values on the way, which change by less than
        // their norm, since exp(1/2) < 2.
        let rest = between(&(earliest - &passed), &(latest - &passed));
        let norm = total_magnitude(&values);
        let mut series: Vec<Ball> = values.iter().map(|value| value.widened(&norm)).collect();
        for degree in (1..=DEGREE).rev() {
            let factor = &rest * &Ball::around(&BigRational::new(BigInt::one(), degree.into()));
            series =
                values.iter().zip(self.rates(&series, work)).map(|(value, rate)| value + &(&factor * &rate)).collect();
        }
        Some(series)
    }

    /// A box around the values at all times up to a positive duration.
    pub fn sweep(&self, values: &[Ball], duration: &BigRational, work: &Work) -> Option<Vec<Ball>> {
        // No variable moves further than the integral of the bound on its speed. Within a tick that bound falls by
        // less than a factor exp(1/4) < 4/3, and each level doubles the time that the integral covers.
        let speeds: Vec<Ball> = self.rates(values, work).iter().map(Ball::magnitude).collect();
        let first = Ball::around(&(duration.min(&self.tick) * BigRational::new(4.into(), 3.into())));
        let mut reach: Vec<Ball> =
            apply(self.growths.at(0, work)?, &speeds, work).iter().map(|it| it * &first).collect();
        for level in 0..((duration / &self.tick).ceil().to_integer() - 1u8).bits() {
            reach = sum(&reach, &apply(self.growths.at(level, work)?, &reach, work));
        }
        Some(values.iter().zip(&reach).map(|(value, reach)| value.widened(reach)).collect())
    }
}

impl Powers {
    fn at(&self, level: u64, work: &Work) -> Option<&Matrix> {
        let product = BALL * self.exponent.size().pow(3);
        let new = || {
            let Some(lower) = level.checked_sub(1) else {
                work.spend(16 * product);
                return exponential(&self.exponent);
            };
            let root = self.at(lower, work).filter(|_| work.check().is_ok())?;
            work.spend(product);
            let is_small = |row: &Vec<Ball>| ends(&total_magnitude(row)).1.to_integer().bits() < MOST_BITS;
            Some(root * root).filter(|square| square.0.iter().all(is_small))
        };
        self.squares.get(level as usize)?.get_or_init(new).as_ref()
    }
}

/// A ball that holds two numbers.
pub(super) fn between(low: &BigRational, high: &BigRational) -> Ball {
    let half = |value: BigRational| Ball::around(&(value / BigInt::from(2)));
    half(low + high).widened(&half(high - low))
}

pub(super) fn sum(left: &[Ball], right: &[Ball]) -> Vec<Ball> {
    left.iter().zip(right).map(|(left, right)| left + right).collect()
}

fn total_magnitude(values: &[Ball]) -> Ball {
    values.iter().fold(Ball::default(), |sum, value| &sum + &value.magnitude())
}

fn apply(matrix: &Matrix, values: &[Ball], work: &Work) -> Vec<Ball> {
    work.spend(BALL * values.len().pow(2));
    matrix.apply(values)
}
