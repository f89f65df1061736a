//! Row arithmetic, on machine words and on big integers.

use std::cmp::Ordering;
use std::fmt::Debug;
use std::ops::{AddAssign, Neg};

use dashu_int::ops::{Gcd, UnsignedAbs};
use dashu_int::{IBig, Sign, UBig};
use num_bigint::BigInt;
use num_integer::Integer;
use smallvec::SmallVec;

use crate::row::{Row, WORD_LIMIT, reduce_words};
use crate::{AffineMap, Bounds};

/// A number or a count outgrew its representation. The operation is run again on a larger one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Overflow;

pub(super) type Fits<T = ()> = Result<T, Overflow>;

/// A row is divided by its gcd only once an entry has grown this large.
const REDUCE_FROM: u64 = 1 << 12;

pub(super) trait Number: Clone + Debug + Ord + From<i8> + Neg<Output = Self> + Send + Sync + 'static {
    /// Wide enough for any scalar product.
    type Product: Clone + Ord + From<Self> + From<i8> + AddAssign + Neg<Output = Self::Product>;

    fn sign(&self) -> Ordering;
    fn product_sign(product: &Self::Product) -> Ordering;
    fn multiply(&self, other: &Self) -> Self::Product;
    fn narrow(product: Self::Product) -> Fits<Self>;

    /// Divides a row by its gcd.
    fn reduce(row: &mut [Self]);

    /// Visits the product of `row` with each row of `matrix`, until the visitor returns false.
    fn products(row: &[Self], matrix: &[Self], visit: impl FnMut(usize, Self::Product) -> bool);

    /// Replaces `target` by a positive multiple of `target - (value / pivot_value) * pivot`.
    fn eliminate(target: &mut [Self], value: &Self::Product, pivot: &[Self], pivot_value: &Self::Product) -> Fits;

    fn add(target: &mut [Self], other: &[Self]) -> Fits;

    /// Appends the row, padded to `width`.
    fn append_row(out: &mut Vec<Self>, row: &Row, width: usize) -> Fits;
    fn to_row(entries: &[Self]) -> Row;
    /// The row's entries, if they are of this type.
    fn borrow_row(row: &Row) -> Option<&[Self]>;

    /// Appends the product of the map's matrix, or its transpose, with `row`.
    fn append_mapped(out: &mut Vec<Self>, map: &AffineMap, transpose: bool, row: &[Self]) -> Fits;

    fn from_word(word: i64) -> Self;
    fn to_word(&self) -> Option<i64>;
    fn add_to_bounds(bounds: &mut Bounds, generator: &[Self], is_line: bool);

    fn all_products(row: &[Self], matrix: &[Self]) -> Vec<Self::Product> {
        let mut products = Vec::with_capacity(matrix.len() / row.len());
        Self::products(row, matrix, |_, product| {
            products.push(product);
            true
        });
        products
    }

    #[inline]
    fn negate(row: &mut [Self]) {
        row.iter_mut().for_each(|entry| *entry = -entry.clone());
    }
}

#[inline(always)]
fn fixed_products<const WIDTH: usize>(row: &[i64], matrix: &[i64], mut visit: impl FnMut(usize, i128) -> bool) {
    let row = &row[..WIDTH];
    for (index, other) in matrix.chunks_exact(WIDTH).enumerate() {
        if !visit(index, (0..WIDTH).map(|at| i128::from(row[at]) * i128::from(other[at])).sum()) {
            return;
        }
    }
}

impl Number for i64 {
    type Product = i128;

    #[inline]
    fn sign(&self) -> Ordering {
        self.cmp(&0)
    }

    #[inline]
    fn product_sign(product: &i128) -> Ordering {
        product.cmp(&0)
    }

    #[inline]
    fn multiply(&self, other: &i64) -> i128 {
        i128::from(*self) * i128::from(*other)
    }

    #[inline]
    fn narrow(product: i128) -> Fits<i64> {
        if product.unsigned_abs() < u128::from(WORD_LIMIT) { Ok(product as i64) } else { Err(Overflow) }
    }

