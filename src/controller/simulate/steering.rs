//! Runs of a plant with controls. The flow is integrated in floating point, and the controller's answers are exact.

use lha_model::steps::Interval;
use lha_model::steps::simplex::dot;
use nnc_polyhedra::{BigInt, BigRational, LinearExpr};
use num_traits::FromPrimitive;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Ending, Environment, Scenario, SimulateError, Start, Trace};
use crate::controller::Steering;
use crate::geometry::{Action, Run, State};
use crate::limits::Budget;
use crate::synthesis::steering::{Initial, float};

/// Each part of a period is integrated in so many steps.
const STEPS_OF_A_PART: usize = 8;
/// How often a random start is tried.
const TRIES: usize = 64;
/// A limit may be exceeded by the integrator's own error, which is far below this share of its terms.
const ERROR: f64 = 1e-9;

struct Drive<'a> {
    steering: &'a Steering,
    scenario: &'a Scenario,
    random: ChaCha8Rng,
    rates: Vec<Vec<f64>>,
    /// Each with its constant last.
    limits: Vec<Vec<f64>>,
}

impl Steering {
    /// A run of the closed loop. If the scenario explores, the shield gets extreme proposals.
    ///
    /// # Errors
    /// If a limit is reached.
    pub fn simulate(&self, scenario: &Scenario, budget: &Budget) -> Result<Trace, SimulateError> {
        let (plant, size) = (&*self.plant, self.plant.dimension());
        let row = |expr: &LinearExpr| {
            (0..size).map(|at| float(&expr.coefficient(at))).chain([float(expr.constant())]).collect()
        };
        let (rates, limits) =
            (plant.flow.rates.rows.iter().map(row).collect(), plant.limits.iter().map(|it| row(&it.expr())).collect());
        let mut drive =
            Drive { steering: self, scenario, random: ChaCha8Rng::seed_from_u64(scenario.seed), rates, limits };
        let mut point = drive.start().ok_or(SimulateError::NoStart)?;
        let state = |point: &[BigRational], time: &BigRational| State {
            location: 0,
            values: plant.sampled.values(point, time),
        };
        let (period, mut seen) = (&plant.sampled.period, Vec::new());
        let (mut run, mut ending) = (Run { start: state(&point, period), steps: Vec::new() }, Ending::Completed);
        while ending == Ending::Completed && run.steps.len() + 2 <= scenario.steps {
            budget.check()?;
            let reading = state(&drive.reading(&point), period);
            let Some(controls) = drive.controls(&self.readings_of(&reading)) else {
                ending = Ending::Lost;
                break;
            };
            plant.controls.iter().zip(controls).for_each(|(&control, value)| point[control] = value);
            seen.push((run.steps.len(), reading));
            run.steps.push((Action::Jump(0), state(&point, &BigRational::default())));
            ending = drive.period(&mut point);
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
        let (known, region) =
            (initial.any_in(&true.into())?, crate::model::Formula::all(law.frame.constraints(&law.shape())));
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
    fn push(&mut self, point: &[BigRational]) -> Vec<f64> {
        let (flow, frame) = (&self.steering.plant.flow, &self.steering.law.frame);
        let pushes_outward = self.scenario.environment == Environment::Hostile && self.random.random_bool(0.75);
        let part = |(at, values): (usize, &Interval)| match values.ends().filter(|_| pushes_outward) {
            Some((low, high)) => {
                if point[at] < frame.value(at, frame.domain[at].middle()) { low } else { high }.clone()
            }
            None => self.any_of(values),
        };
        let push: Vec<BigRational> = flow.rates.offsets.iter().enumerate().map(part).collect();
        if flow.pushes.iter().all(|it| it.holds_at(&push)) { &push } else { &flow.calm }.iter().map(float).collect()
    }

    /// Lets a period pass by the classical Runge-Kutta method.
    fn period(&mut self, point: &mut [BigRational]) -> Ending {
        let (plant, push) = (&*self.steering.plant, self.push(point));
        let steps = STEPS_OF_A_PART * self.steering.law.frame.parts;
        let time = float(&plant.sampled.period) / steps as f64;
        let (mut here, mut ending) = (point.iter().map(float).collect::<Vec<f64>>(), Ending::Completed);
        let speed =
            |at: &[f64]| self.rates.iter().zip(&push).map(|(row, push)| dot(row, at) + push).collect::<Vec<f64>>();
        let moved = |from: &[f64], speed: &[f64], time: f64| -> Vec<f64> {
            from.iter().zip(speed).map(|(x, v)| x + time * v).collect()
        };
        for _ in 0..steps {
            let mut slopes = vec![speed(&here)];
            for share in [0.5, 0.5, 1.0] {
                slopes.push(speed(&moved(&here, &slopes[slopes.len() - 1], share * time)));
            }
            here = slopes
                .iter()
                .zip([1.0, 2.0, 2.0, 1.0])
                .fold(here, |at, (slope, weight)| moved(&at, slope, weight * time / 6.0));
            let is_broken =
                |row: &Vec<f64>| dot(row, &here) + row[here.len()] * (1.0 + ERROR * row[here.len()].signum()) < 0.0;
            if self.limits.iter().any(is_broken) {
                ending = Ending::Unsafe;
            }
        }
        for at in plant.states() {
            let unit = &self.steering.law.frame.scales[at] * BigInt::from(1_000_000);
            point[at] =
                BigRational::from(BigInt::from_f64((here[at] * float(&unit)).round()).unwrap_or_default()) / unit;
        }
        ending
    }
}
