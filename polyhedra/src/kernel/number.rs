//! Row arithmetic, on machine words and on big integers.

use std::cmp::Ordering;
use std::fmt::Debug;
use std::ops::{AddAssign, Neg};

use dashu_int::IBig;

use super::big;
use super::bits::Bits;
use super::words::{self, REDUCE_FROM, magnitude};
use crate::row::{Row, WORD_LIMIT, reduce_words};
use crate::{AffineMap, Bounds};

/// A number or a count outgrew its representation. The operation is run again on a larger one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Overflow;

pub(super) type Fits<T = ()> = Result<T, Overflow>;

/// The rows of a matrix whose product with some row is positive, and those where it is negative.
#[derive(Clone, Copy, Default)]
pub(super) struct Signs<B> {
    pub positive: B,
    pub negative: B,
}

/// When a scan of signs may stop, leaving later rows out.
#[derive(Clone, Copy)]
pub(super) struct Until {
    /// The scan stops once it has cleared both bits of a mask. Each sign keeps these bits of it.
    kept_by_positive: u8,
    kept_by_negative: u8,
}

impl Until {
    pub const POSITIVE: Self = Self { kept_by_positive: 0b00, kept_by_negative: 0b11 };
    pub const NEGATIVE: Self = Self { kept_by_positive: 0b11, kept_by_negative: 0b00 };
    pub const EITHER: Self = Self { kept_by_positive: 0b00, kept_by_negative: 0b00 };
    pub const BOTH: Self = Self { kept_by_positive: 0b01, kept_by_negative: 0b10 };
    pub const END: Self = Self { kept_by_positive: 0b11, kept_by_negative: 0b11 };

    fn is_reached(self, has_positive: bool, has_negative: bool) -> bool {
        let kept = |is_seen: bool, bits: u8| if is_seen { bits } else { u8::MAX };
        kept(has_positive, self.kept_by_positive) & kept(has_negative, self.kept_by_negative) == 0
    }
}

impl Signs<u64> {
    #[inline(always)]
    pub fn gather<T>(values: impl Iterator<Item = T>, sign: impl Fn(&T) -> Ordering, until: Until) -> Self {
        let mut found = Self::default();
        let mut awaited = u8::MAX;
        let mut bit = 1u64;
        for value in values {
            if sign(&value).is_lt() {
                found.negative |= bit;
                awaited &= until.kept_by_negative;
            } else if sign(&value).is_gt() {
                found.positive |= bit;
                awaited &= until.kept_by_positive;
            }
            if awaited == 0 {
                break;
            }
            bit <<= 1;
        }
        found
    }
}

impl<B: Bits> Signs<B> {
    /// Scans a matrix of no more rows than `B` can hold.
    #[inline]
    pub fn of<N: Number>(row: &[N], matrix: &[N], until: Until) -> Self {
        if !B::IS_UNLIMITED {
            let Signs { positive, negative } = N::signs(row, matrix, until);
            return Self { positive: B::from_words(&[positive]), negative: B::from_words(&[negative]) };
        }
        let mut found = Self::default();
        for (at, block) in matrix.chunks(64 * row.len()).enumerate() {
            let Signs { positive, negative } = N::signs(row, block, until);
            found.positive.insert_word(at, positive);
            found.negative.insert_word(at, negative);
            if until.is_reached(!found.positive.is_empty(), !found.negative.is_empty()) {
                break;
            }
        }
        found
    }

    #[inline]
    pub fn are_all_zero(&self) -> bool {
        self.positive.is_empty() && self.negative.is_empty()
    }
}

/// By Sylvester's identity, the common factor of a new row in general position is a determinant that is at hand.
pub(super) enum Factor<'a, N: Number> {
    /// The pivot before this one, as in Bareiss's elimination.
    OfPivot(N::Product),
    /// The product of one end of an edge with this row, which only the other end saturates.
    OfEdge(&'a [N]),
}

