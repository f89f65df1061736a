//! Numbers and matrices that are known within a radius. Both are whole multiples of one tiny fraction.

use std::ops::{Add, Mul};

use nnc_polyhedra::{BigInt, BigRational};
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::Interval;

/// The binary digits after the point.
pub(super) const BITS: u64 = 80;

/// A real number within a radius of a middle. Zero stays exact under every operation.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Ball {
    pub(super) middle: BigInt,
    pub(super) radius: BigInt,
}

impl Ball {
    pub fn around(value: &BigRational) -> Self {
        let (middle, rest) = (value.numer() << BITS).div_mod_floor(value.denom());
        Self { middle, radius: u8::from(!rest.is_zero()).into() }
    }

    pub fn is_zero(&self) -> bool {
        self.middle.is_zero() && self.radius.is_zero()
    }

    pub fn interval(&self) -> Interval {
        let value = |steps: BigInt| BigRational::new(steps, BigInt::one() << BITS);
        Interval::between(value(&self.middle - &self.radius), value(&self.middle + &self.radius))
    }

    /// An exact number that is at least its absolute value.
    pub fn magnitude(&self) -> Self {
        Self { middle: self.middle.abs() + &self.radius, radius: BigInt::zero() }
    }

    /// With the magnitude of another added to its radius.
    pub fn widened(&self, error: &Self) -> Self {
        Self { middle: self.middle.clone(), radius: &self.radius + error.magnitude().middle }
    }

    /// The sum of some products, rounded once.
    pub fn dot<'a>(pairs: impl IntoIterator<Item = (&'a Self, &'a Self)>) -> Self {
        let (mut middle, mut radius) = (BigInt::zero(), BigInt::zero());
        for (left, right) in pairs.into_iter().filter(|(left, right)| !left.is_zero() && !right.is_zero()) {
            middle += &left.middle * &right.middle;
            radius += (left.middle.abs() + &left.radius) * &right.radius + &left.radius * right.middle.abs();
        }
        let is_cut = |value: &BigInt| u8::from(value.trailing_zeros().is_some_and(|zeros| zeros < BITS));
        Self { radius: (&radius >> BITS) + is_cut(&radius) + is_cut(&middle), middle: middle >> BITS }
    }
}

impl Add for &Ball {
    type Output = Ball;

    fn add(self, other: Self) -> Ball {
        Ball { middle: &self.middle + &other.middle, radius: &self.radius + &other.radius }
    }
}

impl Mul for &Ball {
    type Output = Ball;

    fn mul(self, other: Self) -> Ball {
        Ball::dot([(self, other)])
    }
}

/// A square matrix, by rows.
#[derive(Clone, Debug)]
pub struct Matrix(pub Vec<Vec<Ball>>);

impl Matrix {
    pub fn from_fn(size: usize, entry: impl Fn(usize, usize) -> Ball) -> Self {
        Self((0..size).map(|row| (0..size).map(|column| entry(row, column)).collect()).collect())
    }

    pub fn identity(size: usize) -> Self {
        Self::from_fn(size, |row, column| Ball::around(&BigInt::from(u8::from(row == column)).into()))
    }

    pub fn size(&self) -> usize {
        self.0.len()
    }

    pub fn times(&self, factor: &BigRational) -> Self {
        let factor = Ball::around(factor);
        Self::from_fn(self.size(), |row, column| &self.0[row][column] * &factor)
    }

    /// The [magnitude](Ball::magnitude) of each entry.
    pub fn magnitudes(&self) -> Self {
        Self::from_fn(self.size(), |row, column| self.0[row][column].magnitude())
    }

    /// Its product with a vector, whose missing entries are zero.
    pub fn apply(&self, vector: &[Ball]) -> Vec<Ball> {
        self.0.iter().map(|row| Ball::dot(row.iter().zip(vector))).collect()
    }
}

impl Add for &Matrix {
    type Output = Matrix;

    fn add(self, other: Self) -> Matrix {
        Matrix::from_fn(self.size(), |row, column| &self.0[row][column] + &other.0[row][column])
    }
}

impl Mul for &Matrix {
    type Output = Matrix;

    fn mul(self, other: Self) -> Matrix {
        Matrix::from_fn(self.size(), |row, column| {
            Ball::dot(self.0[row].iter().zip(other.0.iter().map(|it| &it[column])))
        })
    }
}
