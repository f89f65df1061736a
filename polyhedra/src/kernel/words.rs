//! The inner loops on machine words. Short rows get loops of a fixed length, and long rows skip their zeros.

use std::cmp::Ordering;

use num_integer::Integer;
use smallvec::SmallVec;

use super::number::{Fits, Overflow, Signs, Until};
use crate::row::{WORD_LIMIT, reduce_words};

/// A row is divided by its gcd only once an entry has grown this large.
pub(super) const REDUCE_FROM: u64 = 1 << 16;
/// A long row with up to this many entries that are not zero counts as sparse.
const MOST_TERMS: usize = 8;

/// Calls a function that is generic over the width if the rows are short, and otherwise evaluates the last expression.
macro_rules! by_width {
    ($width:expr, $short:ident $arguments:tt, $long:expr) => {
        match $width {
            3 => $short::<3> $arguments,
            4 => $short::<4> $arguments,
            5 => $short::<5> $arguments,
            6 => $short::<6> $arguments,
            7 => $short::<7> $arguments,
            _ => $long,
        }
    };
}

#[inline(always)]
fn product(row: &[i64], other: &[i64]) -> i128 {
    row.iter().zip(other).map(|(&a, &b)| i128::from(a) * i128::from(b)).sum()
}

#[inline(always)]
fn short_products<const WIDTH: usize>(row: &[i64], matrix: &[i64]) -> impl Iterator<Item = i128> {
    let row = *row.first_chunk::<WIDTH>().expect("the row has this width");
    matrix.as_chunks::<WIDTH>().0.iter().map(move |other| product(&row, other))
}

#[inline(always)]
fn long_products(row: &[i64], matrix: &[i64]) -> impl Iterator<Item = i128> {
    let mut terms = [0; MOST_TERMS];
    let mut count = MOST_TERMS + 1;
    if matrix.len() > 2 * row.len() {
        count = 0;
        for (at, &value) in row.iter().enumerate() {
            terms[count % MOST_TERMS] = at as u32;
            count += usize::from(value != 0);
        }
    }
    matrix.chunks_exact(row.len()).map(move |other| match count < MOST_TERMS {
        true => terms[..count].iter().map(|&at| i128::from(row[at as usize]) * i128::from(other[at as usize])).sum(),
        false => product(row, other),
    })
}

pub(super) fn append_products(row: &[i64], matrix: &[i64], out: &mut Vec<i128>) {
    fn short<const WIDTH: usize>(row: &[i64], matrix: &[i64], out: &mut Vec<i128>) {
        out.extend(short_products::<WIDTH>(row, matrix));
    }
    by_width!(row.len(), short(row, matrix, out), out.extend(long_products(row, matrix)));
}

pub(super) fn signs(row: &[i64], matrix: &[i64], until: Until) -> Signs<u64> {
    #[inline(always)]
    fn gather(products: impl Iterator<Item = i128>, until: Until) -> Signs<u64> {
        // Two plain tests compile to fewer instructions than `cmp` on 128 bits.
        let sign = |&product: &i128| match product {
            ..0 => Ordering::Less,
            0 => Ordering::Equal,
            _ => Ordering::Greater,
        };
        Signs::gather(products, sign, until)
    }
    fn short<const WIDTH: usize>(row: &[i64], matrix: &[i64], until: Until) -> Signs<u64> {
        gather(short_products::<WIDTH>(row, matrix), until)
    }
    by_width!(row.len(), short(row, matrix, until), gather(long_products(row, matrix), until))
}

/// A number with at least as many bits as any entry's magnitude.
#[inline(always)]
pub(super) fn magnitude(row: &[i64]) -> u64 {
    row.iter().fold(0, |bits, entry| bits | entry.unsigned_abs())
}

/// Replaces `target` by a positive multiple of `keep * target - remove * pivot`.
pub(super) fn combine(target: &mut [i64], keep: i128, pivot: &[i64], remove: i128) -> Fits {
    fn short<const WIDTH: usize>(target: &mut [i64], keep: i128, pivot: &[i64], remove: i128) -> Fits {
        combine_any(&mut target[..WIDTH], keep, &pivot[..WIDTH], remove)
    }
    by_width!(target.len(), short(target, keep, pivot, remove), combine_any(target, keep, pivot, remove))
}

#[inline(always)]
fn combine_any(target: &mut [i64], keep: i128, pivot: &[i64], remove: i128) -> Fits {
    let factors = u64::try_from(keep.unsigned_abs() | remove.unsigned_abs()).unwrap_or(u64::MAX);
    if u128::from(factors) * u128::from(magnitude(target) | magnitude(pivot)) >= u128::from(WORD_LIMIT / 2) {
        return combine_large(target, keep, pivot, remove);
    }
    for (entry, other) in target.iter_mut().zip(pivot) {
        *entry = *entry * keep as i64 - other * remove as i64;
    }
    if magnitude(target) >= REDUCE_FROM {
        reduce_words(target);
    }
    Ok(())
}

#[inline(never)]
fn combine_large(target: &mut [i64], mut keep: i128, pivot: &[i64], mut remove: i128) -> Fits {
    let common = gcd_large(keep.unsigned_abs(), remove.unsigned_abs()) as i128;
    if common > 1 {
        (keep, remove) = (keep / common, remove / common);
    }
    if (keep.unsigned_abs() | remove.unsigned_abs()) >> 69 != 0 {
        return Err(Overflow);
    }
    let exact: SmallVec<[i128; 16]> =
        target.iter().zip(pivot).map(|(&a, &b)| i128::from(a) * keep - i128::from(b) * remove).collect();
    let divisor = exact.iter().fold(0, |gcd, entry| if gcd == 1 { 1 } else { gcd_large(entry.unsigned_abs(), gcd) });
    for (entry, exact) in target.iter_mut().zip(exact) {
        let reduced = if divisor > 1 { exact / divisor as i128 } else { exact };
        if reduced.unsigned_abs() >= u128::from(WORD_LIMIT) {
            return Err(Overflow);
        }
        *entry = reduced as i64;
    }
    Ok(())
}

fn gcd_large(mut a: u128, mut b: u128) -> u128 {
    while b != 0 && (a | b) >> 64 != 0 {
        (a, b) = (b, a % b);
    }
    if b == 0 { a } else { Integer::gcd(&(b as u64), &(a as u64 % b as u64)).into() }
}
