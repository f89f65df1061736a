//! The edges between two sets of rays of a large cone, from the rows that each ray saturates.
//!
//! Two rays are *near* if they share enough rows to span an edge. They do span one unless a third ray saturates all
//! those rows, and that ray is near both. So one pass for each ray finds all that matters to it.

use std::array;

use smallvec::{SmallVec, smallvec};

use super::bits::Bits;
use crate::interrupt::spend;

/// The words that are counted side by side, which the compiler turns into vector instructions.
const LANES: usize = 4;
const BLOCK: usize = 64 * LANES;
/// Building the columns costs about as much as this many passes without them.
const PASSES_FOR_COLUMNS: usize = 8;

/// A ray with this many times the rows that an edge needs is near most others. Those are counted only in a larger cone.
const CROWDED: usize = 3;
const MOST_UNCOUNTED: usize = 2048;
const MOST_WITNESSES: usize = 16;

/// One bit for each ray of a block.
type Lanes = [u64; LANES];

#[derive(Default)]
pub(super) struct Adjacency {
    words: usize,
    /// The rays of the larger side, then those of the smaller, then the rest. Other fields go by position in this list.
    order: Vec<usize>,
    /// For each ray, `words` words of the rows that it saturates.
    sets: Vec<u64>,
    /// For each block of rays and each row, the rays that do not saturate it.
    misses: Vec<Lanes>,
    /// The words of the present ray's rows that are not 0, and those of the rows that it shares with another.
    own: Vec<(usize, u64)>,
    common: Vec<(usize, u64)>,
    near: Vec<usize>,
    /// Rays that have been a third one, the most useful first. In a degenerate cone a few of them settle most pairs.
    witnesses: Vec<usize>,
}

impl Adjacency {
    /// Lists each edge as a ray above and a ray below. An edge saturates at least `needed` rows.
    pub fn find_edges(
        &mut self,
        saturated: &[&[u64]],
        sides: [&[usize]; 2],
        needed: usize,
        edges: &mut Vec<[usize; 2]>,
    ) {
        let is_swapped = sides[0].len() < sides[1].len();
        let [larger, smaller] = if is_swapped { [sides[1], sides[0]] } else { sides };
        self.load(saturated, larger, smaller);
        self.misses.clear();
        self.witnesses.clear();
        let mut rows = Vec::new();
        for ray in larger.len()..larger.len() + smaller.len() {
            let own = &self.sets[ray * self.words..][..self.words];
            self.own.clear();
            self.own.extend(own.iter().copied().enumerate().filter(|word| word.1 != 0));
            let count: usize = self.own.iter().map(|word| word.1.count()).sum();
            // Losing one row frees at most one dimension, so such a ray needs no search for a third.
            let is_simple = count == needed + 1;
            let end = if is_simple { larger.len() } else { self.order.len() };
            spend(end * self.words);
            self.near.clear();
            let is_crowded = count > CROWDED * needed && end <= MOST_UNCOUNTED;
            if is_crowded {
                self.near.extend(0..end);
            } else if smaller.len() >= PASSES_FOR_COLUMNS {
                rows.clear();
                self.own.iter().for_each(|&(at, word)| rows.extend(word.indices().map(|bit| 64 * at + bit)));
                self.count_by_columns(&rows, count.saturating_sub(needed), end);
            } else {
                self.near = (0..end).filter(|&other| self.shares(other, needed)).collect();
            }
            self.near.retain(|&other| other != ray && other < end);
            for at in 0..self.near.partition_point(|&other| other < larger.len()) {
                let other = self.near[at];
                let is_edge = is_simple
                    || !self.has_known_third([ray, other])
                        && (!is_crowded || self.shares(other, needed))
                        && !self.finds_third(other);
                if is_edge {
                    let [ray, other] = [self.order[ray], self.order[other]];
                    edges.push(if is_swapped { [ray, other] } else { [other, ray] });
                }
            }
        }
    }

    #[inline]
    fn set(&self, ray: usize) -> &[u64] {
        &self.sets[ray * self.words..][..self.words]
    }