    fn reduce(row: &mut [i64]) {
        reduce_words(row);
    }

    #[inline(always)]
    fn products(row: &[i64], matrix: &[i64], mut visit: impl FnMut(usize, i128) -> bool) {
        match row.len() {
            _ if matrix.is_empty() => {}
            3 => fixed_products::<3>(row, matrix, visit),
            4 => fixed_products::<4>(row, matrix, visit),
            5 => fixed_products::<5>(row, matrix, visit),
            6 => fixed_products::<6>(row, matrix, visit),
            width if matrix.len() == width => {
                visit(0, row.iter().zip(matrix).map(|(&a, &b)| i128::from(a) * i128::from(b)).sum());
            }
            width => {
                // Long rows are mostly zeros.
                let mut terms = SmallVec::<[(usize, i64); 16]>::new();
                row.iter().enumerate().filter(|term| *term.1 != 0).for_each(|(at, &value)| terms.push((at, value)));
                let terms = terms.as_slice();
                for (index, other) in matrix.chunks_exact(width).enumerate() {
                    if !visit(index, terms.iter().map(|&(at, value)| i128::from(value) * i128::from(other[at])).sum()) {
                        return;
                    }
                }
            }
        }
    }

    #[inline]
    fn eliminate(target: &mut [i64], value: &i128, pivot: &[i64], pivot_value: &i128) -> Fits {
        let (keep, remove) = if *pivot_value < 0 { (-pivot_value, -value) } else { (*pivot_value, *value) };
        let entries = target.iter().zip(pivot).fold(0, |bits, (a, b)| bits | a.unsigned_abs() | b.unsigned_abs());
        if (keep.unsigned_abs() | remove.unsigned_abs() | u128::from(entries)) >> 28 != 0 {
            return eliminate_large(target, keep, pivot, remove);
        }
        let mut magnitude = 0;
        for (entry, other) in target.iter_mut().zip(pivot) {
            *entry = *entry * keep as i64 - other * remove as i64;
            magnitude |= entry.unsigned_abs();
        }
        if magnitude >= REDUCE_FROM {
            reduce_words(target);
        }
        Ok(())
    }

    #[inline]
    fn add(target: &mut [i64], other: &[i64]) -> Fits {
        let mut magnitude = 0;
        for (entry, other) in target.iter_mut().zip(other) {
            *entry += other;
            magnitude |= entry.unsigned_abs();
        }
        if magnitude < WORD_LIMIT { Ok(()) } else { Err(Overflow) }
    }

    #[inline]
    fn append_row(out: &mut Vec<i64>, row: &Row, width: usize) -> Fits {
        assert!(row.len() <= width, "a constraint or generator lies outside the polyhedron's space");
        let Row::Words(words) = row else { return Err(Overflow) };
        let words = words.as_slice();
        out.extend((0..width).map(|at| words.get(at).copied().unwrap_or(0)));
        Ok(())
    }

    #[inline]
    fn borrow_row(row: &Row) -> Option<&[i64]> {
        if let Row::Words(words) = row { Some(words) } else { None }
    }

    fn to_row(entries: &[i64]) -> Row {
        Row::from_words(entries)
    }

    fn append_mapped(out: &mut Vec<i64>, map: &AffineMap, transpose: bool, row: &[i64]) -> Fits {
        let start = out.len();
        out.resize(start + 1 + if transpose { map.inputs() } else { map.outputs().len() }, 0);
        let sums = &mut out[start..];
        for entry in map.words().ok_or(Overflow)? {
            let (read, write) = entry.sides(transpose);
            sums[write] =
                row[read].checked_mul(entry.value).and_then(|term| term.checked_add(sums[write])).ok_or(Overflow)?;
        }
        let magnitude = |sums: &[i64]| sums.iter().fold(0, |bits, sum| bits | sum.unsigned_abs());
        if magnitude(sums) >= REDUCE_FROM {
            if magnitude(sums) >> 62 != 0 {
                return Err(Overflow);
            }
            reduce_words(sums);
        }
        if magnitude(sums) < WORD_LIMIT { Ok(()) } else { Err(Overflow) }
    }

