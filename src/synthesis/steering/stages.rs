//! The stages of a law. The first keeps itself or lies in the goal, and each other leads into the one before.

use lha_checker::steps::{ControlLaw, Stage};
use lha_model::steps::SteeredPlant;

use super::chart::{Chart, Form, Step};
use super::closure::{Aim, Closure, Ending};
use super::rows::{Cutter, Row};
use super::starts::Starts;
use crate::limits::{Budget, Stop};

/// Code holds the tables of each stage.
const MOST_STAGES: usize = 2000;

/// The way back from a goal is given up after so many stages of which none comes nearer to the initial states.
const PATIENCE: usize = 100;

/// One period on a chart, and what it demands of the states and the controls.
pub(super) struct Task<'a> {
    pub plant: &'a SteeredPlant,
    pub chart: &'a Chart<'a>,
    pub step: &'a Step,
    pub starts: Starts<'a>,
    pub demands: Vec<Form>,
    pub to_stay: Vec<Form>,
    pub budget: &'a Budget,
}

impl Task<'_> {
    /// Stages of which the last holds the initial states, as far as floating point can tell.
    pub fn stages(&self, aim: Aim<'_>, grain: f64, mut work: usize) -> Result<Option<Vec<Stage>>, Stop> {
        let objective = self.plant.sampled.objective();
        let mut closure = self.closure(aim, grain);
        let first = if objective.ends_in_goal() {
            closure.confine(self.plant.goal.iter().map(|side| self.chart.form(&side.expr())))?;
            Stage { choice: self.chart.frame.sides_of(&self.plant.controls), ..self.region(&closure) }
        } else {
            let demands = [&self.demands[..], &self.to_stay].concat();
            let starts = Some(&self.starts).filter(|_| objective.is_safety());
            let Ending::Closed = closure.run(closure.with_ranges(&demands), starts, work)? else { return Ok(None) };
            let next = closure.to_land_in();
            self.stage(&mut closure, aim, &[demands, next].concat())?
        };

        let (mut stages, mut nearest) = (vec![first], (f64::MAX, 0));
        while closure.region.iter().any(|row| self.misses_a_start(&closure, row)) {
            let gaps = closure.region.iter().map(|row| self.starts.excess(&row.form));
            let gap = gaps.fold(f64::MIN, f64::max);
            if gap < nearest.0 {
                nearest = (gap, stages.len());
            }
            let most = ControlLaw::most_stages(self.plant).min(MOST_STAGES).min(nearest.1 + PATIENCE);
            work = work.saturating_sub(closure.work());
            if stages.len() >= most || closure.is_empty()? {
                return Ok(None);
            }
            let demands = [&self.demands[..], &closure.to_land_in()].concat();
            closure = self.closure(aim, grain);
            if !closure.lead_into(closure.with_ranges(&demands), work)? {
                return Ok(None);
            }
            stages.push(self.stage(&mut closure, aim, &demands)?);
        }
        Ok(Some(stages))
    }

    fn closure<'a>(&'a self, aim: Aim<'a>, grain: f64) -> Closure<'a> {
        let cutter = Cutter { chart: self.chart, budget: self.budget, work: 0 };
        let closure = Closure::new(cutter, self.step, &self.plant.controls, aim, grain);
        if self.plant.sampled.objective().is_safety() { closure } else { closure.landing_deep() }
    }

    fn misses_a_start(&self, closure: &Closure<'_>, row: &Row) -> bool {
        let form = closure.landing(row);
        !row.is_fixed && self.starts.leave(&form, &self.chart.side(&form))
    }

    fn region(&self, closure: &Closure<'_>) -> Stage {
        let own = closure.region.iter().filter(|row| !row.is_fixed);
        Stage { region: own.map(|row| row.side.clone()).collect(), ..Stage::default() }
    }

    fn stage(&self, closure: &mut Closure<'_>, aim: Aim<'_>, demands: &[Form]) -> Result<Stage, Stop> {
        let ranges = self.chart.frame.sides_of(&self.plant.controls);
        let (choice, permits) = match aim {
            Aim::Under(feedback) => ([&ranges[..], &feedback.sides].concat(), Some(closure.permits(demands)?)),
            _ => (closure.choice()?, None),
        };
        Ok(Stage { choice, permits, ..self.region(closure) })
    }
}
