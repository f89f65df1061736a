//! Linear tests on 32-bit inputs that are exact and cannot overflow 64 bits, however large their coefficients.
//!
//! A coefficient is written in digits of a base that is small enough for one digit's sum to fit. Carrying with floor
//! division from the lowest digit up leaves the total divided by a power of the base, rounded down, and that is negative
//! exactly when the total is. Ordinary models need one digit.

use nnc_polyhedra::{BigInt, BigRational, Constraint, Relation, Variable};
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// No constant of a digit exceeds 2^61, and neither does the rest of its sum.
const HALF_BITS: u32 = 61;
const INPUT_BITS: u32 = 31;

/// Tests of the form "the sum is not negative", each with the same number of digits, lowest first.
pub(super) struct Tests {
    pub digit_bits: u32,
    pub digits: usize,
    /// For each digit of each test.
    pub constants: Vec<i64>,
    /// For each of those, one for each input.
    pub coefficients: Vec<i64>,
}

/// `constant + coefficients·inputs`.
#[derive(Clone)]
struct Sum {
    constant: BigInt,
    coefficients: Vec<BigInt>,
}

impl Tests {
    /// The inequalities over values that are each given as an integer multiple of one over their scale.
    pub fn new(inequalities: &[Constraint], scales: &[BigRational]) -> Self {
        // The carry is smaller than one more product would be.
        let digit_bits = HALF_BITS - INPUT_BITS - (scales.len() + 1).next_power_of_two().ilog2();
        let sums: Vec<Sum> = inequalities.iter().map(|inequality| over_integers(inequality, scales)).collect();
        let in_digits = |digits: usize| {
            let mut tests = Self { digit_bits, digits, constants: Vec::new(), coefficients: Vec::new() };
            sums.iter().try_for_each(|sum| tests.add(sum.clone()))?;
            Some(tests)
        };
        (1..).find_map(in_digits).expect("enough digits hold any number")
    }

    /// `None` if the sum's highest digit is too large.
    fn add(&mut self, mut sum: Sum) -> Option<()> {
        let base = BigInt::one() << self.digit_bits;
        let digit = |value: &mut BigInt| {
            let (rest, digit) = value.div_mod_floor(&base);
            *value = rest;
            digit.to_i64().expect("it is below the base")
        };
        for _ in 1..self.digits {
            self.constants.push(digit(&mut sum.constant));
            self.coefficients.extend(sum.coefficients.iter_mut().map(digit));
        }
        self.constants.push(sum.constant.to_i64().filter(|value| value.unsigned_abs() <= 1 << HALF_BITS)?);
        for value in &sum.coefficients {
            self.coefficients.push(value.to_i64().filter(|_| value.abs() <= base)?);
        }
        Some(())
    }
}

/// A non-strict inequality with the same solutions among the integer inputs.
fn over_integers(inequality: &Constraint, scales: &[BigRational]) -> Sum {
    let inequality = inequality.substitute(|input| Variable(input) / &scales[input]);
    let coefficients: Vec<BigInt> = (0..scales.len()).map(|input| inequality.coefficient(input)).collect();
    let divisor = coefficients.iter().fold(BigInt::zero(), |gcd, value| gcd.gcd(value)).max(BigInt::one());
    let constant = inequality.constant() - u8::from(inequality.relation() == Relation::Greater);
    Sum {
        constant: constant.div_floor(&divisor),
        coefficients: coefficients.iter().map(|value| value / &divisor).collect(),
    }
}
