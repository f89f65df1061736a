//! The edges between two sets of rays of a large cone, from the rows that each ray saturates.
//!
//! Two rays are *near* if they share enough rows to span an edge. They do span one unless a third ray saturates all
//! those rows, and that ray is near both. So one pass for each ray finds all that matters to it.

use std::array;

use super::bits::{Bits, LongBits};
use crate::interrupt::spend;

/// The words that are counted side by side, which the compiler turns into vector instructions.
const LANES: usize = 4;
const BLOCK: usize = 64 * LANES;
/// Building the columns costs about as much as this many passes without them.
const PASSES_FOR_COLUMNS: usize = 8;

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
    near: Vec<usize>,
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
        let has_columns = smaller.len() >= PASSES_FOR_COLUMNS;
        if has_columns {
            self.build_columns();
        }
        let mut common = Vec::new();
        for ray in larger.len()..larger.len() + smaller.len() {
            let rows: Vec<usize> = LongBits::from_words(self.set(ray)).indices().collect();
            // Losing one row frees at most one dimension, so such a ray needs no search for a third.
            let is_simple = rows.len() == needed + 1;
            let end = if is_simple { larger.len() } else { self.order.len() };
            spend(end * self.words);
            self.near.clear();
            if has_columns {
                self.count_by_columns(&rows, rows.len().saturating_sub(needed), end);
            } else {
                self.count_by_rays(ray, needed, end);
            }
            self.near.retain(|&other| other != ray && other < end);
            let mut witness = 0;
            for &other in self.near.iter().take_while(|&&other| other < larger.len()) {
                if is_simple || !self.has_third_ray([ray, other], &mut common, &mut witness) {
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
        let mut is_off_plane = vec![false; saturated.len()];
        self.order.clear();
        self.order.extend(larger.iter().chain(smaller).inspect(|&&ray| is_off_plane[ray] = true));
        self.order.extend((0..saturated.len()).filter(|&ray| !is_off_plane[ray]));
        self.words = saturated.iter().map(|set| set.len()).max().unwrap_or(0).max(1);
        self.sets.clear();
        self.sets.resize(saturated.len() * self.words, 0);
        for (set, &ray) in self.sets.chunks_exact_mut(self.words).zip(&self.order) {
            set.iter_mut().zip(saturated[ray]).for_each(|(word, given)| *word = *given);
        }
    }

    fn build_columns(&mut self) {
        let rows = 64 * self.words;
        self.misses.clear();
        self.misses.resize(self.order.len().div_ceil(BLOCK) * rows, [u64::MAX; LANES]);
        for (ray, set) in self.sets.chunks_exact(self.words).enumerate() {
            for (columns, word) in self.misses[ray / BLOCK * rows..].chunks_exact_mut(64).zip(set) {
                word.indices().for_each(|row| columns[row][ray % BLOCK / 64] &= !(1 << (ray % 64)));
            }
        }
    }

    fn count_by_rays(&mut self, ray: usize, needed: usize, end: usize) {
        let own = &self.sets[ray * self.words..][..self.words];
        let shares_enough = |other: &[u64]| {
            let mut count = 0;
            own.iter().zip(other).any(|(a, b)| {
                count += (a & b).count_ones() as usize;
                count >= needed
            })
        };
        let others = self.sets.chunks_exact(self.words).take(end).enumerate();
        self.near.extend(others.filter(|other| shares_enough(other.1)).map(|other| other.0));
    }

    /// Finds the rays that miss at most `allowed` of the rows, with one binary counter for each, a bit plane at a time.
    fn count_by_columns(&mut self, rows: &[usize], allowed: usize, end: usize) {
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

    /// Whether another near ray saturates all rows that the two share. The last such ray is tried first.
    fn has_third_ray(&self, [ray, other]: [usize; 2], common: &mut Vec<(usize, u64)>, witness: &mut usize) -> bool {
        spend(self.near.len());
        common.clear();
        common.extend(
            self.set(ray).iter().zip(self.set(other)).map(|(a, b)| a & b).enumerate().filter(|word| word.1 != 0),
        );
        let is_third = |&at: &usize| {
            let set = self.set(self.near[at]);
            common.iter().all(|&(index, word)| word & !set[index] == 0) && self.near[at] != other
        };
        let found = (*witness..self.near.len()).find(is_third).or_else(|| (0..*witness).find(is_third));
        found.inspect(|&at| *witness = at).is_some()
    }
}
