//! The inner loops on big integers. A sum of products is built in place, so it allocates only its result.

use std::cmp::Ordering;

use dashu_int::ops::{Abs, BitTest, DivRem, Gcd, UnsignedAbs};
use dashu_int::{DoubleWord, IBig, Sign, UBig, Word};
use num_bigint::BigInt;

use crate::interrupt::spend;

/// About how many steps on words one step on big integers is worth.
const STEP: usize = 32;
/// The words of a sum that is built in place. Longer numbers are worth an allocation.
const CAPACITY: usize = 24;

/// A sum of products, in two's complement.
struct Sum {
    words: [Word; CAPACITY],
    length: usize,
}

impl Sum {
    #[inline]
    fn new() -> Self {
        Self { words: [0; CAPACITY], length: 0 }
    }

    /// Makes a sum that is 0 that of some products, each with a sign. False if one is too long.
    #[inline]
    fn fill<'a>(&mut self, factors: impl Iterator<Item = (Sign, &'a IBig, &'a IBig)> + Clone) -> bool {
        // One more word takes the sign and the carries of all the terms.
        self.length =
            1 + factors.clone().map(|(_, left, right)| words(left).len() + words(right).len()).max().unwrap_or(0);
        let Some(sum) = self.words.get_mut(..self.length) else { return false };
        for (sign, left, right) in factors {
            let (short, long) = if words(left).len() < words(right).len() { (left, right) } else { (right, left) };
            for (shift, &factor) in words(short).iter().enumerate() {
                if left.sign() * right.sign() == sign {
                    add_multiple(&mut sum[shift..], words(long), factor, Word::overflowing_add);
                } else {
                    add_multiple(&mut sum[shift..], words(long), factor, Word::overflowing_sub);
                }
            }
        }
        true
    }

    fn sign(&self) -> Ordering {
        match self.words[self.length - 1] >> (Word::BITS - 1) {
            0 if self.words[..self.length].iter().all(|&word| word == 0) => Ordering::Equal,
            0 => Ordering::Greater,
            _ => Ordering::Less,
        }
    }

    fn value(&mut self) -> IBig {
        let sign = if self.sign().is_lt() { Sign::Negative } else { Sign::Positive };
        let (all, mut carry) = (&mut self.words[..self.length], true);
        if sign == Sign::Negative {
            all.iter_mut().for_each(|word| (*word, carry) = (!*word).overflowing_add(carry.into()));
        }
        let length = all.iter().rposition(|&word| word != 0).map_or(0, |last| last + 1);
        IBig::from_parts(sign, UBig::from_words(&all[..length]))
    }
}

#[inline]
fn words(value: &IBig) -> &[Word] {
    value.as_sign_words().1
}

/// The words of the longest entry.
pub(super) fn length(row: &[IBig]) -> usize {
    row.iter().map(|entry| words(entry).len()).max().unwrap_or(0)
}

/// Adds a multiple of some words to others, or subtracts it.
#[inline(always)]
fn add_multiple(target: &mut [Word], source: &[Word], factor: Word, apply: fn(Word, Word) -> (Word, bool)) {
    let (low, high) = target.split_at_mut(source.len());
    let mut carry: Word = 0;
    for (word, &other) in low.iter_mut().zip(source) {
        let term = DoubleWord::from(other) * DoubleWord::from(factor) + DoubleWord::from(carry);
        let (result, overflows) = apply(*word, term as Word);
        (*word, carry) = (result, (term >> Word::BITS) as Word + Word::from(overflows));
    }
    for word in high {
        let (result, overflows) = apply(*word, carry);
        (*word, carry) = (result, overflows.into());
    }
}

#[inline]
fn terms<'a>(row: &'a [IBig], other: &'a [IBig]) -> impl Iterator<Item = (Sign, &'a IBig, &'a IBig)> + Clone {
    row.iter().zip(other).map(|(left, right)| (Sign::Positive, left, right))
}

#[inline(never)]
pub(super) fn product(row: &[IBig], other: &[IBig]) -> IBig {
    spend(STEP * row.len());
    let mut sum = Sum::new();
    if sum.fill(terms(row, other)) { sum.value() } else { row.iter().zip(other).map(|(a, b)| a * b).sum() }
}

