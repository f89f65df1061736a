//! A controller that picks real numbers, and what makes it safe.
//!
//! All is in whole steps of the frame, so the numbers that it gives are exactly those that the proof is about.

use lha_model::polyhedra::{BigInt, BigRational, Constraint, Relation};
use lha_model::steps::{Enclosure, Interval, SteeredPlant};
use num_traits::Signed;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::rules::polytope::Polytope;
use super::{Cuboid, Frame, Shape, Side};
use crate::error::{Result, mismatch};
use crate::model::Limited;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ControlLaw {
    pub frame: Frame,
    /// How far the reading of each coordinate may be from its value. It is 0 for a control.
    pub tolerances: Vec<i64>,
    /// With the frame's domain, the true states that it keeps at each tick.
    pub region: Vec<Side>,
    /// Sides over readings and controls. Each bounds the last control that it has, so the controls can be picked in turn.
    pub choice: Vec<Side>,
    /// Sides within which any controls are safe too, if those are not the same.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub permits: Option<Vec<Side>>,
}

/// One period from a state of a frame's domain.
pub struct Stretch {
    /// What keeps the plant's limits all the way, apart from what the domain itself does.
    pub demands: Vec<Constraint>,
    pub end: Enclosure,
}

impl Stretch {
    /// `None` if nothing can keep the limits, or the flow grows too fast.
    pub fn new(plant: &SteeredPlant, frame: &Frame) -> Option<Self> {
        let (tube, domain) = (frame.tube(&plant.flow, &plant.sampled.period)?, frame.intervals(&frame.domain));
        let is_plain = |demand: &Constraint| {
            let least = Interval::of_expr(&demand.expr(), &domain).low;
            least.is_some_and(|it| {
                it.is_positive() || demand.relation() == Relation::GreaterOrEqual && !it.is_negative()
            })
        };
        let (mut demands, mut seen) = (Vec::new(), FxHashSet::default());
        for map in tube.parts.iter().flatten() {
            for limit in &plant.limits {
                let demand = surely(map, limit)?;
                demands.extend(demand.filter(|it| !is_plain(it) && seen.insert(it.clone())));
            }
        }
        Some(Self { demands, end: tube.end })
    }
}

/// What makes all results of a map satisfy a constraint, if anything is needed. `None` if nothing does.
fn surely(map: &Enclosure, constraint: &Constraint) -> Option<Option<Constraint>> {
    let formula = map.surely(constraint);
    if formula.as_truth() == Some(true) { Some(None) } else { formula.as_atom().cloned().map(Some) }
}

impl Side {
    /// The position among `controls` of the last that it has.
    pub fn level(&self, controls: &[usize]) -> Option<usize> {
        controls.iter().rposition(|&control| self.factors[control] != 0)
    }
}

impl Frame {
    /// The domain's bounds on some coordinates.
    pub fn sides_of(&self, coordinates: &[usize]) -> Vec<Side> {
        let side = |coordinate: usize, sign: i32, end: i64| Side {
            factors: (0..self.dimension()).map(|at| sign * i32::from(at == coordinate)).collect(),
            bound: i64::from(sign) * end,
        };
        coordinates
            .iter()
            .flat_map(|&at| [side(at, 1, self.domain[at].high), side(at, -1, self.domain[at].low)])
            .collect()
    }
}

impl ControlLaw {
    /// With these, no sum of 32-bit values overflows 64 bits.
    pub const LARGEST_FACTOR: i32 = 1 << 20;
    pub const LARGEST_VALUE: i64 = 1 << 30;
    const LARGEST_BOUND: u64 = 1 << 61;
    const MOST_COORDINATES: usize = 256;

    pub fn permits(&self) -> &[Side] {
        self.permits.as_ref().unwrap_or(&self.choice)
    }

    /// The region, with each control within its range.
    pub fn shape(&self) -> Shape {
        Shape { cuboid: self.frame.domain.clone(), sides: self.region.clone() }
    }