    fn load(&mut self, saturated: &[&[u64]], larger: &[usize], smaller: &[usize]) {
        let mut is_off_plane: SmallVec<[bool; 256]> = smallvec![false; saturated.len()];
        self.order.clear();
        self.order.extend(larger.iter().chain(smaller).inspect(|&&ray| is_off_plane[ray] = true));
        self.order.extend((0..saturated.len()).filter(|&ray| !is_off_plane[ray]));
        self.words = saturated.iter().map(|set| set.len()).max().unwrap_or(0).max(1);
        self.sets.clear();
        self.sets.resize(saturated.len() * self.words, 0);
        for (set, &ray) in self.sets.chunks_exact_mut(self.words).zip(&self.order) {
            set[..saturated[ray].len()].copy_from_slice(saturated[ray]);
        }
    }

    fn build_columns(&mut self) {
        let rows = 64 * self.words;
        self.misses.resize(self.order.len().div_ceil(BLOCK) * rows, [u64::MAX; LANES]);
        for (ray, set) in self.sets.chunks_exact(self.words).enumerate() {
            for (columns, word) in self.misses[ray / BLOCK * rows..].chunks_exact_mut(64).zip(set) {
                word.indices().for_each(|row| columns[row][ray % BLOCK / 64] &= !(1 << (ray % 64)));
            }
        }
    }

    /// Whether a ray shares so many rows with the present one.
    #[inline]
    fn shares(&self, other: usize, needed: usize) -> bool {
        let (set, mut count) = (self.set(other), 0);
        needed == 0
            || self.own.iter().any(|&(at, word)| {
                count += (word & set[at]).count();
                count >= needed
            })
    }

    /// Finds the rays that miss at most `allowed` of the rows, with one binary counter for each, a bit plane at a time.
    fn count_by_columns(&mut self, rows: &[usize], allowed: usize, end: usize) {
        if self.misses.is_empty() {
            self.build_columns();
        }
        let depth = (usize::BITS - allowed.leading_zeros()) as usize;
        let mut planes = vec![[0; LANES]; depth];
        for (block, misses) in self.misses.chunks_exact(64 * self.words).take(end.div_ceil(BLOCK)).enumerate() {
            // The counters start so that one miss too many carries out of the last plane.
            for (bit, plane) in planes.iter_mut().enumerate() {
                *plane = [if allowed >> bit & 1 == 0 { u64::MAX } else { 0 }; LANES];
            }
            let mut far: Lanes = [0; LANES];
            for &row in rows {
                let mut carry = misses[row];
                for plane in &mut planes {
                    (*plane, carry) =
                        (array::from_fn(|at| plane[at] ^ carry[at]), array::from_fn(|at| plane[at] & carry[at]));
                }
                far = array::from_fn(|at| far[at] | carry[at]);
                if far.iter().fold(u64::MAX, |all, lane| all & lane) == u64::MAX {
                    break;
                }
            }
            for (lane, far) in far.into_iter().enumerate() {
                (!far).indices().for_each(|bit| self.near.push(block * BLOCK + lane * 64 + bit));
            }
        }
    }

    /// Whether one of the last third rays saturates all rows that the present ray shares with another.
    fn has_known_third(&mut self, pair: [usize; 2]) -> bool {
        let other = self.set(pair[1]);
        let is_third = |&third: &usize| {
            let set = self.set(third);
            self.own.iter().all(|&(at, word)| word & other[at] & !set[at] == 0) && !pair.contains(&third)
        };
        self.witnesses.iter().position(is_third).inspect(|&at| self.witnesses.swap(at / 2, at)).is_some()
    }

    /// Whether any near ray does.
    fn finds_third(&mut self, other: usize) -> bool {
        spend(self.near.len());
        let set = &self.sets[other * self.words..][..self.words];
        self.common.clear();
        self.common.extend(self.own.iter().map(|&(at, word)| (at, word & set[at])).filter(|word| word.1 != 0));
        let is_third = |&&third: &&usize| {
            let set = self.set(third);
            self.common.iter().all(|&(at, word)| word & !set[at] == 0) && third != other
        };
        let Some(&third) = self.near.iter().rev().find(is_third) else { return false };
        if self.near.len() > 2 * MOST_WITNESSES {
            self.witnesses.truncate(MOST_WITNESSES - 1);
            self.witnesses.insert(self.witnesses.len() / 2, third);
        }
        true
    }
}
