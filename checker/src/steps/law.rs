//! A controller that picks real numbers, and what makes it safe.
//!
//! All is in whole steps of the frame, so the numbers that it gives are exactly those that the proof is about.

use lha_model::polyhedra::{BigInt, BigRational, Constraint, Relation};
use lha_model::steps::{Enclosure, Interval, SteeredPlant};
use num_traits::{Signed, ToPrimitive};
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
    /// By rank. With safety there is one. With a goal, the first lies in it, and each other leads into the one before.
    pub stages: Vec<Stage>,
}

/// With a goal, a reading gets the first stage that holds all states which can give it. So a period must end *deep* in a
/// stage: by twice the tolerances.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stage {
    /// With the frame's domain, the true states at a tick.
    pub region: Vec<Side>,
    /// Sides over readings and controls. Each bounds the last control that it has, so the controls can be picked in turn.
    pub choice: Vec<Side>,
    /// Sides within which any controls are safe too, if those are not the same.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub permits: Option<Vec<Side>>,
}

impl Stage {
    pub fn permits(&self) -> &[Side] {
        self.permits.as_ref().unwrap_or(&self.choice)
    }
}

/// One period from a state of a frame's domain. What the domain itself makes sure of is left out.
pub struct Stretch {
    /// What keeps the plant's limits all the way, and the next state in the domain.
    pub demands: Vec<Constraint>,
    /// With the objective stay, what keeps the goal all the way.
    pub to_stay: Vec<Constraint>,
    /// The map to the next tick.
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
        let keeping = |maps: &[Enclosure], limits: &[Constraint]| {
            let (mut demands, mut seen) = (Vec::new(), FxHashSet::default());
            for (map, limit) in maps.iter().flat_map(|map| limits.iter().map(move |limit| (map, limit))) {
                demands.extend(surely(map, limit)?.filter(|it| seen.insert(it.clone()) && !is_plain(it)));
            }
            Some(demands)
        };
        let (on_the_way, end) = (tube.parts.as_flattened(), plant.to_next_tick(tube.end));
        let in_domain: Vec<Constraint> = frame.sides_of(&plant.states()).iter().map(|it| frame.side(it)).collect();
        let demands = [keeping(on_the_way, &plant.limits)?, keeping(std::slice::from_ref(&end), &in_domain)?].concat();
        let to_stay = if plant.sampled.objective().settles() { keeping(on_the_way, &plant.goal)? } else { Vec::new() };
        plant.is_convex.then_some(Self { demands, to_stay, end })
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

    /// A stage's region, with each control within its range.
    pub fn shape(&self, stage: &Stage) -> Shape {
        Shape { cuboid: self.frame.domain.clone(), sides: stage.region.clone() }
    }

    /// The sides of a stage's region, moved outward by so many times the tolerances.
    pub fn moved(&self, stage: &Stage, times: i64) -> Vec<Side> {
        self.shape(stage).blurred(&self.tolerances.iter().map(|it| it * times).collect::<Vec<_>>()).sides
    }

    /// The sides within which a period must end to count as in a stage.
    fn landing(&self, plant: &SteeredPlant, stage: &Stage) -> Vec<Side> {
        self.moved(stage, if plant.sampled.objective().is_safety() { 0 } else { -2 })
    }

    /// The true states from which it is proved to win.
    pub fn winning(&self, plant: &SteeredPlant) -> Shape {
        let sides = self.stages.last().map(|last| self.landing(plant, last)).unwrap_or_default();
        Shape { cuboid: self.frame.domain.clone(), sides }
    }

    /// The same as inequalities without the controls.
    pub fn start(&self, plant: &SteeredPlant) -> Vec<Constraint> {
        let sides = self.frame.sides_of(&plant.states()).into_iter().chain(self.winning(plant).sides);
        sides.map(|side| self.frame.side(&side)).collect()
    }

