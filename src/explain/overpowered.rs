//! The play of a lost plant with controls. Its values are rounded.

use std::collections::BTreeMap;

use lha_checker::steps::{Reason, Refutation, Siege};
use lha_model::steps::SteeredPlant;
use nnc_polyhedra::{BigInt, BigRational, LinearExpr};
use num_traits::{Signed, Zero};

use super::explanation::broken;
use super::snared::{held_rates, shortened};
use super::{ExplainError, Explanation, Finale};
use crate::certificate::CertificateError;
use crate::geometry::{Action, Run, State, curve_end};
use crate::limits::Budget;
use crate::model::Game;

/// The controller tries so many steps through the range of each control.
const STEPS: u32 = 20;

/// Whatever the controls are, one of the inequalities that add up to a violated one is violated too. The controller
/// comes as near as it can to keeping them all, and the environment pushes against the worst.
pub(super) fn explain_overpowered(
    game: &Game,
    refutation: &Refutation,
    state: &State,
    budget: &Budget,
) -> Result<Explanation, ExplainError> {
    let plant = SteeredPlant::new(game).map_err(|_| broken())?;
    let siege = Siege::new(&plant, &refutation.frame).ok_or_else(broken)?;
    let forms = refutation.forms(&plant, &siege, budget).map_err(|error| match error {
        CertificateError::Stopped(stop) => stop.into(),
        _ => broken(),
    })?;
    let (mut violated, mut point) = (forms.len() - 1, state.values[..plant.dimension()].to_vec());
    if !forms[violated].evaluate(&point).is_negative() {
        return Err(ExplainError::NotLost);
    }
    let (period, parts) = (&plant.sampled.period, refutation.frame.parts);
    let shown = |point: &[BigRational], time: &BigRational| plant.sampled.state(0, &shortened(point), time);
    let (mut run, mut rates) = (Run { start: state.clone(), steps: Vec::new() }, BTreeMap::new());
    loop {
        budget.check()?;
        let terms = terms_of(violated, &refutation.reasons);
        resist(&plant, &terms.iter().map(|&term| &forms[term]).collect::<Vec<_>>(), &mut point);
        run.steps.push((Action::Jump(0), shown(&point, &BigRational::zero())));
        let worst = terms.into_iter().min_by_key(|&term| forms[term].evaluate(&point)).ok_or_else(broken)?;
        let (map, form) = match refutation.reasons[worst] {
            Reason::Limit { limit, part } => (&siege.tube.parts[part][0], plant.limits[limit].expr()),
            Reason::Next(row) => (&siege.tube.end, forms[row].clone()),
            Reason::Sum { .. } => return Err(broken()),
        };
        let push = siege.push_against(map, &form);
        let times = (0..=parts).map(|part| period * BigRational::new(part.into(), parts.into()));
        let mut ends = times.map(|time| (curve_end(&siege.flow, &point, &push, &time), time));
        let is_unsafe = |point: &[BigRational]| !plant.site().safe.holds_at(point);
        let (end, time) = ends.find(|(end, time)| time == period || is_unsafe(end)).expect("one is the period");
        if time.is_positive() {
            rates.insert(run.steps.len(), held_rates(&plant.sampled, &siege.flow, &push));
            run.steps.push((Action::Delay(time.clone()), shown(&end, &time)));
        }
        match refutation.reasons[worst] {
            _ if is_unsafe(&end) => break,
            Reason::Next(row) => (violated, point) = (row, end),
            _ => return Err(broken()),
        }
        plant.age(&mut point);
    }
    let objections = vec![Vec::new(); run.steps.len()];
    Ok(Explanation { run, objections, finale: Finale::Unsafe, halt: None, missed_goal: None, rates })
}

/// The inequalities that are no sums, and add up to one.
fn terms_of(sum: usize, reasons: &[Reason]) -> Vec<usize> {
    match reasons[sum] {
        Reason::Sum { rows, .. } => rows.into_iter().flat_map(|row| terms_of(row, reasons)).collect(),
        Reason::Limit { .. } | Reason::Next(_) => vec![sum],
    }
}

/// Sets each control in turn so that the least of some forms is greatest.
fn resist(plant: &SteeredPlant, forms: &[&LinearExpr], point: &mut [BigRational]) {
    let ranges = plant.safe_box().unwrap_or_default();
    for &control in &plant.controls {
        let Some((low, high)) = ranges.get(control).and_then(|range| range.ends()) else { continue };
        let values = (0..=STEPS).map(|step| low + (high - low) * BigRational::new(step.into(), BigInt::from(STEPS)));
        let least = |value: &BigRational| {
            point[control] = value.clone();
            forms.iter().map(|form| form.evaluate(point)).min()
        };
        point[control] = values.max_by_key(least).expect("there are values");
    }
}
