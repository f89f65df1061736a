//! The integer vector behind a constraint or a generator.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};
use smallvec::SmallVec;

/// Machine-word entries stay below this, so that no scalar product overflows `i128`.
pub(crate) const WORD_LIMIT: u64 = 1 << 57;

pub(crate) type Words = SmallVec<[i64; 8]>;

/// Entry 0 is the constant or the divisor, and entry `i + 1` belongs to variable `i`.
///
/// The form is canonical: coprime entries, no trailing zero past entry 0, words whenever they suffice.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Row {
    Words(Words),
    Big(Box<[BigInt]>),
}

impl Row {
    pub(crate) fn from_words(entries: &[i64]) -> Self {
        if entries.iter().any(|entry| entry.unsigned_abs() >= WORD_LIMIT) {
            return Self::from_big(entries.iter().map(|&entry| entry.into()).collect());
        }
        let length = entries.iter().rposition(|&entry| entry != 0).unwrap_or(0) + 1;
        let mut words = Words::from_slice(&entries[..length]);
        reduce_words(&mut words);
        Self::Words(words)
    }

    #[inline(never)]
    pub(crate) fn from_big(mut entries: Vec<BigInt>) -> Self {
        if let Some(words) = to_words(&entries) {
            return Self::from_words(&words);
        }
        let divisor = entries.iter().fold(BigInt::zero(), |gcd, entry| if gcd.is_one() { gcd } else { gcd.gcd(entry) });
        if !divisor.is_one() {
            entries.iter_mut().for_each(|entry| *entry /= &divisor);
        }
        Self::from_coprime(entries)
    }

    #[inline(never)]
    pub(crate) fn from_coprime(mut entries: Vec<BigInt>) -> Self {
        entries.truncate(entries.iter().rposition(|entry| !entry.is_zero()).unwrap_or(0) + 1);
        to_words(&entries).map_or_else(|| Self::Big(entries.into()), Self::Words)
    }

    /// A positive multiple of the vector with these entries and zeros elsewhere.
    pub(crate) fn from_rationals<'a>(entries: impl Iterator<Item = (usize, &'a BigRational)> + Clone) -> Self {
        let fractions = entries.clone().filter(|(_, value)| !value.is_integer());
        let scale = fractions.fold(BigInt::one(), |lcm, (_, value)| lcm.lcm(value.denom()));
        let mut dense = vec![BigInt::zero(); entries.clone().map(|(index, _)| index + 1).max().unwrap_or(1)];
        for (index, value) in entries {
            dense[index] =
                if scale.is_one() { value.numer().clone() } else { value.numer() * (&scale / value.denom()) };
        }
        Self::from_big(dense)
    }

    pub(crate) fn sum<'a>(rows: impl Iterator<Item = &'a Row> + Clone, width: usize) -> Self {
        Self::from_big((0..width).map(|index| rows.clone().map(|row| row.get(index)).sum()).collect())
    }

    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Words(entries) => entries.len(),
            Self::Big(entries) => entries.len(),
        }
    }

    #[inline(never)]
    pub(crate) fn get(&self, index: usize) -> BigInt {
        match self {
            Self::Words(entries) => entries.get(index).copied().unwrap_or(0).into(),
            Self::Big(entries) => entries.get(index).cloned().unwrap_or_default(),
        }
    }

    pub(crate) fn sign(&self, index: usize) -> Ordering {
        match self {
            Self::Words(entries) => entries.get(index).map_or(Ordering::Equal, |entry| entry.cmp(&0)),
            Self::Big(entries) => entries.get(index).map_or(Ordering::Equal, sign),
        }
    }

    pub(crate) fn negated(&self) -> Self {
        match self {
            Self::Words(entries) => Self::Words(entries.iter().map(|entry| -entry).collect()),
            Self::Big(entries) => Self::Big(entries.iter().map(|entry| -entry).collect()),
        }
    }

    /// The row with entry 0 set to zero.
    pub(crate) fn linear_part(&self) -> Self {
        Self::from_big((0..self.len()).map(|index| if index == 0 { BigInt::zero() } else { self.get(index) }).collect())
    }

    /// The row or its negation, whichever has a positive first entry past entry 0.
    pub(crate) fn oriented(self) -> Self {
        let first = (1..self.len()).chain([0]).map(|index| self.sign(index)).find(|sign| sign.is_ne());
        if first == Some(Ordering::Less) { self.negated() } else { self }
    }

    /// The sign of the scalar product.
    #[inline]
    pub(crate) fn product_sign(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Words(left), Self::Words(right)) => {
                left.iter().zip(right).map(|(&a, &b)| i128::from(a) * i128::from(b)).sum::<i128>().cmp(&0)
            }
            _ => sign(&(0..self.len().min(other.len())).map(|index| self.get(index) * other.get(index)).sum()),
        }
    }
}

/// Divides the entries by their gcd.
pub(crate) fn reduce_words(entries: &mut [i64]) {
    // Zero wraps around to the largest number, so this is the least magnitude among the others.
    let least = entries.iter().map(|entry| entry.unsigned_abs().wrapping_sub(1)).min().unwrap_or(u64::MAX);
    let mut divisor = least.wrapping_add(1);
    if divisor <= 1 {
        return;
    }
    for entry in entries.iter().filter(|entry| **entry != 0) {
        let mut rest = entry.unsigned_abs() % divisor;
        while rest > 1 {
            (divisor, rest) = (rest, divisor % rest);
        }
        if rest == 1 {
            return;
        }
    }
    entries.iter_mut().for_each(|entry| *entry /= divisor as i64);
}

fn to_words(entries: &[BigInt]) -> Option<Words> {
    entries.iter().map(|entry| entry.to_i64().filter(|word| word.unsigned_abs() < WORD_LIMIT)).collect()
}

fn sign(value: &BigInt) -> Ordering {
    value.is_positive().cmp(&value.is_negative())
}
