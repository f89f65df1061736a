//! Subtracting many pieces from one, by recursive cuts.

use num_rational::BigRational;

use crate::{Constraint, Polyhedron, Variable};

/// With more pieces than this to subtract, a part is first halved along an axis.
const CROWD: usize = 24;

/// Yields once for each cut: a finished piece of `piece` outside all `others`, or `None`.
pub(crate) fn steps<P: Polyhedron>(piece: P, others: Vec<&P>) -> impl Iterator<Item = Option<P>> {
    let mut pending = if piece.is_empty() { Vec::new() } else { vec![(piece, others)] };
    std::iter::from_fn(move || {
        let (part, mut others) = pending.pop()?;
        if others.iter().any(|other| other.bounds().may_contain(part.bounds()) && other.contains(&part)) {
            return Some(None);
        }
        let parts = match halving_cut(&others) {
            Some(cut) => <[P; 2]>::from(part.split(&cut)).into(),
            None => {
                others.retain(|other| other.may_intersect(&part));
                if others.is_empty() {
                    return Some(Some(part));
                }
                // A piece near the middle splits the others evenly, which keeps the cuts short.
                let point = part.inner_point().filter(|_| others.len() > 1);
                let central = point.and_then(|point| others.iter().position(|other| other.has_point(&point)));
                part.difference(others.swap_remove(central.unwrap_or(others.len() / 2)))
            }
        };
        for rest in parts.into_iter().filter(|rest| !rest.is_empty()) {
            let near = others.iter().copied().filter(|other| other.bounds().may_touch(rest.bounds())).collect();
            pending.push((rest, near));
        }
        Some(None)
    })
}

/// A cut across one axis that leaves at most three quarters of the boxes on either side, if there are many.
///
/// Boxes then sort the pieces into the halves with no exact work. Any cut would give the same set.
fn halving_cut<P: Polyhedron>(pieces: &[&P]) -> Option<Constraint> {
    let (count, dimension) = (pieces.len(), pieces.first()?.dimension());
    let cut_across = |axis: usize| {
        let ranges = || pieces.iter().map(|piece| piece.bounds().ranges[axis]);
        let sample = ranges().step_by(count.div_ceil(64));
        let mut centres: Vec<f64> =
            sample.map(|[low, high]| (low + high) / 2.0).filter(|centre| centre.is_finite()).collect();
        centres.sort_unstable_by(f64::total_cmp);
        let position = roundest_between(*centres.get(centres.len() * 3 / 8)?, centres[centres.len() * 5 / 8])?;
        let below = ranges().filter(|range| range[0] <= position).count();
        let larger = below.max(ranges().filter(|range| range[1] >= position).count());
        (4 * larger <= 3 * count).then_some((larger, axis, position))
    };
    let (_, axis, position) =
        (0..dimension).filter(|_| count > CROWD).filter_map(cut_across).min_by_key(|cut| cut.0)?;
    Some(Variable(axis).at_least(BigRational::from_float(position)?))
}

/// A number with few binary digits, so that the cut does not make coefficients grow.
fn roundest_between(low: f64, high: f64) -> Option<f64> {
    // The largest power of two within the width: the exponent's bits alone.
    let step = f64::from_bits((high - low).to_bits() & 0x7ff << 52);
    (step.is_normal() && step > high.abs().max(low.abs()) / 1e9).then(|| (high / step).floor() * step)
}