    /// Whether its numbers mean anything for a plant. Nothing else may be asked of it unless they do.
    pub fn fits(&self, plant: &SteeredPlant) -> bool {
        let (dimension, controls) = (plant.dimension(), &plant.controls[..]);
        let is_short = |side: &Side| {
            side.factors.len() == dimension
                && side.factors.iter().all(|it| it.unsigned_abs() <= Self::LARGEST_FACTOR as u32)
                && side.bound.unsigned_abs() <= Self::LARGEST_BOUND
        };
        let is_small = |value: i64| value.unsigned_abs() < Self::LARGEST_VALUE as u64;
        let has_ranges = |sides: &[Side]| self.frame.sides_of(controls).iter().all(|range| sides.contains(range));
        dimension <= Self::MOST_COORDINATES
            && self.frame.fits(dimension)
            && self.frame.domain.iter().all(|span| is_small(span.low) && is_small(span.high))
            && self.tolerances.len() == dimension
            && self.tolerances.iter().all(|&it| it >= 0 && is_small(it))
            && controls.iter().all(|&control| self.tolerances[control] == 0)
            && self.region.iter().chain(&self.choice).chain(self.permits()).all(is_short)
            && self.region.iter().all(|side| side.level(controls).is_none())
            && self.choice.iter().all(|side| side.level(controls).is_some())
            && has_ranges(&self.choice)
            && has_ranges(self.permits())
    }

    /// Whether its tolerances cover the sensors' errors, with the rounding to its own grid and to theirs.
    pub fn bears_sensors(&self, plant: &SteeredPlant) -> bool {
        let sensors = plant.sampled.game.provenance().sensors().cloned().unwrap_or_default();
        plant.states().into_iter().all(|at| {
            let rounding = (&self.frame.scales[at] * BigInt::from(2)).recip();
            self.tolerance(at) >= sensors.tolerance(at).max(sensors.error(at) + rounding)
        })
    }

    pub fn tolerance(&self, coordinate: usize) -> BigRational {
        self.frame.value(coordinate, self.tolerances[coordinate])
    }

    /// Shows that each reading of a state of the region leaves a choice, and that whatever is chosen or permitted keeps
    /// the limits for a period and ends in the region. `stretch` is that of its frame.
    ///
    /// # Errors
    /// What is not shown, or the limit that was reached.
    pub fn check(&self, plant: &SteeredPlant, stretch: &Stretch, budget: &dyn Limited) -> Result<()> {
        if !self.fits(plant) {
            return Err(mismatch("its law is damaged"));
        }
        (0..plant.controls.len()).try_for_each(|level| self.check_choice(plant, level, budget))?;
        let mut demands = stretch.demands.clone();
        for side in self.frame.sides_of(&plant.states()).iter().chain(&self.region) {
            budget.check()?;
            demands.extend(surely(&stretch.end, &self.frame.side(side)).ok_or(mismatch("its region cannot be kept"))?);
        }
        let states = self.shape();
        for sides in [&self.choice].into_iter().chain(&self.permits) {
            let readings = Shape { sides: sides.clone(), ..self.readings() };
            let polytope = Polytope::of(&self.frame, &states, &readings, &self.tolerances);
            for demand in &demands {
                budget.check()?;
                if !polytope.implies(demand) {
                    return Err(mismatch("its controls are not shown to keep the plant safe and in the region"));
                }
            }
        }
        Ok(())
    }

    fn readings(&self) -> Shape {
        Cuboid::all(self.frame.dimension()).into()
    }

    /// Whatever the earlier controls are, each upper bound on this one is a whole step above each lower bound.
    fn check_choice(&self, plant: &SteeredPlant, level: usize, budget: &dyn Limited) -> Result<()> {
        let (controls, control, states) = (&plant.controls, plant.controls[level], self.shape());
        let earlier = self.choice.iter().filter(|side| side.level(controls) < Some(level)).cloned().collect();
        let readings = Shape { sides: earlier, ..self.readings() };
        let polytope = Polytope::of(&self.frame, &states, &readings, &self.tolerances);
        let own = self.choice.iter().filter(|side| side.level(controls) == Some(level));
        let (uppers, lowers): (Vec<&Side>, Vec<&Side>) = own.partition(|side| side.factors[control] > 0);
        for upper in uppers {
            budget.check()?;
            for lower in &lowers {
                let (of_upper, of_lower) = (-i128::from(lower.factors[control]), i128::from(upper.factors[control]));
                let sum = |up: i128, low: i128| of_upper * up + of_lower * low;
                let pairs = upper.factors.iter().zip(&lower.factors);
                let factors: Vec<BigInt> = pairs.map(|(&up, &low)| sum(up.into(), low.into()).into()).collect();
                let bound = sum(upper.bound.into(), lower.bound.into()) - of_upper * of_lower;
                if !polytope.bounds_readings(&factors, &bound.into()) {
                    return Err(mismatch("it is not shown to have a control for each reading"));
                }
            }
        }
        Ok(())
    }
}
