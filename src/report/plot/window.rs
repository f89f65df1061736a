//! The range of an axis and its ticks, in exact numbers, so that huge and tiny values are drawn like any others.

use nnc_polyhedra::{BigInt, BigRational, GeneratorKind, Optimum, Polyhedron, Variable};
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::report::figure::Ruler;

/// A tick whose number is longer than this is counted from an offset, in a unit.
const LONGEST_TICK: usize = 7;

/// In more dimensions a piece may have far too many corners to list, and its extent stands in for them.
pub(crate) const MOST_DIMENSIONS_FOR_CORNERS: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Range {
    pub low: BigRational,
    pub high: BigRational,
}

fn whole(value: i32) -> BigRational {
    BigInt::from(value).into()
}

/// The greatest power of ten that is at most this positive value.
fn magnitude(value: &BigRational) -> i32 {
    let bits = value.numer().bits() as f64 - value.denom().bits() as f64;
    let above = (bits * std::f64::consts::LOG10_2) as i32 + 2;
    (i32::MIN..=above).rev().find(|&power| whole(10).pow(power) <= *value).expect("the value is positive")
}

/// The least of 1, 2 and 5 times a power of ten that is at least this positive value.
pub(crate) fn round_step(least: &BigRational) -> BigRational {
    let power = whole(10).pow(magnitude(least));
    [1, 2, 5, 10].into_iter().map(|digit| whole(digit) * &power).find(|step| step >= least).expect("ten is enough")
}

/// A number as a decimal if it has a short one, and otherwise as a fraction.
pub(crate) fn decimal(value: &BigRational) -> String {
    let shifted = |places: usize| value.abs() * whole(10).pow(places as i32);
    let Some(places) = (0..=12).find(|&places| shifted(places).is_integer()) else { return value.to_string() };
    let mut text = format!("{:0width$}", shifted(places).to_integer(), width = places + 1);
    if places > 0 {
        text.insert(text.len() - places, '.');
    }
    if value.is_negative() { format!("-{text}") } else { text }
}

/// The values of a variable at the corners of the pieces. A piece that holds a line has no corners, and adds its
/// values only if all of its lines keep them.
pub(crate) fn landmarks<'a, P: Polyhedron>(
    pieces: impl IntoIterator<Item = &'a P>,
    variable: usize,
) -> Vec<BigRational> {
    let mut values = Vec::new();
    for piece in pieces {
        if piece.dimension() > MOST_DIMENSIONS_FOR_CORNERS {
            values.extend(ends(piece, variable));
            continue;
        }
        let closed = piece.closure();
        let generators = closed.generators();
        let of_kind = |kind| generators.iter().filter(move |generator| generator.kind() == kind);
        if of_kind(GeneratorKind::Line).all(|line| line.numerator(variable).is_zero()) {
            let corners = of_kind(GeneratorKind::Point);
            values.extend(corners.map(|corner| BigRational::new(corner.numerator(variable), corner.divisor())));
        }
    }
    values
}

/// The least and the greatest value of a variable in a piece, as far as they are finite.
fn ends<P: Polyhedron>(piece: &P, variable: usize) -> impl Iterator<Item = BigRational> {
    let expr = Variable(variable).into();
    [piece.minimize(&expr), piece.maximize(&expr)].into_iter().filter_map(|optimum| match optimum {
        Optimum::Finite { value, .. } => Some(value),
        _ => None,
    })
}

impl Range {
    /// A range with round ends that holds the values, with some room around them.
    fn around(values: &[BigRational]) -> Self {
        let [low, high] = [values.iter().min(), values.iter().max()].map(|end| end.cloned().unwrap_or_default());
        let room = if low == high { whole(2) } else { (&high - &low) / whole(10) };
        let step = round_step(&(&room / whole(3)));
        Self { low: ((low - &room) / &step).floor() * &step, high: ((high + &room) / &step).ceil() * &step }
    }

    /// The range around `values`, and around those `extras` that do not make it much longer.
    pub fn around_and_near(mut values: Vec<BigRational>, mut extras: Vec<BigRational>) -> Self {
        if let Some((low, high)) = values.iter().min().zip(values.iter().max()).filter(|(low, high)| low < high) {
            let reach = (high - low) / whole(2);
            extras.retain(|extra| (low - &reach..=high + &reach).contains(extra));
        }
        values.extend(extras);
        Self::around(&values)
    }

    pub fn length(&self) -> BigRational {
        &self.high - &self.low
    }

    /// The same with a twentieth more at each end.
    pub fn widened(&self) -> Self {
        let room = self.length() / whole(20);
        Self { low: &self.low - &room, high: &self.high + room }
    }

    /// How far along it a value lies.
    pub fn share(&self, value: &BigRational) -> f64 {
        ((value - &self.low) / self.length()).to_f64().unwrap_or(0.0).clamp(-1e4, 1e4)
    }

    /// An axis with at most about `ticks` ticks.
    pub fn ruler(&self, name: &str, ticks: f64) -> Ruler {
        let step = round_step(&(self.length() / whole(ticks.max(4.0) as i32)));
        let first = (&self.low / &step).ceil() * &step;
        let values = std::iter::successors(Some(first.clone()), |value| Some(value + &step));
        let values: Vec<BigRational> = values.take_while(|value| *value <= self.high).collect();
        let is_long = |value: &BigRational| decimal(value).len() > LONGEST_TICK;

        let mut title = name.to_owned();
        let mut offset = BigRational::zero();
        let mut unit = BigRational::one();
        if values.iter().any(is_long) {
            let power = magnitude(&step);
            unit = if power.abs() > 2 { whole(10).pow(power) } else { unit };
            if values.iter().any(|value| is_long(&(value / &unit))) {
                title = format!("{name} {} {}", if first.is_negative() { '+' } else { '−' }, decimal(&first.abs()));
                offset = first;
            }
            if !unit.is_one() {
                title += &format!(", in units of 1e{power}");
            }
        }
        let tick = |value: &BigRational| (self.share(value), decimal(&((value - &offset) / &unit)).replace('-', "−"));
        Ruler { title, ticks: values.iter().map(tick).collect() }
    }
}
