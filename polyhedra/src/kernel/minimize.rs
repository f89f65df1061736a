//! Finding the rows of a cone that matter.

use super::bits::{Bits, transpose};
use super::cone::Cone;
use super::number::{Fits, Number, Overflow};
use crate::interrupt::spend;

/// The part that each given row plays.
#[derive(Default)]
pub(super) struct Roles<B> {
    /// For each row, the rays that saturate it.
    pub faces: Vec<B>,
    /// The rows that every ray saturates.
    pub flat: B,
    /// One row for each facet, a strict one where there is a choice.
    pub facets: Vec<usize>,
}

impl<B: Bits> Roles<B> {
    /// Classifies the rows, and moves the flat ones among the equalities.
    pub fn assign<N: Number>(&mut self, cone: &mut Cone<N, B>) -> Fits {
        if cone.saturated.len() > B::CAPACITY {
            return Err(Overflow);
        }
        transpose(cone.saturated.iter(), cone.row_count, &mut self.faces);
        let all_rows = B::below(cone.row_count);
        self.flat = cone.saturated.iter().fold(all_rows.clone(), |flat, rows| flat.and(rows));
        for row in self.flat.indices() {
            cone.equalities.extend_from_slice(&cone.rows[row * cone.width..][..cone.width]);
        }
        self.facets.clear();
        let candidates = all_rows.without(&self.flat);
        for row in candidates.indices() {
            if B::IS_UNLIMITED {
                spend(cone.saturated.len());
            }
            // The rows whose face contains this one's.
            let face = &self.faces[row];
            let around = face.indices().fold(candidates.clone(), |rows, ray| rows.and(&cone.saturated[ray]));
            let outranks = |other: usize| {
                !self.faces[other].is_subset(face) || (cone.strict.has(other), row) > (cone.strict.has(row), other)
            };
            if !around.indices().any(|other| other != row && outranks(other)) {
                self.facets.push(row);
            }
        }
        Ok(())
    }
}

/// Brings `basis` into reduced echelon form, drops its zero rows, and clears its pivot columns in `others`.
///
/// This makes rows unique up to scale, so that their entries cannot grow along a chain of operations.
/// Column 0 is never a pivot.
#[inline]
pub(super) fn echelon<N: Number>(width: usize, basis: &mut Vec<N>, others: &mut [N]) -> Fits {
    if basis.is_empty() { Ok(()) } else { clear_pivots(width, basis, others) }
}

#[inline(never)]
fn clear_pivots<N: Number>(width: usize, basis: &mut Vec<N>, others: &mut [N]) -> Fits {
    let mut start = 0;
    while start < basis.len() {
        let (before, rest) = basis.split_at_mut(start);
        let (pivot, after) = rest.split_at_mut(width);
        let Some(column) = (1..width).rfind(|&column| pivot[column].sign().is_ne()) else {
            basis.drain(start..start + width);
            continue;
        };
        let pivot_value = pivot[column].clone().into();
        for block in [before, after, &mut *others] {
            for target in block.chunks_exact_mut(width).filter(|target| target[column].sign().is_ne()) {
                N::eliminate(target, &target[column].clone().into(), pivot, &pivot_value)?;
            }
        }
        start += width;
    }
    Ok(())
}
