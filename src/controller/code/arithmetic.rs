//! Linear tests on 32-bit inputs that are exact and cannot overflow 64 bits, however large their coefficients.
//!
//! A coefficient is written in *limbs*, digits of a base that is small enough for one digit's sum to fit. Carrying
//! with floor division from the lowest limb up leaves the total divided by a power of the base, rounded down, and
//! that is negative exactly when the total is. Ordinary models need one limb, and so no division.

use nnc_polyhedra::{BigInt, Constraint, Relation};
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// No constant of a limb exceeds 2^61, and neither does the rest of its sum.
const HALF_BITS: u32 = 61;
const INPUT_BITS: u32 = 31;

/// `constant + coefficients·inputs`.
pub(super) struct Limb {
    pub constant: i64,
    pub coefficients: Vec<i64>,
}

/// Tests of the form "the sum is not negative", each with the same number of limbs, lowest first.
pub(super) struct Tests {
    pub base: i64,
    pub limbs: usize,
    pub rows: Vec<Vec<Limb>>,
}

impl Tests {
    /// The inequalities over values that are given as integer multiples of `1 / scale`.
    pub fn new(inequalities: &[Constraint], inputs: usize, scale: u32) -> Self {
        // The carry is smaller than one more product would be.
        let base = 1i64 << (HALF_BITS - INPUT_BITS - (inputs + 1).next_power_of_two().ilog2());
        let mut rows: Vec<Vec<Limb>> = Vec::new();
        let sums: Vec<_> = inequalities.iter().map(|inequality| over_integers(inequality, inputs, scale)).collect();
        let mut limbs = 1;
        while let Some((constant, coefficients)) = sums.get(rows.len()) {
            match split(constant.clone(), coefficients.clone(), base, limbs) {
                Some(row) => rows.push(row),
                None => (limbs, rows) = (limbs + 1, Vec::new()),
            }
        }
        Self { base, limbs, rows }
    }
}

/// The constant and coefficients of a non-strict inequality with the same integer solutions.
fn over_integers(inequality: &Constraint, inputs: usize, scale: u32) -> (BigInt, Vec<BigInt>) {
    let coefficients: Vec<BigInt> = (0..inputs).map(|input| inequality.coefficient(input)).collect();
    let divisor = coefficients.iter().fold(BigInt::zero(), |gcd, value| gcd.gcd(value)).max(BigInt::one());
    let constant = inequality.constant() * scale - u8::from(inequality.relation() == Relation::Greater);
    (constant.div_floor(&divisor), coefficients.iter().map(|value| value / &divisor).collect())
}

/// The sum in so many limbs, if the highest is small enough then.
fn split(mut constant: BigInt, mut coefficients: Vec<BigInt>, base: i64, limbs: usize) -> Option<Vec<Limb>> {
    let (base, mut row) = (BigInt::from(base), Vec::new());
    let digit = |value: &mut BigInt| {
        let (rest, digit) = value.div_mod_floor(&base);
        *value = rest;
        digit.to_i64()
    };
    for _ in 1..limbs {
        let coefficients = coefficients.iter_mut().map(digit).collect::<Option<_>>()?;
        row.push(Limb { constant: digit(&mut constant)?, coefficients });
    }
    let coefficients = coefficients.iter().map(|value| value.to_i64().filter(|_| value.abs() <= base));
    let constant = constant.to_i64().filter(|value| value.unsigned_abs() <= 1 << HALF_BITS)?;
    row.push(Limb { constant, coefficients: coefficients.collect::<Option<_>>()? });
    Some(row)
}
