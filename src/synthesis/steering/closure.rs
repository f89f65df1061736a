//! The iteration on a convex set: what the next tick demands of the controls, and what that demands of the state.
//!
//! Controls are eliminated from the last to the first, by adding up each lower and each upper bound. Only pairs with a
//! new row are looked at, since the set only shrinks.

use lha_checker::steps::{Reason, Side};

use super::chart::{Form, Step};
use super::feedback::Feedback;
use super::rows::{Candidate, Cutter, Fit, Row};
use super::starts::Starts;
use crate::limits::Stop;

/// What becomes of the controls.
#[derive(Clone, Copy)]
pub(super) enum Aim<'a> {
    /// They may be any that keep the set. Each cut is moved inward, so the iteration ends.
    Largest,
    /// They follow a linear law, which needs no elimination.
    Under(&'a Feedback),
    /// The set is to hold every winning state. With `is_thorough` all bounds are paired, and else only with the ranges.
    Refuted { is_thorough: bool },
}

pub(super) enum Ending {
    /// The set can be kept.
    Closed,
    /// This row of it cuts off an initial state.
    CutOff(Row),
    OutOfWork,
}

pub(super) struct Closure<'a> {
    cutter: Cutter<'a>,
    step: &'a Step,
    controls: &'a [usize],
    aim: Aim<'a>,
    /// The least depth of a cut of the region.
    grain: f64,
    /// By how many times the readings' errors a period must end within the region.
    depth: f64,
    /// Over true states. The fixed rows are the domain's, which the demands of a period keep.
    pub region: Vec<Row>,
    /// For each control, the rows over readings that have it as their last.
    levels: Vec<Vec<Row>>,
    pub reasons: Vec<Reason>,
}

/// The candidates for the region, and for each level.
type Agenda = Vec<Vec<Candidate>>;

impl<'a> Closure<'a> {
    pub fn new(cutter: Cutter<'a>, step: &'a Step, controls: &'a [usize], aim: Aim<'a>, grain: f64) -> Self {
        let frame = cutter.chart.frame;
        let rows = |coordinates: &[usize], is_new: bool| match aim {
            Aim::Refuted { .. } => Vec::new(),
            _ => frame
                .sides_of(coordinates)
                .into_iter()
                .map(|it| Row { is_fixed: true, is_new, ..cutter.row(it, 0) })
                .collect(),
        };
        let states: Vec<usize> = (0..frame.dimension()).filter(|it| !controls.contains(it)).collect();
        let (region, levels) = (rows(&states, false), controls.iter().map(|&it| rows(&[it], true)).collect());
        Self { cutter, step, controls, aim, grain, depth: 0.0, region, levels, reasons: Vec::new() }
    }

    /// The same for a stage, which each reading has to show.
    pub fn landing_deep(self) -> Self {
        Self { depth: 2.0, ..self }
    }

    pub fn work(&self) -> usize {
        self.cutter.work
    }

    /// Where a period must end to keep a row of the region.
    pub fn landing(&self, row: &Row) -> Form {
        row.form.clone().tightened(&self.cutter.chart.noise, self.depth)
    }

    /// What it takes to end a period in the region.
    pub fn to_land_in(&self) -> Vec<Form> {
        self.region.iter().filter(|row| !row.is_fixed).map(|row| self.step.before(&self.landing(row))).collect()
    }

    /// Some demands, and for a linear law that it keeps the controls' ranges.
    pub fn with_ranges(&self, demands: &[Form]) -> Vec<Candidate> {
        let ranges = self.levels.iter().flatten().filter(|_| matches!(self.aim, Aim::Under(_)));
        demands.iter().chain(ranges.map(|row| &row.form)).map(|form| (form.clone(), 0)).collect()
    }

    pub fn confine(&mut self, forms: impl Iterator<Item = Form>) -> Result<(), Stop> {
        self.cutter.cut(&mut self.region, &[], forms.map(|form| (form, 0)).collect(), Fit::within(0.0))
    }

    pub fn is_empty(&mut self) -> Result<bool, Stop> {
        self.cutter.is_empty(&self.region)
    }

    pub fn because(&mut self, reason: Reason) -> usize {
        if matches!(self.aim, Aim::Refuted { .. }) {
            self.reasons.push(reason);
        }
        self.reasons.len().saturating_sub(1)
    }

    /// Cuts the region down until it can be kept. `demands` are over true states and controls.
    pub fn run(
        &mut self,
        mut demands: Vec<Candidate>,
        starts: Option<&Starts<'_>>,
        most_work: usize,
    ) -> Result<Ending, Stop> {
        while !demands.is_empty() {
            if !self.lead_into(std::mem::take(&mut demands), most_work)? {
                return Ok(Ending::OutOfWork);
            }
            let cuts_off = |row: &&Row| row.is_new && starts.is_some_and(|it| it.leave(&row.form, &row.side));
            if let Some(row) = self.region.iter().find(cuts_off) {
                return Ok(Ending::CutOff(row.clone()));
            }
            for at in 0..self.region.len() {
                if std::mem::take(&mut self.region[at].is_new) {
                    let reason = self.because(Reason::Next(self.region[at].reason));
                    demands.push((self.step.before(&self.landing(&self.region[at])), reason));
                }
            }
        }
        self.cutter.prune(&mut self.region, &[], |_| true).map(|()| Ending::Closed)
    }

