//! Where a linear flow leads under one push, in floating point. It serves runs that are shown, and proves nothing.

use lha_model::steps::LinearFlow;
use nnc_polyhedra::BigRational;

use super::{float, rounded_within};

/// A piece of a curve lasts at most this share of the time in which the flow changes its own rates.
const PIECE: f64 = 1.0 / 8.0;
const TERMS: u32 = 12;

fn rows(flow: &LinearFlow) -> Vec<Vec<(usize, f64)>> {
    flow.rates.rows.iter().map(|row| row.terms().map(|(at, factor)| (at, float(factor))).collect()).collect()
}

/// Into how many pieces some time has to be cut for each to be nearly straight.
pub(crate) fn pieces_of(flow: &LinearFlow, duration: &BigRational) -> usize {
    let stiffness = rows(flow).iter().map(|row| row.iter().map(|(_, it)| it.abs()).sum()).fold(0.0, f64::max);
    (stiffness * float(duration) / PIECE).ceil().clamp(1.0, 1e6) as usize
}

/// The point after some time. Coordinates with constant rates are exact, and the others have some fifteen digits.
pub(crate) fn curve_end(
    flow: &LinearFlow,
    point: &[BigRational],
    push: &[BigRational],
    duration: &BigRational,
) -> Vec<BigRational> {
    let (rows, pieces) = (rows(flow), pieces_of(flow, duration));
    let (time, pushes) = (float(duration) / pieces as f64, push.iter().map(float).collect::<Vec<_>>());
    let times = |vector: &[f64]| -> Vec<f64> {
        rows.iter().map(|row| row.iter().map(|&(at, it)| it * vector[at]).sum()).collect()
    };
    let mut end: Vec<f64> = point.iter().map(float).collect();
    for _ in 0..pieces {
        let mut term: Vec<f64> = times(&end).iter().zip(&pushes).map(|(own, push)| (own + push) * time).collect();
        for degree in 2..TERMS + 2 {
            end.iter_mut().zip(&term).for_each(|(end, term)| *end += term);
            term = times(&term).iter().map(|it| it * time / f64::from(degree)).collect();
        }
    }
    let value = |at: usize| match BigRational::from_float(end[at]).filter(|_| !flow.is_steady(at)) {
        Some(value) => rounded_within(&value, 15, &BigRational::default()),
        None => &point[at] + &push[at] * duration,
    };
    (0..point.len()).map(value).collect()
}
