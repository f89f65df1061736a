//! The inner loops on big integers. A sum of products is built in place, so it allocates only its result.

use std::cmp::Ordering;

use dashu_int::ops::{Gcd, UnsignedAbs};
use dashu_int::{DoubleWord, IBig, Sign, UBig, Word};
use num_bigint::BigInt;

use crate::interrupt::spend;

/// About how many steps on words one step on big integers is worth.
const STEP: usize = 32;
/// The words of a sum that is built in place. Longer numbers are worth an allocation.
const CAPACITY: usize = 24;

/// A sum of products, as its positive and its negative part.
struct Sum {
    parts: [[Word; CAPACITY]; 2],
    length: usize,
}

impl Sum {
    /// `None` if a product is too long.
    #[inline]
    fn of<'a>(factors: impl Iterator<Item = (&'a IBig, &'a IBig)>) -> Option<Self> {
        let mut sum = Self { parts: [[0; CAPACITY]; 2], length: 0 };
        for (left, right) in factors {
            let ((left_sign, left), (right_sign, right)) = (left.as_sign_words(), right.as_sign_words());
            // One more word takes the carries of all the terms.
            sum.length = sum.length.max(left.len() + right.len() + 1);
            let part = sum.parts[usize::from(left_sign != right_sign)].get_mut(..sum.length)?;
            for (shift, &factor) in left.iter().enumerate() {
                add_multiple(&mut part[shift..], right, factor);
            }
        }
        Some(sum)
    }

    fn sign(&self) -> Ordering {
        let [positive, negative] = self.parts.each_ref().map(|part| part[..self.length].iter().rev());
        positive.cmp(negative)
    }

    fn value(&mut self) -> IBig {
        let sign = if self.sign().is_lt() { Sign::Negative } else { Sign::Positive };
        let [positive, negative] = &mut self.parts;
        let (larger, smaller) = if sign == Sign::Negative { (negative, positive) } else { (positive, negative) };
        let mut borrow = false;
        for (word, other) in larger[..self.length].iter_mut().zip(smaller) {
            let (difference, first) = word.overflowing_sub(*other);
            let (difference, second) = difference.overflowing_sub(borrow.into());
            *word = difference;
            borrow = first | second;
        }
        let length = larger[..self.length].iter().rposition(|&word| word != 0).map_or(0, |last| last + 1);
        IBig::from_parts(sign, UBig::from_words(&larger[..length]))
    }
}

/// The target must be long enough for the result.
#[inline]
fn add_multiple(target: &mut [Word], source: &[Word], factor: Word) {
    let (low, high) = target.split_at_mut(source.len());
    let mut carry: Word = 0;
    for (word, &other) in low.iter_mut().zip(source) {
        let sum =
            DoubleWord::from(other) * DoubleWord::from(factor) + DoubleWord::from(*word) + DoubleWord::from(carry);
        *word = sum as Word;
        carry = (sum >> Word::BITS) as Word;
    }
    for word in high {
        let (sum, overflows) = word.overflowing_add(carry);
        *word = sum;
        if !overflows {
            break;
        }
        carry = 1;
    }
}

#[inline(never)]
pub(super) fn product(row: &[IBig], other: &[IBig]) -> IBig {
    spend(STEP * row.len());
    match Sum::of(row.iter().zip(other)) {
        Some(mut sum) => sum.value(),
        None => row.iter().zip(other).map(|(a, b)| a * b).sum(),
    }
}

#[inline(never)]
pub(super) fn product_sign(row: &[IBig], other: &[IBig]) -> Ordering {
    spend(STEP * row.len());
    Sum::of(row.iter().zip(other)).map_or_else(|| sign(&product(row, other)), |sum| sum.sign())
}

#[inline]
pub(super) fn sign(value: &IBig) -> Ordering {
    match value.sign() {
        Sign::Negative => Ordering::Less,
        Sign::Positive if value.is_zero() => Ordering::Equal,
        Sign::Positive => Ordering::Greater,
    }
}

/// Replaces `target` by a positive multiple of `target - (value / pivot_value) * pivot`.
#[inline(never)]
pub(super) fn eliminate(target: &mut [IBig], value: &IBig, pivot: &[IBig], pivot_value: &IBig) {
    spend(4 * STEP * target.len());
    let (keep, add) =
        if sign(pivot_value).is_lt() { (-pivot_value, value.clone()) } else { (pivot_value.clone(), -value) };
    for (entry, other) in target.iter_mut().zip(pivot) {
        *entry = match Sum::of([(&*entry, &keep), (other, &add)].into_iter()) {
            Some(mut sum) => sum.value(),
            None => &*entry * &keep + other * &add,
        };
    }
    reduce(target);
}

/// Divides a row by its gcd.
#[inline(never)]
pub(super) fn reduce(row: &mut [IBig]) {
    let mut divisor = UBig::ZERO;
    for entry in row.iter().filter(|entry| !entry.is_zero()) {
        divisor = if divisor.is_zero() { entry.unsigned_abs() } else { Gcd::gcd(&divisor, entry) };
        if divisor.is_one() {
            return;
        }
    }
    if !divisor.is_zero() {
        let divisor = IBig::from_parts(Sign::Positive, divisor);
        row.iter_mut().for_each(|entry| *entry /= &divisor);
    }
}

#[inline(never)]
pub(super) fn to_public(value: &IBig) -> BigInt {
    i128::try_from(value).map_or_else(|_| BigInt::from_signed_bytes_le(&value.to_le_bytes()), BigInt::from)
}

#[inline(never)]
pub(super) fn from_public(value: &BigInt) -> IBig {
    i128::try_from(value).map_or_else(|_| IBig::from_le_bytes(&value.to_signed_bytes_le()), IBig::from)
}
