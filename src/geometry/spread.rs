//! Points that fill the unit cube evenly, for estimates of volume.

/// An endless sequence of them. Each coordinate goes round in steps of a power of the generalised golden ratio.
pub(crate) fn spread_points(dimension: usize) -> impl Iterator<Item = Vec<f64>> {
    let ratio = (0..64).fold(2.0, |ratio: f64, _| (1.0 + ratio).powf(1.0 / (dimension + 1) as f64));
    let steps: Vec<f64> = (1..=dimension).map(|power| ratio.powi(-(power as i32))).collect();
    (0u32..).map(move |number| steps.iter().map(|step| (0.5 + step * f64::from(number)).fract()).collect())
}
