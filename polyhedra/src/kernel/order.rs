//! The order in which a conversion takes its rows.

use std::cmp::Ordering;
use std::mem::swap;

use smallvec::SmallVec;

use super::bits::Bits;
use super::cone::Cone;
use super::number::{Fits, Number};

pub(super) type Indices = SmallVec<[u32; 32]>;

/// With fewer rows no order is much worse than another, and sorting would not pay.
const SORT_FROM: usize = 14;
/// A second order is tried once a cone has so many rays.
const RACE_FROM: usize = 2000;
/// That needs so many rows to be left.
const FEWEST_TO_RACE: usize = 3;

/// Arranges the indices of rows, with those last that `is_late` picks, and gives the number of the others.
///
/// Many rows are sorted, so the order that they came in does not matter. In lexicographic order neighbouring rows cut
/// neighbouring parts of the cone, which tends to keep the cones on the way small.
#[inline]
pub(super) fn arrange<N: Number>(
    indices: &mut [u32],
    is_late: &impl Fn(u32) -> bool,
    rows: &[N],
    width: usize,
) -> usize {
    let mut early = 0;
    for at in 0..indices.len() {
        if !is_late(indices[at]) {
            indices.swap(early, at);
            early += 1;
        }
    }
    if indices.len() - early >= SORT_FROM {
        let row = |index: u32| &rows[index as usize * width..][..width];
        sort(&mut indices[early..], &|index| prefix(row(index)), &|left, right| row(left).cmp(row(right)));
    }
    early
}

/// The first small entries of a row in four bits each, so that rows with different prefixes are in their order.
fn prefix<N: Number>(row: &[N]) -> u64 {
    let mut prefix = 0;
    for (entry, place) in row.iter().zip((0..16).rev()) {
        let digit = entry.to_word().unwrap_or(8 * entry.sign() as i64).clamp(-8, 7) + 8;
        prefix |= (digit as u64) << (4 * place);
        // These two stand for all larger entries too, so what follows them says nothing.
        if digit == 0 || digit == 15 {
            break;
        }
    }
    prefix
}

/// One copy of the sorting code serves every representation.
#[inline(never)]
fn sort(indices: &mut [u32], prefix: &dyn Fn(u32) -> u64, compare: &dyn Fn(u32, u32) -> Ordering) {
    let mut keyed: SmallVec<[(u64, u32); 64]> = indices.iter().map(|&index| (prefix(index), index)).collect();
    keyed.sort_unstable_by(|left, right| left.0.cmp(&right.0).then_with(|| compare(left.1, right.1)));
    indices.iter_mut().zip(keyed).for_each(|(index, (_, sorted))| *index = sorted);
}

/// Adds the row with some index to a cone. False if that plainly leaves nothing.
type Adder<'a, N, B> = dyn Fn(&mut Cone<N, B>, u32) -> Fits<bool> + 'a;

/// Rows that are to be added to a cone.
pub(super) struct Conversion<'a, N: Number, B> {
    pub rows: &'a [N],
    /// As [`arrange`] has left them, with the number that it gave.
    pub indices: &'a [u32],
    pub early: usize,
    /// Makes a cone what it was before any of them.
    pub restart: &'a dyn Fn(&mut Cone<N, B>),
    pub add: &'a Adder<'a, N, B>,
}

/// How far one order has got.
struct Runner<'a> {
    left: &'a [u32],
    work: usize,
}

impl Runner<'_> {
    /// Its work in the end, if no cone on the way were larger than the present one.
    fn outlook(&self, rays: usize) -> usize {
        self.work.saturating_add(self.left.len().saturating_mul(rays.saturating_mul(8 + rays / 64)))
    }
}

impl<N: Number, B: Bits> Conversion<'_, N, B> {
    /// Adds them all. No fixed order suits every polytope, and a bad one can take a hundred times as long. So if the cone
    /// gets large, a spare one takes the rows sorted from their last column on, and whichever promises less work goes next.
    #[inline(never)]
    pub fn run(&self, cone: &mut Cone<N, B>, spare: &mut Cone<N, B>) -> Fits<bool> {
        let mut own = Runner { left: self.indices, work: 0 };
        while !own.left.is_empty() && (cone.saturated.len() < RACE_FROM || own.left.len() < FEWEST_TO_RACE) {
            if !self.step(cone, &mut own)? {
                return Ok(false);
            }
        }
        if own.left.is_empty() {
            return Ok(true);
        }
        let (mut others, width) = (self.indices.to_vec(), cone.width);
        let row = |index: u32| self.rows[index as usize * width..][..width].iter().rev();
        sort(&mut others[self.early..], &|_| 0, &|left, right| row(left).cmp(row(right)));
        (self.restart)(spare);
        let mut rival = Some(Runner { left: &others, work: 0 });
        while !own.left.is_empty() {
            if let Some(rival) =
                rival.as_mut().filter(|it| it.outlook(spare.saturated.len()) < own.outlook(cone.saturated.len()))
            {
                swap(&mut own, rival);
                swap(cone, spare);
            }
            match self.step(cone, &mut own) {
                Ok(true) => {}
                Ok(false) => return Ok(false),
                // The numbers on the way depend on the order too.
                Err(overflow) => {
                    own = rival.take().ok_or(overflow)?;
                    swap(cone, spare);
                }
            }
        }
        Ok(true)
    }

    fn step(&self, cone: &mut Cone<N, B>, runner: &mut Runner<'_>) -> Fits<bool> {
        let (rays, survives) = (cone.saturated.len(), (self.add)(cone, runner.left[0])?);
        runner.left = &runner.left[1..];
        runner.work = runner.work.saturating_add(rays.saturating_mul(8 + cone.smaller_side() / 16));
        Ok(survives)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prefixes_do_not_change_the_order() {
        let entries = [100, -8, 7, 0, -100, 8, -7, 6, -9];
        let rows: Vec<i64> = (0..729).flat_map(|at| [at % 9, at / 9 % 9, at / 81].map(|it| entries[it])).collect();
        let mut indices: Vec<u32> = (0..729).collect();
        arrange(&mut indices, &|_| true, &rows, 3);
        assert!(indices.is_sorted_by_key(|&index| &rows[3 * index as usize..][..3]));
    }
}
