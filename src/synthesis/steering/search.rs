//! The attempts at a win and at a loss. Floating point finds each, and it counts only after the exact check.

use std::collections::BTreeMap;

use lha_checker::steps::{ControlLaw, Reason, Refutation, Siege, Stretch};
use lha_model::steps::{Interval, SteeredPlant};
use nnc_polyhedra::{BigRational, Constraint};

use super::chart::{Chart, Step};
use super::closure::{Aim, Closure, Ending};
use super::feedback::Feedback;
use super::framing::Framing;
use super::rows::Cutter;
use super::stages::Task;
use super::starts::{Initial, Starts};
use crate::certificate::CertificateError;
use crate::limits::{Budget, Stop};
use crate::model::Formula;

/// Up to so many states and controls, the largest set is tried before a linear law.
const FEW_COORDINATES: usize = 6;

/// The least depths of a cut, as shares of the domain. Deeper cuts give fewer sides, and a smaller region.
const FINEST: f64 = 1e-4;
const FINE: f64 = 1e-3;
const COARSE: f64 = 1e-2;
const COARSEST: f64 = 3e-2;

/// The costs of the controls beside that of the states, for which a linear law is tried.
const PRICES: [f64; 5] = [1.0, 10.0, 0.1, 100.0, 0.01];

/// The work of an attempt, which is a second or two.
const WORK: usize = 1_000_000_000;

/// The inner frame's period, exactly and on the chart.
pub(super) struct Wins<'a> {
    plant: &'a SteeredPlant,
    initial: &'a Initial,
    framing: &'a Framing,
    budget: &'a Budget,
    stretch: Stretch,
    chart: Chart<'a>,
    step: Step,
}

type Found<T> = Result<Option<T>, Stop>;

impl<'a> Wins<'a> {
    pub fn new(
        plant: &'a SteeredPlant,
        initial: &'a Initial,
        framing: &'a Framing,
        budget: &'a Budget,
    ) -> Option<Self> {
        let frame = Some(&framing.inner).filter(|frame| frame.fits(plant.dimension()))?;
        let (stretch, chart) = (Stretch::new(plant, frame)?, Chart::new(frame, &framing.tolerances));
        let step = chart.step(&stretch.end, &[]);
        Some(Self { plant, initial, framing, budget, stretch, chart, step })
    }

    /// What is tried before a loss is sought.
    pub fn first(&self) -> Found<ControlLaw> {
        let (of_largest, of_law): (&[f64], f64) = match self.plant.dimension() {
            ..=3 => (&[FINE], FINE),
            4..=FEW_COORDINATES => (&[COARSE], FINE),
            7..=10 => (&[], COARSE),
            _ => (&[], COARSEST),
        };
        self.largest(of_largest, WORK / 2)?.map_or_else(|| self.linear(&[of_law]), |law| Ok(Some(law)))
    }

    pub fn last(&self) -> Found<ControlLaw> {
        let (of_largest, of_law): (&[f64], &[f64]) = match self.plant.dimension() {
            ..=FEW_COORDINATES => (&[FINE, FINEST], &[FINEST]),
            _ => (&[COARSEST], &[COARSE / 2.0, FINE]),
        };
        self.linear(of_law)?.map_or_else(|| self.largest(of_largest, 4 * WORK), |law| Ok(Some(law)))
    }

    fn largest(&self, grains: &[f64], work: usize) -> Found<ControlLaw> {
        grains.iter().find_map(|&grain| self.attempt(Aim::Largest, grain, work).transpose()).transpose()
    }

    fn linear(&self, grains: &[f64]) -> Found<ControlLaw> {
        let (states, controls) = (self.plant.states(), &self.plant.controls);
        let goal = Interval::around_formula(&Formula::all(&self.plant.goal), self.chart.size()).unwrap_or_default();
        let domain = self.chart.frame.intervals(&self.chart.frame.domain);
        let middle = |(at, (goal, domain)): (usize, (&Interval, &Interval))| {
            (*goal != Interval::default()).then(|| (at, self.chart.ball(at, &goal.meet(domain)).0))
        };
        let aim: Vec<(usize, f64)> = goal.iter().zip(&domain).enumerate().filter_map(middle).collect();
        let feedback = |price: f64| Feedback::new(&self.chart, &self.step, (&states, controls), &aim, price);
        let mut laws =
            grains.iter().flat_map(|&grain| PRICES.into_iter().filter_map(feedback).zip([grain].into_iter().cycle()));
        laws.find_map(|(law, grain)| self.attempt(Aim::Under(&law), grain, 4 * WORK).transpose()).transpose()
    }