pub(super) trait Number: Clone + Debug + Ord + From<i8> + Neg<Output = Self> + Send + Sync + 'static {
    /// Wide enough for any scalar product.
    type Product: Clone + Ord + From<Self> + From<i8> + AddAssign + Neg<Output = Self::Product>;

    /// Whether a product costs far more than a comparison.
    const IS_BIG: bool = false;

    fn sign(&self) -> Ordering;
    fn product_sign(product: &Self::Product) -> Ordering;
    fn multiply(&self, other: &Self) -> Self::Product;
    fn narrow(product: Self::Product) -> Fits<Self>;

    /// Divides a row by its gcd.
    fn reduce(row: &mut [Self]);

    /// Appends the product of `row` with each row of `matrix`.
    fn append_products(row: &[Self], matrix: &[Self], out: &mut Vec<Self::Product>);

    /// The signs of those products, for at most 64 rows.
    fn signs(row: &[Self], matrix: &[Self], until: Until) -> Signs<u64>;

    /// Replaces `target` by a positive multiple of `target - (value / pivot_value) * pivot`.
    fn eliminate(target: &mut [Self], value: &Self::Product, pivot: &[Self], pivot_value: &Self::Product) -> Fits;

    /// The same, with a guess at the result's common factor. Only big integers ask for it, to spare them a gcd.
    #[inline]
    fn eliminate_expecting<'a>(
        target: &mut [Self],
        value: &Self::Product,
        pivot: &[Self],
        pivot_value: &Self::Product,
        _: impl FnOnce() -> Option<Factor<'a, Self>>,
    ) -> Fits {
        Self::eliminate(target, value, pivot, pivot_value)
    }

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

    #[inline]
    fn negate(row: &mut [Self]) {
        row.iter_mut().for_each(|entry| *entry = -entry.clone());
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

    #[inline]
    fn append_products(row: &[i64], matrix: &[i64], out: &mut Vec<i128>) {
        words::append_products(row, matrix, out);
    }

    #[inline]
    fn signs(row: &[i64], matrix: &[i64], until: Until) -> Signs<u64> {
        words::signs(row, matrix, until)
    }

    #[inline]
    fn eliminate(target: &mut [i64], value: &i128, pivot: &[i64], pivot_value: &i128) -> Fits {
        words::combine(target, pivot_value.abs(), pivot, if *pivot_value < 0 { -value } else { *value })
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

impl Number for IBig {
    type Product = IBig;
    const IS_BIG: bool = true;

    fn sign(&self) -> Ordering {
        big::sign(self)
    }

    fn product_sign(product: &IBig) -> Ordering {
        Number::sign(product)
    }

    #[inline(never)]
    fn multiply(&self, other: &IBig) -> IBig {
        self * other
    }

    fn narrow(product: IBig) -> Fits<IBig> {
        Ok(product)
    }

    fn reduce(row: &mut [IBig]) {
        big::reduce(row);
    }

    #[inline(never)]
    fn append_products(row: &[IBig], matrix: &[IBig], out: &mut Vec<IBig>) {
        out.extend(matrix.chunks_exact(row.len()).map(|other| big::product(row, other)));
    }

    #[inline(never)]
    fn signs(row: &[IBig], matrix: &[IBig], until: Until) -> Signs<u64> {
        Signs::gather(matrix.chunks_exact(row.len()).map(|other| big::product_sign(row, other)), |&sign| sign, until)
    }

    #[inline(never)]
    fn eliminate(target: &mut [IBig], value: &IBig, pivot: &[IBig], pivot_value: &IBig) -> Fits {
        big::eliminate(target, value, pivot, pivot_value);
        big::reduce(target);
        Ok(())
    }

    fn eliminate_expecting<'a>(
        target: &mut [IBig],
        value: &IBig,
        pivot: &[IBig],
        pivot_value: &IBig,
        factor: impl FnOnce() -> Option<Factor<'a, IBig>>,
    ) -> Fits {
        // A factor that is missed must not pile up, so a ray that is longer than both ends of its edge gets the gcd.
        let (factor, longest) = match factor() {
            None => return Self::eliminate(target, value, pivot, pivot_value),
            Some(Factor::OfPivot(last)) => (last, usize::MAX),
            Some(Factor::OfEdge(row)) => (big::product(row, pivot), big::length(target).max(big::length(pivot))),
        };
        big::eliminate(target, value, pivot, pivot_value);
        if !big::divide_by_most_of(target, factor) || big::length(target) > longest {
            big::reduce(target);
        }
        Ok(())
    }

    #[inline(never)]
    fn add(target: &mut [IBig], other: &[IBig]) -> Fits {
        target.iter_mut().zip(other).for_each(|(entry, other)| *entry += other);
        Ok(())
    }

    #[inline(never)]
    fn append_row(out: &mut Vec<IBig>, row: &Row, width: usize) -> Fits {
        assert!(row.len() <= width, "a constraint or generator lies outside the polyhedron's space");
        match row {
            Row::Words(entries) => out.extend(entries.iter().map(|&entry| IBig::from(entry))),
            Row::Big(entries) => out.extend(entries.iter().map(big::from_public)),
        }
        out.resize(out.len() + width - row.len(), IBig::ZERO);
        Ok(())
    }

    fn borrow_row(_: &Row) -> Option<&[IBig]> {
        None
    }

    #[inline(never)]
    fn to_row(entries: &[IBig]) -> Row {
        // The public numbers have a far slower gcd.
        let mut entries = entries.to_vec();
        big::reduce(&mut entries);
        Row::from_coprime(entries.iter().map(big::to_public).collect())
    }

    #[inline(never)]
    fn append_mapped(out: &mut Vec<IBig>, map: &AffineMap, transpose: bool, row: &[IBig]) -> Fits {
        let start = out.len();
        out.resize(start + 1 + if transpose { map.inputs() } else { map.outputs().len() }, IBig::ZERO);
        for entry in map.entries() {
            let (read, write) = entry.sides(transpose);
            out[start + write] += &row[read] * big::from_public(&entry.value);
        }
        big::reduce(&mut out[start..]);
        Ok(())
    }

    fn from_word(word: i64) -> IBig {
        word.into()
    }

    #[inline(never)]
    fn to_word(&self) -> Option<i64> {
        i64::try_from(self).ok().filter(|word| word.unsigned_abs() < WORD_LIMIT)
    }

    #[inline(never)]
    fn add_to_bounds(bounds: &mut Bounds, generator: &[IBig], is_line: bool) {
        bounds.add(&Self::to_row(generator), is_line);
    }
}
