//! The start and the inputs that bring one moment of a shot nearest to its aim, to first order.
//!
//! The direction in which that moment should move is carried back along the run by the adjoint equation. Each input is
//! then at the end of its range that the direction favours, and changes where the direction does.

use super::motion::{Stride, Walk};
use super::shot::{Approach, Exit, Shot, Visit};
use super::site::{Hold, Site, Sites};
use crate::verification::real::form::Form;
use crate::verification::real::mode::Modes;

/// Steers the moment of an approach, or with `time` another of the same stay. A stay gets at most `most_holds`.
pub(super) fn steer(
    shot: &mut Shot,
    modes: &Modes,
    sites: &Sites,
    approach: &Approach,
    time: Option<f64>,
    most_holds: usize,
) {
    let dimension = modes.automaton().dimension();
    let mut direction = Vec::new();
    for (number, visit) in shot.visits[..=approach.visit].iter_mut().enumerate().rev() {
        let site = sites.at(modes, visit.location);
        let exit = visit.exit.as_ref().filter(|_| number < approach.visit);
        let end = exit.map_or(&approach.moment, |exit| &exit.moment);
        direction = exit.map_or_else(Vec::new, |exit| before_jump(modes, exit, &direction[..dimension]));
        direction.resize(end.values.len(), 0.0);
        if exit.is_none() {
            site.aim.pull(&end.values, &mut direction);
        }
        let other_time = time.filter(|_| exit.is_none());
        if other_time.is_none() && end.time > 0.0 {
            slide_along_face(site, &end.values, &mut direction);
        }
        let duration = other_time.unwrap_or(end.time);
        direction = steer_stay(modes, site, visit, direction, duration, [shot.patience, most_holds]);
    }
    modes.starts(shot.location)[shot.part].push(&mut vec![0.0; dimension], &mut shot.shares, &direction);
}

fn before_jump(modes: &Modes, exit: &Exit, direction: &[f64]) -> Vec<f64> {
    modes.work.spend(20 * direction.len().pow(2));
    let worth = |values: &[f64]| exit.outcome(modes, values).iter().zip(direction).map(|(a, b)| a * b).sum::<f64>();
    let unmoved = worth(&exit.moment.values);
    let slope = |variable: usize| {
        let mut moved = exit.moment.values.clone();
        let change = 1e-4 * (1.0 + moved[variable].abs());
        moved[variable] += change;
        (worth(&moved) - unmoved) / change
    };
    (0..direction.len()).map(slope).collect()
}

/// A stay that ends on a face still does after a small change, only earlier or later.
fn slide_along_face(site: &Site, values: &[f64], direction: &mut [f64]) {
    if let Some(face) = site.face_at(values) {
        let gain: f64 = site.motion.rates.iter().zip(&*direction).map(|(rate, weight)| rate.at(values) * weight).sum();
        face.form.add_to(direction, -gain / face.rate.at(values));
    }
}

/// Sets the holds of a visit from the direction at its end, and returns the direction at its entry.
fn steer_stay(
    modes: &Modes,
    site: &Site,
    visit: &mut Visit,
    direction: Vec<f64>,
    duration: f64,
    [patience, most_holds]: [usize; 2],
) -> Vec<f64> {
    let Some(drive) = modes.at(visit.location).drive.as_ref().filter(|_| duration > 0.0) else { return direction };
    let effects: Vec<Form> = drive.variables().map(|variable| site.adjoint.rates[variable].clone()).collect();
    let mut walk = Walk::new(&site.adjoint, &effects, direction, &modes.work);
    let (mut shares, mut point) = (visit.holds[0].shares.clone(), vec![0.0; walk.now.values.len()]);
    let mut holds: Vec<Hold> = Vec::new();
    for _ in 0..4 * patience {
        if walk.now.time >= duration || walk.step(duration) == Stride::Lost {
            break;
        }
        // The entries of the chosen variables have gathered their effect during this step.
        modes.work.spend(20 * shares.len() * effects.len());
        drive.push(&mut point, &mut shares, &walk.now.values);
        drive.variables().for_each(|variable| walk.now.values[variable] = 0.0);
        let (from, is_full) = (duration - walk.now.time, holds.len() == most_holds);
        match holds.last_mut() {
            Some(later) if is_full || later.shares == shares => later.from = from,
            _ => holds.push(Hold { from, shares: shares.clone() }),
        }
    }
    if let Some(first) = holds.last_mut() {
        first.from = 0.0;
        visit.holds = holds.into_iter().rev().collect();
    }
    walk.now.values
}