    fn attempt(&self, aim: Aim<'_>, grain: f64, work: usize) -> Found<ControlLaw> {
        let Self { plant, chart, step, budget, stretch, .. } = self;
        let forms = |demands: &[Constraint]| demands.iter().map(|it| chart.form(&it.expr())).collect();
        let (demands, to_stay, starts) =
            (forms(&stretch.demands), forms(&stretch.to_stay), Starts::new(self.initial, chart));
        let Some(stages) = Task { plant, chart, step, starts, demands, to_stay, budget }.stages(aim, grain, work)?
        else {
            return Ok(None);
        };
        let law = ControlLaw { frame: chart.frame.clone(), tolerances: self.framing.tolerances.clone(), stages };
        let is_kept = unless_stopped(law.check(self.plant, &self.stretch, self.budget))?.is_some();
        Ok((is_kept && holds_all(&law, self.plant, self.initial)).then_some(law))
    }
}

/// Whether each initial state is in a law's region.
pub(crate) fn holds_all(law: &ControlLaw, plant: &SteeredPlant, initial: &Initial) -> bool {
    law.start(plant).iter().all(|side| initial.keep(side))
}

fn unless_stopped<T>(result: Result<T, CertificateError>) -> Found<T> {
    match result {
        Err(CertificateError::Stopped(stop)) => Err(stop),
        result => Ok(result.ok()),
    }
}

/// A lost initial state, and why it is.
pub(super) fn loss(
    plant: &SteeredPlant,
    initial: &Initial,
    framing: &Framing,
    budget: &Budget,
) -> Found<(Refutation, Vec<BigRational>)> {
    let Some(siege) = Siege::new(plant, &framing.outer) else { return Ok(None) };
    let chart = Chart::new(&framing.outer, &vec![0; plant.dimension()]);
    let step = chart.step(&siege.tube.end, &siege.pushes);
    let mut limits = Vec::new();
    for (part, [map, ..]) in siege.tube.parts.iter().enumerate() {
        for (limit, constraint) in plant.limits.iter().enumerate() {
            limits.extend(
                siege.before(map, &constraint.expr()).map(|it| (chart.form(&it), Reason::Limit { limit, part })),
            );
        }
    }
    for (is_thorough, grain) in [(false, FINE), (true, COARSE), (true, FINEST)] {
        let cutter = Cutter { chart: &chart, budget, work: 0 };
        let mut closure = Closure::new(cutter, &step, &plant.controls, Aim::Refuted { is_thorough }, grain);
        let demands = limits.iter().map(|(form, reason)| (form.clone(), closure.because(*reason))).collect();
        if let Ending::CutOff(row) = closure.run(demands, Some(&Starts::new(initial, &chart)), WORK)? {
            let refutation =
                Refutation { frame: framing.outer.clone(), reasons: leading_to(row.reason, &closure.reasons) };
            let needed = unless_stopped(refutation.conclusion(plant, &siege, budget))?;
            if let Some(start) = needed.and_then(|it| initial.violating(&it)) {
                return Ok(Some((refutation, start)));
            }
        }
    }
    Ok(None)
}

/// The reasons on which one rests, numbered anew.
fn leading_to(last: usize, all: &[Reason]) -> Vec<Reason> {
    let (mut numbers, mut waiting) = (BTreeMap::new(), vec![last]);
    while let Some(next) = waiting.pop() {
        match all[next] {
            _ if numbers.insert(next, 0).is_some() => {}
            Reason::Limit { .. } => {}
            Reason::Next(row) => waiting.push(row),
            Reason::Sum { rows, .. } => waiting.extend(rows),
        }
    }
    numbers.values_mut().zip(0..).for_each(|(own, number)| *own = number);
    let renumbered = |&old: &usize| match all[old] {
        Reason::Next(row) => Reason::Next(numbers[&row]),
        Reason::Sum { rows, control } => Reason::Sum { rows: rows.map(|row| numbers[&row]), control },
        limit @ Reason::Limit { .. } => limit,
    };
    numbers.keys().map(renumbered).collect()
}