    /// The most stages that a plant's objective and deadline allow.
    pub fn most_stages(plant: &SteeredPlant) -> usize {
        let ticks = |time: &BigRational| (time / &plant.sampled.period).floor().to_usize();
        let ticks = plant.sampled.game.provenance().deadline().and_then(ticks).unwrap_or(usize::MAX);
        if plant.sampled.objective().is_safety() { 1 } else { ticks.saturating_add(1) }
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
        let is_whole = |stage: &Stage| {
            stage.region.iter().chain(&stage.choice).chain(stage.permits()).all(is_short)
                && stage.region.iter().all(|side| side.level(controls).is_none())
                && stage.choice.iter().all(|side| side.level(controls).is_some())
                && has_ranges(&stage.choice)
                && has_ranges(stage.permits())
        };
        dimension <= Self::MOST_COORDINATES
            && self.frame.fits(dimension)
            && self.frame.domain.iter().all(|span| is_small(span.low) && is_small(span.high))
            && self.tolerances.len() == dimension
            && self.tolerances.iter().all(|&it| it >= 0 && is_small(it))
            && controls.iter().all(|&control| self.tolerances[control] == 0)
            && (1..=Self::most_stages(plant)).contains(&self.stages.len())
            && self.stages.iter().all(is_whole)
    }

    /// Whether its tolerances cover the sensors' errors, with the rounding to its own grid and to theirs. Earlier controls
    /// are known exactly, if they are on the grid.
    pub fn bears_sensors(&self, plant: &SteeredPlant) -> bool {
        let (provenance, scales) = (plant.sampled.game.provenance(), &self.frame.scales);
        let (sensors, remembered) = (provenance.sensors().cloned().unwrap_or_default(), plant.remembered());
        let is_borne = |at: usize| match remembered.iter().find(|(own, _)| *own == at) {
            Some(&(_, control)) => scales[at] == scales[control],
            None => {
                self.tolerance(at)
                    >= sensors.tolerance(at).max(sensors.error(at) + (&scales[at] * BigInt::from(2)).recip())
            }
        };
        let mut at_rest = provenance.history().into_iter().flat_map(|it| it.start.iter().zip(&plant.controls));
        plant.states().into_iter().all(is_borne)
            && at_rest.all(|(value, &control)| (value * &scales[control]).is_integer())
    }

    pub fn tolerance(&self, coordinate: usize) -> BigRational {
        self.frame.value(coordinate, self.tolerances[coordinate])
    }

    /// Shows that each reading of a state of a stage leaves a choice, and that whatever is chosen or permitted keeps the
    /// limits for a period and ends where it should. `stretch` is that of its frame.
    ///
    /// # Errors
    /// What is not shown, or the limit that was reached.
    pub fn check(&self, plant: &SteeredPlant, stretch: &Stretch, budget: &dyn Limited) -> Result<()> {
        if !self.fits(plant) {
            return Err(mismatch("its law is damaged"));
        }
        let first = &self.stages[0];
        if plant.sampled.objective().ends_in_goal() {
            let (states, readings) = (self.shape(first), self.readings());
            let polytope = Polytope::of(&self.frame, &states, &readings, &self.tolerances);
            if !plant.goal.iter().all(|side| polytope.implies(side)) {
                return Err(mismatch("its first stage is not shown to be in the goal"));
            }
        } else {
            let demands = [&stretch.demands[..], &stretch.to_stay].concat();
            self.check_stage(plant, [first, first], demands, &stretch.end, budget)?;
        }
        let mut pairs = self.stages.iter().skip(1).zip(&self.stages);
        pairs.try_for_each(|pair| self.check_stage(plant, pair.into(), stretch.demands.clone(), &stretch.end, budget))
    }

    fn check_stage(
        &self,
        plant: &SteeredPlant,
        [stage, next]: [&Stage; 2],
        mut demands: Vec<Constraint>,
        end: &Enclosure,
        budget: &dyn Limited,
    ) -> Result<()> {
        (0..plant.controls.len()).try_for_each(|level| self.check_choice(plant, stage, level, budget))?;
        for side in &self.landing(plant, next) {
            budget.check()?;
            demands.extend(surely(end, &self.frame.side(side)).ok_or(mismatch("its region cannot be kept"))?);
        }
        let states = self.shape(stage);
        for sides in [&stage.choice].into_iter().chain(&stage.permits) {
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
    fn check_choice(&self, plant: &SteeredPlant, stage: &Stage, level: usize, budget: &dyn Limited) -> Result<()> {
        let (controls, control, states) = (&plant.controls, plant.controls[level], self.shape(stage));
        let earlier = stage.choice.iter().filter(|side| side.level(controls) < Some(level)).cloned().collect();
        let readings = Shape { sides: earlier, ..self.readings() };
        let polytope = Polytope::of(&self.frame, &states, &readings, &self.tolerances);
        let own = stage.choice.iter().filter(|side| side.level(controls) == Some(level));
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
