//! Sets of row indices: one word, or as many as it takes.

use std::fmt::Debug;

use smallvec::SmallVec;

pub(super) trait Bits: Clone + Debug + Default + Send + Sync + 'static {
    /// How many indices fit.
    const CAPACITY: usize;
    /// Whether work on such sets can take long.
    const IS_UNLIMITED: bool = Self::CAPACITY == usize::MAX;

    fn words(&self) -> &[u64];
    fn from_words(words: &[u64]) -> Self;
    /// The indices below `count`.
    fn below(count: usize) -> Self;
    /// Adds the indices of one word, which start at `64 * at`.
    fn insert_word(&mut self, at: usize, word: u64);
    fn toggle(&mut self, index: usize);
    fn and(&self, other: &Self) -> Self;
    fn or(&self, other: &Self) -> Self;
    fn without(&self, other: &Self) -> Self;
    fn is_subset(&self, other: &Self) -> bool;

    #[inline]
    fn insert(&mut self, index: usize) {
        self.insert_word(index / 64, 1 << (index % 64));
    }

    #[inline]
    fn has(&self, index: usize) -> bool {
        self.words().get(index / 64).is_some_and(|word| word >> (index % 64) & 1 == 1)
    }

    #[inline]
    fn is_empty(&self) -> bool {
        self.words().iter().all(|&word| word == 0)
    }

    #[inline]
    fn meets(&self, other: &Self) -> bool {
        self.words().iter().zip(other.words()).any(|(a, b)| a & b != 0)
    }

    #[inline]
    fn count(&self) -> usize {
        self.words().iter().map(|word| word.count_ones() as usize).sum()
    }

    #[inline]
    fn has_one_index(&self) -> bool {
        self.indices().take(2).count() == 1
    }

    fn indices(&self) -> impl Iterator<Item = usize>;

    /// The set with `offset` added to each index.
    fn shifted(&self, offset: usize) -> Self {
        Self::collect(self.indices().map(|index| index + offset))
    }

    #[inline]
    fn collect(indices: impl Iterator<Item = usize>) -> Self {
        let mut set = Self::default();
        indices.for_each(|index| set.insert(index));
        set
    }
}

#[inline]
fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let index = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        index
    })
}

impl Bits for u64 {
    const CAPACITY: usize = 64;

    #[inline]
    fn words(&self) -> &[u64] {
        std::slice::from_ref(self)
    }

    fn from_words(words: &[u64]) -> u64 {
        words.first().copied().unwrap_or(0)
    }

    #[inline]
    fn below(count: usize) -> u64 {
        if count >= 64 { u64::MAX } else { (1 << count) - 1 }
    }

    #[inline]
    fn insert_word(&mut self, at: usize, word: u64) {
        debug_assert_eq!(at, 0);
        *self |= word;
    }

    #[inline]
    fn toggle(&mut self, index: usize) {
        *self ^= 1 << index;
    }

    #[inline]
    fn and(&self, other: &u64) -> u64 {
        self & other
    }

    #[inline]
    fn or(&self, other: &u64) -> u64 {
        self | other
    }

    #[inline]
    fn without(&self, other: &u64) -> u64 {
        self & !other
    }

    #[inline]
    fn is_subset(&self, other: &u64) -> bool {
        self & !other == 0
    }

    #[inline]
    fn indices(&self) -> impl Iterator<Item = usize> {
        ones(*self)
    }

    #[inline]
    fn has_one_index(&self) -> bool {
        self.is_power_of_two()
    }

    #[inline]
    fn shifted(&self, offset: usize) -> u64 {
        self.unbounded_shl(offset as u32)
    }
}

/// Any number of indices. Missing words count as zero.
#[derive(Debug, Default)]
pub(super) struct LongBits(SmallVec<[u64; 4]>);

impl LongBits {
    #[inline(never)]
    fn append_word(&mut self, at: usize, word: u64) {
        while self.0.len() < at {
            self.0.push(0);
        }
        self.0.push(word);
    }
}

impl Clone for LongBits {
    fn clone(&self) -> Self {
        Self::from_words(&self.0)
    }
}

impl Bits for LongBits {
    const CAPACITY: usize = usize::MAX;

    #[inline]
    fn words(&self) -> &[u64] {
        &self.0
    }

    #[inline(never)]
    fn from_words(words: &[u64]) -> Self {
        Self(SmallVec::from_slice(words))
    }

    #[inline(never)]
    fn below(count: usize) -> Self {
        Self((0..count.div_ceil(64)).map(|word| u64::below(count - 64 * word)).collect())
    }

    #[inline]
    fn insert_word(&mut self, at: usize, word: u64) {
        match self.0.get_mut(at) {
            Some(own) => *own |= word,
            None => self.append_word(at, word),
        }
    }

    fn toggle(&mut self, index: usize) {
        self.0[index / 64] ^= 1 << (index % 64);
    }

    #[inline(never)]
    fn and(&self, other: &Self) -> Self {
        let mut both = Self::from_words(&self.0[..self.0.len().min(other.0.len())]);
        both.0.iter_mut().zip(&other.0).for_each(|(a, b)| *a &= b);
        both
    }

    #[inline(never)]
    fn or(&self, other: &Self) -> Self {
        let (mut long, short) =
            if self.0.len() < other.0.len() { (other.clone(), self) } else { (self.clone(), other) };
        long.0.iter_mut().zip(&short.0).for_each(|(a, b)| *a |= b);
        long
    }

    #[inline(never)]
    fn without(&self, other: &Self) -> Self {
        let mut rest = self.clone();
        rest.0.iter_mut().zip(&other.0).for_each(|(a, b)| *a &= !b);
        rest
    }

    #[inline]
    fn is_subset(&self, other: &Self) -> bool {
        let other = other.words();
        self.0.iter().enumerate().all(|(at, word)| word & !other.get(at).copied().unwrap_or(0) == 0)
    }

    #[inline]
    fn indices(&self) -> impl Iterator<Item = usize> {
        let mut words = self.0.iter().enumerate();
        let (mut start, mut rest) = (0, ones(0));
        std::iter::from_fn(move || {
            loop {
                if let Some(bit) = rest.next() {
                    return Some(start + bit);
                }
                (start, rest) = words.next().map(|(at, &word)| (64 * at, ones(word)))?;
            }
        })
    }
}

/// Fills `columns` with the transpose of `rows`.
pub(super) fn transpose<'a, B: Bits, C: Bits>(rows: impl Iterator<Item = &'a B>, count: usize, columns: &mut Vec<C>) {
    columns.clear();
    columns.resize(count, C::default());
    let columns = columns.as_mut_slice();
    for (row, set) in rows.enumerate() {
        set.indices().for_each(|column| columns[column].insert(row));
    }
}
