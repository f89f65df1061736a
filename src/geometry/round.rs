//! Points with short numbers. Each step of a run would lengthen its fractions, unless free choices are made round.

use nnc_polyhedra::{BigInt, BigRational, Optimum, Polyhedron, Variable};
use num_traits::{Signed, ToPrimitive};

/// A point is worth rounding once a denominator has more bits than this.
const SHORT_BITS: u64 = 24;

/// The length of the longest number.
pub(crate) fn bits(point: &[BigRational]) -> u64 {
    point.iter().map(|value| value.numer().bits().max(value.denom().bits())).max().unwrap_or(0)
}

pub(crate) fn is_short(point: &[BigRational]) -> bool {
    point.iter().all(|value| value.denom().bits() <= SHORT_BITS)
}

/// A point of `piece` whose values are round as far as the piece allows, and within `radius` of those of `point`.
pub(crate) fn round_point_near<P: Polyhedron>(
    piece: &P,
    point: &[BigRational],
    radius: &BigRational,
) -> Option<Vec<BigRational>> {
    // Where values hang together, as clocks do, the one that is roundest already gets the choice.
    let mut variables: Vec<usize> = (0..point.len()).collect();
    variables.sort_by_key(|&variable| point[variable].denom().bits());
    fix_in_turn(piece, variables, |variable, least, most| {
        let (least, most) = (least.map(|bound| bound.0), most.map(|bound| bound.0));
        // Earlier choices may have moved the range away from the value.
        let centre = most.iter().fold(least.iter().fold(&point[variable], Ord::max), Ord::min);
        let (low, high) = (centre - radius, centre + radius);
        let (low, high) = (least.iter().fold(&low, Ord::max), most.iter().fold(&high, Ord::min));
        // The ends may not belong to the piece.
        let quarter = (high - low) / BigInt::from(4);
        roundest_in(&(low + &quarter), &(high - quarter))
    })
}

/// The multiple of the largest power of two in a range of positive length. Such numbers stay short.
pub(crate) fn roundest_in(low: &BigRational, high: &BigRational) -> BigRational {
    if !low.is_positive() {
        return if high.is_negative() { -roundest_in(&-high, &-low) } else { BigRational::default() };
    }
    // In these units, the range holds a whole number.
    let units = BigInt::from(1) << (high - low).denom().bits();
    let (below, last) = ((low * &units).ceil().to_integer() - 1, (high * &units).floor().to_integer());
    let zeros = BigInt::bits(&(&last ^ below)).saturating_sub(1);
    BigRational::new(last >> zeros << zeros, units)
}

/// The nearest float, for a guess or for show.
pub(crate) fn float(value: &BigRational) -> f64 {
    value.to_f64().expect("a fraction is never 0/0")
}

/// A tightest bound, and whether it is attained.
pub(crate) type Bound = (BigRational, bool);

/// A point of a piece, if it has any. Each variable that still has a choice gets the value that `choose` picks
/// between its bounds.
pub(crate) fn fix_in_turn<P: Polyhedron>(
    piece: &P,
    variables: Vec<usize>,
    mut choose: impl FnMut(usize, Option<Bound>, Option<Bound>) -> BigRational,
) -> Option<Vec<BigRational>> {
    let mut piece = Some(piece.clone()).filter(|piece| !piece.is_empty())?;
    let bound =
        |optimum| if let Optimum::Finite { value, attained } = optimum { Some((value, attained)) } else { None };
    for variable in variables {
        let expr = Variable(variable).into();
        let (least, most) = (bound(piece.minimize(&expr)), bound(piece.maximize(&expr)));
        if least.is_none() || least != most {
            piece = piece.constrain(&[Variable(variable).equals(choose(variable, least, most))]);
        }
    }
    piece.any_point()
}

/// The fraction strictly between two with the least denominator, and among those the nearest to zero.
pub(crate) fn simplest_between(low: &BigRational, high: &BigRational) -> BigRational {
    if low.is_negative() {
        return if high.is_positive() { BigRational::default() } else { -simplest_between(&-high, &-low) };
    }
    // The terms of a continued fraction. With no upper bound, the next whole number will do.
    let mut terms = Vec::new();
    let mut low = low.clone();
    let mut high = Some(high.clone());
    while let Some(top) = high.filter(|top| *top <= low.floor() + BigInt::from(1)) {
        let whole = low.floor();
        high = (low != whole).then(|| (&low - &whole).recip());
        low = (top - &whole).recip();
        terms.push(whole);
    }
    terms.into_iter().rev().fold(low.floor() + BigInt::from(1), |tail, whole| whole + tail.recip())
}

/// A number rounded to so many significant digits, of which it keeps only those that an error leaves alone.
pub(crate) fn rounded_within(value: &BigRational, digits: i32, error: &BigRational) -> BigRational {
    let place = |size: &BigRational| float(size).log10().clamp(-300.0, 300.0).floor() as i32 + 1;
    let last_place = (place(&value.abs()) - digits).max(place(error));
    let unit = BigRational::from_integer(10.into()).pow(last_place);
    (value / &unit).round() * unit
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_roundest_number_is_the_first_that_halving_a_step_finds() {
        let fraction = |numerator: i32, denominator: i32| BigRational::new(numerator.into(), denominator.into());
        for (from, length, denominator) in (-40..40).flat_map(|at| [(at, 1, 7), (at, 3, 8), (at, 5, 1), (at, 2, 99)]) {
            let (low, high) = (fraction(from, denominator), fraction(from + length, denominator));
            let mut lines =
                (0..20).map(|halvings| fraction(64, 1 << halvings)).map(|step| (&low / &step).ceil() * step);
            assert_eq!(Some(roundest_in(&low, &high)), lines.find(|line| *line <= high), "{low} {high}");
        }
    }
}