    fn from_word(word: i64) -> i64 {
        word
    }

    fn to_word(&self) -> Option<i64> {
        Some(*self)
    }

    #[inline]
    fn add_to_bounds(bounds: &mut Bounds, generator: &[i64], is_line: bool) {
        bounds.add_words(generator, is_line);
    }
}

#[inline(never)]
fn eliminate_large(target: &mut [i64], mut keep: i128, pivot: &[i64], mut remove: i128) -> Fits {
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

impl Number for IBig {
    type Product = IBig;

    fn sign(&self) -> Ordering {
        self.cmp(&IBig::ZERO)
    }

    fn product_sign(product: &IBig) -> Ordering {
        Number::sign(product)
    }

    fn multiply(&self, other: &IBig) -> IBig {
        self * other
    }

    fn narrow(product: IBig) -> Fits<IBig> {
        Ok(product)
    }

    fn reduce(row: &mut [IBig]) {
        reduce_big(row);
    }

    fn products(row: &[IBig], matrix: &[IBig], mut visit: impl FnMut(usize, IBig) -> bool) {
        for (index, other) in matrix.chunks_exact(row.len()).enumerate() {
            let terms = row.iter().zip(other).filter(|(a, b)| !a.is_zero() && !b.is_zero());
            if !visit(index, terms.map(|(a, b)| a * b).sum()) {
                return;
            }
        }
    }

    fn eliminate(target: &mut [IBig], value: &IBig, pivot: &[IBig], pivot_value: &IBig) -> Fits {
        let common = IBig::from_parts(IBig::sign(pivot_value), Gcd::gcd(value, pivot_value));
        let (keep, remove) = (pivot_value / &common, value / &common);
        for (entry, other) in target.iter_mut().zip(pivot) {
            *entry = &*entry * &keep - other * &remove;
        }
        reduce_big(target);
        Ok(())
    }

    fn add(target: &mut [IBig], other: &[IBig]) -> Fits {
        target.iter_mut().zip(other).for_each(|(entry, other)| *entry += other);
        Ok(())
    }

    fn append_row(out: &mut Vec<IBig>, row: &Row, width: usize) -> Fits {
        assert!(row.len() <= width, "a constraint or generator lies outside the polyhedron's space");
        out.extend((0..width).map(|at| from_public(&row.get(at))));
        Ok(())
    }

    fn borrow_row(_: &Row) -> Option<&[IBig]> {
        None
    }

    fn to_row(entries: &[IBig]) -> Row {
        Row::from_big(entries.iter().map(|entry| BigInt::from_signed_bytes_le(&entry.to_le_bytes())).collect())
    }

    fn append_mapped(out: &mut Vec<IBig>, map: &AffineMap, transpose: bool, row: &[IBig]) -> Fits {
        let start = out.len();
        out.resize(start + 1 + if transpose { map.inputs() } else { map.outputs().len() }, IBig::ZERO);
        for entry in map.entries() {
            let (read, write) = entry.sides(transpose);
            out[start + write] += &row[read] * from_public(&entry.value);
        }
        reduce_big(&mut out[start..]);
        Ok(())
    }

    fn from_word(word: i64) -> IBig {
        word.into()
    }

    fn to_word(&self) -> Option<i64> {
        i64::try_from(self).ok().filter(|word| word.unsigned_abs() < WORD_LIMIT)
    }

    fn add_to_bounds(bounds: &mut Bounds, generator: &[IBig], is_line: bool) {
        bounds.add(&Self::to_row(generator), is_line);
    }
}

fn from_public(value: &BigInt) -> IBig {
    i64::try_from(value).map_or_else(|_| IBig::from_le_bytes(&value.to_signed_bytes_le()), IBig::from)
}

fn reduce_big(row: &mut [IBig]) {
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
