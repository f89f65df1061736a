//! Where each input comes from: a sensor, the controller's own memory, or nowhere since no answer depends on it.

use std::ops::RangeInclusive;

use nnc_polyhedra::{BigInt, BigRational, Poly};
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::dependence::{Answers, Dependence, Side};
use crate::geometry::Plant;
use crate::limits::{Budget, Stop};
use crate::model::{Game, Sensors};
use crate::transform::Kept;

/// A variable that the decisions are functions of.
#[derive(Clone)]
pub(super) struct Input {
    pub variable: usize,
    pub scale: BigRational,
    pub supply: Supply,
    /// Its scaled value at time 0. One that is not used stays there.
    pub start: i32,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Supply {
    Measured,
    /// The controller works it out, and holds it within a range.
    Kept(RangeInclusive<i32>),
    Unused,
}

/// Why 32 bits cannot hold a variable.
pub(super) struct Misfit {
    pub variable: usize,
    /// The size from which on no answer changes, if there is one. It is too large for the scale.
    pub magnitude: Option<BigRational>,
}

impl Input {
    /// The input for a value. One beyond 32 bits is held at their end.
    pub fn scaled(&self, value: &BigRational) -> i32 {
        crate::model::in_steps(value, &self.scale)
    }
}

/// Finds how to supply the inputs of some functions.
pub(super) struct Supplier<'a> {
    pub game: &'a Game,
    pub plant: &'a Plant<Poly>,
    pub sensors: &'a Sensors,
    pub kept: &'a [Kept],
    pub functions: &'a [&'a Answers],
    pub budget: &'a Budget,
}

impl Supplier<'_> {
    pub fn inputs(&self, variables: &[usize]) -> Result<Result<Vec<Input>, Misfit>, Stop> {
        let dependence = |(position, &variable): (usize, &usize)| {
            Dependence::new(position, self.functions, &self.sensors.scale_of(variable), self.budget)
        };
        let dependences = variables.iter().enumerate().map(dependence).collect::<Result<Vec<_>, _>>()?;
        let of = |variable: usize| &dependences[variables.partition_point(|&it| it < variable)];
        Ok(variables.iter().map(|&variable| self.input(variable, &of)).collect())
    }

    fn input<'d>(&self, variable: usize, of: &impl Fn(usize) -> &'d Dependence) -> Result<Input, Misfit> {
        let family = self.family(variable);
        let scale = match family.is_empty() {
            true => self.sensors.scale_of(variable),
            false => self.exact_scale(&family, of),
        };
        let input = |supply, start| Input { variable, scale: scale.clone(), supply, start };
        if self.game.provenance().queue().is_some_and(|queue| queue.has_arrived() == variable) {
            return Ok(input(Supply::Unused, 0));
        }
        if let Some(value) = of(variable).stand_in(variable, self.plant, &scale).filter(|_| family.len() <= 1) {
            return Ok(input(Supply::Unused, value));
        }
        let ranges: Option<Vec<_>> = family.iter().map(|it| range(it, &family, of(it.variable), &scale)).collect();
        if let Some((kept, range)) = family.iter().zip(ranges.unwrap_or_default()).find(|it| it.0.variable == variable)
        {
            let start = input(Supply::Unused, 0).scaled(&kept.start).clamp(*range.start(), *range.end());
            return Ok(input(Supply::Kept(range), start));
        }
        let sides = &of(variable).0;
        if variable < self.game.provenance().first_added_variable() && sides.iter().all(|it| it.limit(&scale).is_some())
        {
            return Ok(input(Supply::Measured, 0));
        }
        let distances: Option<Vec<BigRational>> = sides.iter().map(Side::distance).collect();
        Err(Misfit { variable, magnitude: distances.and_then(|distances| distances.into_iter().max()) })
    }

    /// The variable and all that exchange values with it, if it can be kept.
    fn family(&self, variable: usize) -> Vec<&Kept> {
        let mut family: Vec<&Kept> = self.kept.iter().filter(|it| it.variable == variable).collect();
        let feeds = |from: &Kept, to: &Kept| to.sources().any(|source| source == from.variable);
        while let Some(next) = self.kept.iter().find(|other| {
            family.iter().all(|it| it.variable != other.variable)
                && family.iter().any(|it| feeds(it, other) || feeds(other, it))
        }) {
            family.push(next);
        }
        family.sort_by_key(|it| it.variable);
        family
    }

    /// A scale at which each value of a family is whole, and which is as near to the usual one as fits.
    fn exact_scale<'d>(&self, family: &[&Kept], of: &impl Fn(usize) -> &'d Dependence) -> BigRational {
        let addends = family.iter().flat_map(|it| it.changes.values()).map(|change| &change.addend);
        let constants: Vec<&BigRational> = family.iter().map(|it| &it.start).chain(addends).collect();
        let distances = family.iter().flat_map(|it| &of(it.variable).0).filter_map(Side::distance);
        let magnitude = constants.iter().map(|it| it.abs()).chain(distances).max().unwrap_or_default();

        let usual = self.sensors.scale_of(family[0].variable);
        let denominator =
            |scale: &BigRational| constants.iter().fold(BigInt::one(), |lcm, &it| lcm.lcm((it * scale).denom()));
        let whole = BigRational::from(denominator(&BigRational::one()));
        let step = constants.iter().fold(BigInt::zero(), |gcd, &it| gcd.gcd(&(it * &whole).to_integer()));
        let coarsest = &whole / step.max(BigInt::one());
        let fits = |scale: &BigRational| scale * &magnitude < BigInt::from(i32::MAX).into();
        [&usual * denominator(&usual), whole].into_iter().find(fits).unwrap_or(coarsest)
    }
}

/// The range in which a variable can be held with no answer changing, now or later.
fn range(kept: &Kept, family: &[&Kept], dependence: &Dependence, scale: &BigRational) -> Option<RangeInclusive<i32>> {
    let whole = |value: &BigRational| (value * scale).to_integer().to_i32().filter(|&value| value > i32::MIN);
    let settings = family.iter().flat_map(|it| it.changes.values()).filter(|change| change.source.is_none());
    let constants = family.iter().map(|it| &it.start).chain(settings.map(|change| &change.addend));
    let constants: Vec<i32> = constants.map(whole).collect::<Option<_>>()?;
    let steps = family.iter().flat_map(|it| it.changes.values()).filter(|change| change.source.is_some());
    let steps: Vec<i32> = steps.map(|change| whole(&change.addend)).collect::<Option<_>>()?;
    let limit = |side: &Side, sign: i32| {
        let goes = |sign: i32| steps.iter().any(|step| step.signum() == sign);
        // A value that has been held must not come back, or be passed on.
        let may_be_held = matches!(side, Side::Ends(_)) || !goes(-sign) && family.len() == 1;
        match goes(sign) {
            true => side.limit(scale).filter(|_| may_be_held),
            false => constants.iter().map(|constant| constant * sign).max(),
        }
    };
    let (low, high) = (-limit(&dependence.0[0], -1)?, limit(&dependence.0[1], 1)?);
    // Where the answers have settled before the start, the variable stays there.
    let start = whole(&kept.start)?;
    Some(if low <= high { low..=high } else { start..=start })
}
