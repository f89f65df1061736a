//! Runs of a plant with controls. The flow is integrated in floating point, and the controller's answers are exact.

use lha_model::steps::Interval;
use nnc_polyhedra::{BigInt, BigRational};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Ending, Environment, Scenario, SimulateError, Start, Trace};
use crate::controller::Steering;
use crate::geometry::{Action, Run, curve_end};
use crate::limits::Budget;
use crate::model::Formula;
use crate::synthesis::steering::Initial;

/// How often safety is looked at in each part of a period.
const LOOKS_IN_A_PART: usize = 2;
/// How often a random start is tried.
const TRIES: usize = 64;

struct Drive<'a> {
    steering: &'a Steering,
    scenario: &'a Scenario,
    random: ChaCha8Rng,
}

impl Steering {
    /// A run of the closed loop. If the scenario explores, the shield gets extreme proposals.
    ///
    /// # Errors
    /// If a limit is reached.
    pub fn simulate(&self, scenario: &Scenario, budget: &Budget) -> Result<Trace, SimulateError> {
        let plant = &*self.plant;
        let mut drive = Drive { steering: self, scenario, random: ChaCha8Rng::seed_from_u64(scenario.seed) };
        let mut point = drive.start().ok_or(SimulateError::NoStart)?;
        let state = |point: &[BigRational], time: &BigRational| plant.sampled.state(0, point, time);
        let (period, mut seen) = (&plant.sampled.period, Vec::new());
        let (mut run, mut ending) = (Run { start: state(&point, period), steps: Vec::new() }, Ending::Completed);
        while ending == Ending::Completed && run.steps.len() + 2 <= scenario.steps {
            budget.check()?;
            let reading = state(&drive.reading(&point), period);
            if self.game().objective().ends_in_goal() && self.rank(&self.readings_of(&reading)) == Some(0) {
                ending = Ending::Arrived;
                break;
            }
            let Some(controls) = drive.controls(&self.readings_of(&reading)) else {
                ending = Ending::Lost;
                break;
            };
            plant.controls.iter().zip(controls).for_each(|(&control, value)| point[control] = value);
            seen.push((run.steps.len(), reading));
            run.steps.push((Action::Jump(0), state(&point, &BigRational::default())));
            ending = drive.period(&mut point);
            if ending == Ending::Completed {
                plant.age(&mut point);
            }
            run.steps.push((Action::Delay(period.clone()), state(&point, period)));
        }
        Ok(Trace { readings: seen.into_iter().collect(), is_numerical: true, ..Trace::new(self.game(), run, ending) })
    }
}

impl Drive<'_> {
    /// A value of an interval, which is one of its ends if the environment is hostile.
    fn any_of(&mut self, values: &Interval) -> BigRational {
        let Some((low, high)) = values.ends() else { return values.clamp(BigRational::default()) };
        let is_hostile = self.scenario.environment == Environment::Hostile;
        let share = if is_hostile { 100 * self.random.random_range(0..=1) } else { self.random.random_range(0..=100) };
        low + (high - low) * BigRational::new(share.into(), 100.into())
    }

    fn start(&mut self) -> Option<Vec<BigRational>> {
        let (plant, law) = (&*self.steering.plant, &self.steering.law);
        if let Start::At(state) = &self.scenario.start {
            return Some(state.values[..plant.dimension()].to_vec());
        }
        let initial = Initial::of(plant);
        let (known, region) = (initial.any_in(&true.into())?, Formula::all(law.frame.constraints(&law.winning(plant))));
        let (ranges, set) = match self.scenario.start {
            Start::Winning => (law.frame.intervals(&law.frame.domain), &region),
            _ => (initial.ranges.clone(), &initial.formula),
        };
        let far: Vec<BigRational> = ranges.iter().map(|values| self.any_of(values)).collect();
        let nearer = |tries: usize| -> Vec<BigRational> {
            let share = BigRational::new((TRIES - tries).into(), TRIES.into());
            known.iter().zip(&far).map(|(known, far)| known + (far - known) * &share).collect()
        };
        (0..TRIES).map(nearer).find(|point| set.holds_at(point)).or(Some(known))
    }

    fn reading(&mut self, point: &[BigRational]) -> Vec<BigRational> {
        let sensors = self.steering.game().provenance().sensors().cloned().unwrap_or_default();
        let read = |(at, value): (usize, &BigRational)| {
            value + self.any_of(&Interval::between(-sensors.error(at), sensors.error(at)))
        };
        point.iter().enumerate().map(read).collect()
    }

    fn controls(&mut self, readings: &[BigRational]) -> Option<Vec<BigRational>> {
        let (steering, frame) = (self.steering, &self.steering.law.frame);
        if !self.scenario.explore {
            return steering.control(readings);
        }
        let proposal: Vec<_> =
            steering.controls().iter().map(|&at| self.any_of(&frame.interval(at, frame.domain[at]))).collect();
        steering.shield(readings, &proposal)
    }

    /// A hostile environment pushes each variable away from the middle of the domain.
    fn push(&mut self, point: &[BigRational]) -> Vec<BigRational> {
        let (flow, frame) = (&self.steering.plant.flow, &self.steering.law.frame);
        let pushes_outward = self.scenario.environment == Environment::Hostile && self.random.random_bool(0.75);
        let part = |(at, values): (usize, &Interval)| match values.ends().filter(|_| pushes_outward) {
            Some((low, high)) => {
                if point[at] < frame.value(at, frame.domain[at].middle()) { low } else { high }.clone()
            }
            None => self.any_of(values),
        };
        let push: Vec<BigRational> = flow.rates.offsets.iter().enumerate().map(part).collect();
        if flow.pushes.iter().all(|it| it.holds_at(&push)) { push } else { flow.calm.clone() }
    }

    /// Lets a period pass under one push.
    fn period(&mut self, point: &mut Vec<BigRational>) -> Ending {
        let (plant, push, looks) =
            (&*self.steering.plant, self.push(point), LOOKS_IN_A_PART * self.steering.law.frame.parts);
        let (time, mut ending) = (&plant.sampled.period / BigInt::from(looks), Ending::Completed);
        for _ in 0..looks {
            *point = curve_end(&plant.flow, point, &push, &time);
            if !plant.site().safe.holds_at(point) {
                ending = Ending::Unsafe;
            }
        }
        ending
    }
}