#[inline(never)]
pub(super) fn product_sign(row: &[IBig], other: &[IBig]) -> Ordering {
    spend(STEP * row.len());
    let mut sum = Sum::new();
    if sum.fill(terms(row, other)) { sum.sign() } else { sign(&product(row, other)) }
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
    let sign = pivot_value.sign();
    for (entry, other) in target.iter_mut().zip(pivot) {
        let mut sum = Sum::new();
        let fits = sum.fill([(sign, &*entry, pivot_value), (-sign, other, value)].into_iter());
        *entry = if fits { sum.value() } else { (&*entry * pivot_value - other * value) * sign };
    }
}

/// Divides a row by a long number, or by that over a short one. False if nothing of the kind divides it.
#[inline(never)]
pub(super) fn divide_by_most_of(row: &mut [IBig], guess: IBig) -> bool {
    let surplus = |divisor: &IBig, rest: &IBig| {
        let surplus = IBig::from(denominator(rest, divisor)?);
        let (smaller, left) = divisor.div_rem(&surplus);
        left.is_zero().then_some((smaller, surplus))
    };
    (2..=length(row)).contains(&words(&guess).len()) && divide(row, guess.abs(), surplus)
}

/// The denominator of a fraction between -1 and 1, if its leading bits look as if that were short.
fn denominator(above: &IBig, below: &IBig) -> Option<u64> {
    let shift = below.bit_len().checked_sub(63)?;
    let leading = |value: &IBig| u64::try_from((value >> shift).unsigned_abs()).ok();
    let whole = leading(below)?;
    let (mut larger, mut smaller) = (whole, leading(above)?);
    while smaller >> 42 != 0 {
        (larger, smaller) = (smaller, larger % smaller);
    }
    // What is left is the error of the leading bits, to either side.
    Some((whole + larger / 2) / larger).filter(|&denominator| smaller >> 24 == 0 && denominator > 1)
}

/// Divides a row by a positive number. Where that leaves a rest, `lower` gives a factor of it to go on with, and the other
/// factor. If it gives none, the row stays as it was.
fn divide(row: &mut [IBig], mut divisor: IBig, lower: impl Fn(&IBig, &IBig) -> Option<(IBig, IBig)>) -> bool {
    let mut at = 0;
    while at < row.len() && !divisor.is_one() {
        let (quotient, rest) = (&row[at]).div_rem(&divisor);
        if rest.is_zero() {
            row[at] = quotient;
            at += 1;
        } else if let Some((smaller, surplus)) = lower(&divisor, &rest) {
            row[..at].iter_mut().for_each(|entry| *entry *= &surplus);
            divisor = smaller;
        } else {
            row[..at].iter_mut().for_each(|entry| *entry *= &divisor);
            return false;
        }
    }
    true
}

/// Divides a row by its gcd.
#[inline(never)]
pub(super) fn reduce(row: &mut [IBig]) {
    let mut entries = row.iter().filter(|entry| !entry.is_zero());
    if let Some(first) = entries.next() {
        let guess = Gcd::gcd(first, entries.next().unwrap_or(first));
        let lower = |divisor: &IBig, rest: &IBig| {
            let smaller = IBig::from(Gcd::gcd(divisor, rest));
            Some((smaller.clone(), divisor / smaller))
        };
        divide(row, guess.into(), lower);
    }
}

fn from_words(value: &IBig) -> BigInt {
    let digits =
        words(value).iter().flat_map(|&word| (0..Word::BITS).step_by(32).map(move |shift| (word >> shift) as u32));
    BigInt::new(if sign(value).is_lt() { num_bigint::Sign::Minus } else { num_bigint::Sign::Plus }, digits.collect())
}

#[inline(never)]
pub(super) fn to_public(value: &IBig) -> BigInt {
    i128::try_from(value).map_or_else(|_| from_words(value), BigInt::from)
}

#[inline(never)]
pub(super) fn from_public(value: &BigInt) -> IBig {
    i128::try_from(value).map_or_else(|_| IBig::from_le_bytes(&value.to_signed_bytes_le()), IBig::from)
}
