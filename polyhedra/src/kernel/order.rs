//! The order in which a conversion takes its rows.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::number::Number;

pub(super) type Indices = SmallVec<[u32; 32]>;

/// With fewer rows no order is much worse than another, and sorting would not pay.
const SORT_FROM: usize = 14;

/// Arranges the indices of rows, with those last that `is_late` picks.
///
/// Many rows are sorted, so the order that they came in does not matter. In lexicographic order neighbouring rows cut
/// neighbouring parts of the cone, which tends to keep the cones on the way small.
#[inline]
pub(super) fn arrange<N: Number>(indices: &mut [u32], is_late: &impl Fn(u32) -> bool, rows: &[N], width: usize) {
    let mut early = 0;
    for at in 0..indices.len() {
        if !is_late(indices[at]) {
            indices.swap(early, at);
            early += 1;
        }
    }
    if indices.len() - early >= SORT_FROM {
        let row = |index: u32| &rows[index as usize * width..][..width];
        sort(&mut indices[early..], &|left, right| row(left).cmp(row(right)));
    }
}

/// One copy of the sorting code serves every representation.
#[inline(never)]
fn sort(indices: &mut [u32], compare: &dyn Fn(u32, u32) -> Ordering) {
    indices.sort_unstable_by(|&left, &right| compare(left, right));
}
