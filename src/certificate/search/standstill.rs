//! The witness for the standstills that some lost pieces rest on.

use std::collections::BTreeMap;

use nnc_polyhedra::{Constraint, PieceSet, Polyhedron};

use super::choice::leap;
use super::evasion::{blocked_pieces, landings};
use super::naming::rows;
use crate::certificate::witness::{Loss, Place, Row, Win};
use crate::certificate::witness_of_time::Slope;
use crate::geometry::meeting;
use crate::model::{Ascent, Drift, Formula, Standstill};
use crate::synthesis::Arena;

/// Adds what the reasons in the places need. Returns the bounds of the drifts.
pub(super) fn add<P: Polyhedron>(arena: &Arena<P>, places: &mut BTreeMap<usize, Place>) -> BTreeMap<usize, Row> {
    let cites = |place: &Place, is_it: fn(&Loss) -> bool| place.lost.values().any(|lost| is_it(&lost.reason));
    for (&location, place) in places.iter_mut().filter(|(_, place)| cites(place, |it| matches!(it, Loss::Stall(_)))) {
        if let Some(stalls) = arena.stalls(location) {
            place.blocked = blocked_pieces(&stalls.blocked.union(&stalls.halted));
        }
    }
    if places.values().any(|place| cites(place, |it| matches!(it, Loss::Loop))) {
        add_loops(arena, places);
    }
    let mut bounds = BTreeMap::new();
    if places.values().any(|place| cites(place, |it| matches!(it, Loss::Drift))) {
        for (location, written) in arena.game().automaton().locations().iter().enumerate() {
            let Some(drift) = written.standstill().and_then(|standstill| standstill.drift.as_ref()) else { continue };
            let bound = drift.form.clone().at_most(&drift.bound);
            places.entry(location).or_default().drift = Some(slope(drift, &bound));
            bounds.insert(drift.group, Row(bound));
        }
    }
    bounds
}

fn slope(drift: &Drift, bound: &Constraint) -> Slope {
    let (rates, least) = match &drift.ascent {
        Ascent::Timeless => (None, None),
        Ascent::Steered(rates) => (Some(rates.iter().map(ToString::to_string).collect()), None),
        Ascent::Inevitable(least) => {
            // The bound has whole coefficients, and so is a multiple of the form.
            let scale = bound.variables().next().map(|at| -bound.expr().coefficient(at) / drift.form.coefficient(at));
            (None, Some(scale.map_or_else(|| least.clone(), |scale| scale * least).to_string()))
        }
    };
    Slope { group: drift.group, rates, least }
}

fn add_loops<P: Polyhedron>(arena: &Arena<P>, places: &mut BTreeMap<usize, Place>) {
    let plant = arena.plant();
    let sets = |states: fn(&Standstill) -> &Formula| -> Vec<PieceSet<P>> {
        let in_location = |location: usize| {
            let standstill = plant.automaton().locations()[location].standstill()?;
            Some(plant.region(location, states(standstill)).indexed())
        };
        plant.locations().map(|location| in_location(location).unwrap_or_default()).collect()
    };
    let (frozen, looping) = (sets(|it| &it.frozen), sets(|it| &it.looping));
    for location in plant.locations().filter(|&location| !frozen[location].is_empty()) {
        let jumps: Vec<usize> = arena.uncontrollable_edges(location).collect();
        let place = places.entry(location).or_default();
        for piece in frozen[location].pieces() {
            place.frozen.push(Win {
                piece: rows(piece),
                jumps: landings(arena, &frozen, &jumps, piece),
                ..Win::default()
            });
        }
        for piece in looping[location].pieces() {
            let mut leaps = Vec::new();
            for &edge in &jumps {
                for outcomes in plant.post(edge, piece) {
                    let targets = meeting(&looping[plant.target(edge)], &outcomes);
                    leaps.extend(targets.map(|(target, goal)| leap(plant, edge, target, goal)));
                }
            }
            place.looping.push((rows(piece), leaps));
        }
    }
}