    /// Cuts the region down to the states in which some controls meet these demands too. False if that is too much work.
    pub fn lead_into(&mut self, demands: Vec<Candidate>, most_work: usize) -> Result<bool, Stop> {
        let mut agenda: Agenda = vec![Vec::new(); self.controls.len() + 1];
        demands.into_iter().for_each(|demand| self.file_demand(demand, &mut agenda));
        let free_controls = if matches!(self.aim, Aim::Under(_)) { 0 } else { self.controls.len() };
        for level in (0..free_controls).rev() {
            let (given, candidates) = (self.given_to(level), agenda.pop().unwrap_or_default());
            let fit = self.fit(0.0);
            self.cutter.cut(&mut self.levels[level], &given, candidates, fit)?;
            if self.cutter.work + self.cost_of_pairs(level) > most_work {
                return Ok(false);
            }
            self.eliminate(level, &mut agenda);
        }
        let fit = self.fit(self.grain);
        self.cutter.cut(&mut self.region, &[], agenda.swap_remove(0), fit)?;
        Ok(self.cutter.work <= most_work)
    }

    /// The sides over readings and controls by which a closed region is kept.
    pub fn choice(&mut self) -> Result<Vec<Side>, Stop> {
        for level in 0..self.levels.len() {
            let given = self.given_to(level);
            self.cutter.prune(&mut self.levels[level], &given, |_| true)?;
        }
        Ok(self.levels.iter().flatten().map(|row| row.side.clone()).collect())
    }

    /// Sides within which any controls meet some demands.
    pub fn permits(&mut self, demands: &[Form]) -> Result<Vec<Side>, Stop> {
        let with_controls = demands.iter().filter(|form| self.level_of(form).is_some());
        let candidates = with_controls.map(|form| (form.clone().tightened(&self.cutter.chart.noise, 1.0), 0)).collect();
        let (mut rows, given) = (self.levels.concat(), self.given_to(0));
        self.cutter.cut(&mut rows, &given, candidates, Fit::within(0.0))?;
        Ok(rows.into_iter().map(|row| row.side).collect())
    }

    fn fit(&self, pull: f64) -> Fit {
        if matches!(self.aim, Aim::Refuted { .. }) { Fit::around(self.grain) } else { Fit::within(pull) }
    }

    /// What is known of the readings and the controls before one.
    fn given_to(&self, level: usize) -> Vec<Form> {
        let readings = self.region.iter().map(|row| row.form.clone().tightened(&self.cutter.chart.noise, -1.0));
        readings.chain(self.levels[..level].iter().flatten().map(|row| row.form.clone())).collect()
    }

    /// The position of the last control that its side will have.
    fn level_of(&self, form: &Form) -> Option<usize> {
        let has_none = self.controls.iter().all(|&control| form.factors[control] == 0.0);
        if has_none { None } else { self.cutter.chart.side(form).level(self.controls) }
    }

    fn file_demand(&self, (form, reason): Candidate, agenda: &mut Agenda) {
        let noise = &self.cutter.chart.noise;
        match (self.aim, self.level_of(&form)) {
            (Aim::Under(feedback), _) => agenda[0].push((feedback.closed(&form, noise), reason)),
            (_, None) => agenda[0].push((form, reason)),
            (_, Some(level)) => agenda[level + 1].push((form.tightened(noise, 1.0), reason)),
        }
    }

    fn cost_of_pairs(&self, level: usize) -> usize {
        let rows = &self.levels[level];
        let partners = if matches!(self.aim, Aim::Refuted { is_thorough: false }) { 2 } else { rows.len() };
        rows.iter().filter(|row| row.is_new).count() * partners * self.region.len() * self.cutter.chart.size()
    }

    /// Asks of the readings and the earlier controls that they leave room for this one.
    fn eliminate(&mut self, level: usize, agenda: &mut Agenda) {
        let (control, mut rows) = (self.controls[level], std::mem::take(&mut self.levels[level]));
        let is_refuting = matches!(self.aim, Aim::Refuted { .. });
        let room = if is_refuting { 0.0 } else { 1.0 / self.cutter.chart.radii[control] };
        for row in &mut rows {
            row.is_fixed |= row.side.factors.iter().filter(|&&factor| factor != 0).count() == 1;
        }
        let (uppers, lowers): (Vec<&Row>, Vec<&Row>) = rows.iter().partition(|row| row.side.factors[control] > 0);
        for (upper, lower) in uppers.iter().flat_map(|upper| lowers.iter().map(move |lower| (upper, lower))) {
            let is_wanted =
                !matches!(self.aim, Aim::Refuted { is_thorough: false }) || upper.is_fixed || lower.is_fixed;
            if !is_wanted || !upper.is_new && !lower.is_new {
                continue;
            }
            let (up, down) = (upper.form.factors[control], -lower.form.factors[control]);
            let mut sum = upper.form.plus(down / (up + down), &lower.form, up / (up + down));
            sum.factors[control] = 0.0;
            sum.bound -= room * up * down / (up + down);
            let (sum, reason) =
                (sum.normalised(), self.because(Reason::Sum { rows: [upper.reason, lower.reason], control }));
            match self.level_of(&sum) {
                Some(earlier) => agenda[earlier + 1].push((sum, reason)),
                None => agenda[0].push((sum.tightened(&self.cutter.chart.noise, 1.0), reason)),
            }
        }
        rows.iter_mut().for_each(|row| row.is_new = false);
        self.levels[level] = rows;
    }
}
