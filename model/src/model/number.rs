//! Exact numbers that stay in machine words while they can.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Pow, ToPrimitive};

/// A rational in lowest terms. `BigRational` alone would make reading several times slower.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Number {
    /// A numerator other than `i64::MIN`, and a positive denominator.
    Small(i64, i64),
    /// A value that does not fit `Small`.
    Big(Box<BigRational>),
}

impl Number {
    pub(crate) const ZERO: Self = Self::Small(0, 1);
    pub(crate) const ONE: Self = Self::Small(1, 1);

    /// Its value, if that is a whole number that fits a word.
    pub(crate) fn to_whole(&self) -> Option<i64> {
        if let Self::Small(value, 1) = self { Some(*value) } else { None }
    }

    /// The value of a number token, unless it takes more than `max_digits` digits.
    pub(crate) fn parse(token: &str, max_digits: usize) -> Option<Self> {
        if token.len() <= max_digits
            && let Ok(integer) = token.parse()
        {
            return Some(Self::Small(integer, 1));
        }
        let (mantissa, exponent) = token.split_once(['e', 'E']).unwrap_or((token, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let fraction = fraction.trim_end_matches('0');
        let digits = [whole, fraction].concat();
        let digits = digits.trim_start_matches('0');
        if digits.is_empty() {
            return Some(Self::ZERO);
        }
        let exponent = exponent.parse::<i64>().ok()?.checked_sub(fraction.len() as i64)?;
        let zeros = usize::try_from(exponent.unsigned_abs()).ok()?;
        let length =
            if exponent < 0 { digits.len().max(zeros.checked_add(1)?) } else { zeros.checked_add(digits.len())? };
        if length > max_digits {
            return None;
        }
        Some(if length <= 18 {
            let (digits, power) = (digits.parse::<i128>().ok()?, 10i128.pow(zeros as u32));
            if exponent < 0 { Self::reduced(digits, power) } else { Self::reduced(digits * power, 1) }
        } else {
            let (digits, power) = (digits.parse::<BigInt>().ok()?, Pow::pow(BigInt::from(10), zeros));
            if exponent < 0 { BigRational::new(digits, power) } else { BigRational::from(digits * power) }.into()
        })
    }

    fn reduced(mut numerator: i128, mut denominator: i128) -> Self {
        // Division is several times faster on single words.
        if let (Ok(small), Ok(by)) = (i64::try_from(numerator), i64::try_from(denominator))
            && small != i64::MIN
        {
            let divisor = if by == 1 { 1 } else { by.gcd(&(small % by)) };
            return Self::Small(small / divisor, by / divisor);
        }
        if denominator != 1 {
            let divisor = numerator.gcd(&denominator);
            (numerator, denominator) = (numerator / divisor, denominator / divisor);
        }
        match (i64::try_from(numerator), i64::try_from(denominator)) {
            (Ok(numerator), Ok(denominator)) if numerator != i64::MIN => Self::Small(numerator, denominator),
            _ => Self::Big(Box::new(BigRational::new_raw(numerator.into(), denominator.into()))),
        }
    }

    pub(crate) fn to_rational(&self) -> BigRational {
        match self {
            Self::Small(numerator, denominator) => BigRational::new_raw((*numerator).into(), (*denominator).into()),
            Self::Big(value) => (**value).clone(),
        }
    }

    pub(crate) fn is_zero(&self) -> bool {
        matches!(self, Self::Small(0, _))
    }

    /// The binary digits of its numerator or its denominator, whichever is longer.
    pub(crate) fn bits(&self) -> u64 {
        match self {
            Self::Small(numerator, denominator) => u64::from((numerator.abs() | denominator).ilog2()) + 1,
            Self::Big(value) => value.numer().bits().max(value.denom().bits()),
        }
    }

    pub(crate) fn numerator(&self) -> BigInt {
        match self {
            Self::Small(numerator, _) => (*numerator).into(),
            Self::Big(value) => value.numer().clone(),
        }
    }

    pub(crate) fn denominator(&self) -> Self {
        match self {
            Self::Small(_, denominator) => Self::Small(*denominator, 1),
            Self::Big(value) => BigRational::from(value.denom().clone()).into(),
        }
    }

    pub(crate) fn negated(&self) -> Self {
        match self {
            Self::Small(numerator, denominator) => Self::Small(-numerator, *denominator),
            Self::Big(value) => Self::Big(Box::new(-&**value)),
        }
    }

    /// `None` for zero.
    pub(crate) fn inverse(&self) -> Option<Self> {
        match self {
            Self::Small(0, _) => None,
            Self::Small(numerator, denominator) => Some(Self::Small(numerator.signum() * denominator, numerator.abs())),
            Self::Big(value) => Some(value.recip().into()),
        }
    }

    pub(crate) fn plus(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Small(0, _), value) | (value, Self::Small(0, _)) => value.clone(),
            (&Self::Small(a, b), &Self::Small(c, d)) => Self::reduced(wide(a, d) + wide(c, b), wide(b, d)),
            _ => (self.to_rational() + other.to_rational()).into(),
        }
    }

    pub(crate) fn times(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Small(1, 1), value) | (value, Self::Small(1, 1)) => value.clone(),
            (Self::Small(0, _), _) | (_, Self::Small(0, _)) => Self::ZERO,
            (&Self::Small(a, b), &Self::Small(c, d)) => Self::reduced(wide(a, c), wide(b, d)),
            _ => (self.to_rational() * other.to_rational()).into(),
        }
    }
}

fn wide(left: i64, right: i64) -> i128 {
    i128::from(left) * i128::from(right)
}

impl From<i64> for Number {
    fn from(value: i64) -> Self {
        BigInt::from(value).into()
    }
}

impl From<BigRational> for Number {
    fn from(value: BigRational) -> Self {
        match (value.numer().to_i64(), value.denom().to_i64()) {
            (Some(numerator), Some(denominator)) if numerator != i64::MIN => Self::Small(numerator, denominator),
            _ => Self::Big(Box::new(value)),
        }
    }
}

impl From<BigInt> for Number {
    fn from(value: BigInt) -> Self {
        value
            .to_i64()
            .filter(|&small| small != i64::MIN)
            .map_or_else(|| BigRational::from(value).into(), |small| Self::Small(small, 1))
    }
}

impl Ord for Number {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (&Self::Small(a, b), &Self::Small(c, d)) => wide(a, d).cmp(&wide(c, b)),
            _ => self.to_rational().cmp(&other.to_rational()),
        }
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
