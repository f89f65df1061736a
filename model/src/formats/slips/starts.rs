//! Initial states that are written down, and that no play starts in.

use nnc_polyhedra::Constraint;
use rustc_hash::FxHashMap;

use super::plant::{Plant, bounds_in};
use super::probe::Probe;
use super::{Slip, SlipKind};
use crate::formats::reading::Result;
use crate::formats::{Span, pattern};
use crate::model::{Formula, Logic};

/// One alternative of the initial states, as one member sees it.
pub(super) struct Start {
    pub(super) member: usize,
    /// A pattern, or a member that is not placed, starts in whichever of these fits the values.
    pub(super) locations: Vec<usize>,
    values: Formula,
    span: Span,
}

/// The starts of all members, or none if they are not known.
pub(super) fn written(plant: &Plant, probe: &mut Probe) -> Result<Vec<Start>> {
    match plant.composition.initial.get() {
        _ if plant.is_restarted => Ok(Vec::new()),
        Some((logic, span)) => Ok(of_network(plant, logic, span, probe).unwrap_or_default()),
        None => of_components(plant),
    }
}

fn of_network(plant: &Plant, initial: &Logic, span: &Span, probe: &mut Probe) -> Option<Vec<Start>> {
    let mut starts = Vec::new();
    for alternative in initial.disjuncts() {
        for (member, own) in plant.wiring.members.iter().enumerate() {
            let mut work = 0;
            let is_allowed = |&location: &usize| {
                alternative.given((member, location as u32), &mut work).in_any_location().as_truth() != Some(false)
            };
            let locations = (0..own.modes.len()).filter(is_allowed).collect();
            probe.affords(work).then_some(())?;
            starts.push(Start { member, locations, values: alternative.in_any_location(), span: span.clone() });
        }
    }
    Some(starts)
}

fn of_components(plant: &Plant) -> Result<Vec<Start>> {
    let numbers: FxHashMap<&String, usize> = plant.wiring.variables.iter().zip(0..).collect();
    let mut starts = Vec::new();
    for (member, part) in plant.composition.components.iter().enumerate() {
        let in_network = |atom: &Constraint| atom.rename(|variable| numbers[&part.automaton.variables()[variable]]);
        for (span, formulas) in part.initially.iter() {
            let locations = pattern::matching(span.text(), &part.automaton, plant.reading)?;
            for values in formulas.iter().flat_map(Formula::disjuncts) {
                let values = values.map_atoms(in_network);
                starts.push(Start { member, locations: locations.clone(), values, span: span.clone() });
            }
        }
    }
    Ok(starts)
}

pub(super) fn check(plant: &Plant, starts: &[Start], probe: &mut Probe) {
    let mut admitted = vec![Vec::new(); plant.wiring.members.len()];
    let (mut kept, mut lost) = (Vec::new(), Vec::new());
    for start in starts.iter().filter(|start| !start.locations.is_empty()) {
        if !probe.affords(start.locations.len()) {
            return;
        }
        let modes = &plant.wiring.members[start.member].modes;
        let invariant = Formula::any(start.locations.iter().map(|&location| plant.invariant(&modes[location])));
        let states = &start.values & &invariant;
        if probe.is_empty(&states) {
            lost.push(start);
            continue;
        }
        if let Some(bound) = overstepped_bound(start, &invariant, probe) {
            report(plant, start, &format!("reaches beyond the invariant `{}`", bound.display(&plant.wiring.variables)));
        }
        admitted[start.member].push(states.clone());
        kept.push((start, states));
    }
    // With no initial state at all the model is refused anyway, whatever is meant.
    if admitted.iter().any(Vec::is_empty) {
        return;
    }
    for start in lost {
        report(
            plant,
            start,
            if probe.is_empty(&start.values) { "contradicts itself" } else { "violates the invariant" },
        );
    }
    let admitted: Vec<Formula> = admitted.into_iter().map(Formula::any).collect();
    for (start, states) in kept {
        let mut others = (0..admitted.len()).filter(|&it| it != start.member && admitted[it].as_truth().is_none());
        if let Some(other) = others.find(|&other| probe.is_empty(&(&states & &admitted[other]))) {
            report(plant, start, &format!("contradicts every start of `{}`", plant.wiring.members[other].name));
        }
    }
}

/// A bound of the invariant that cuts off a part of a stated range. A side that the start leaves open is no slip.
fn overstepped_bound<'a>(start: &Start, invariant: &'a Formula, probe: &mut Probe) -> Option<&'a Constraint> {
    bounds_in(invariant).find(|&bound| {
        let is_alike = |stated: &Constraint| {
            stated.variables().eq(bound.variables())
                && bound.variables().all(|it| stated.coefficient(it).sign() == bound.coefficient(it).sign())
        };
        bounds_in(&start.values).any(is_alike) && probe.has_point(&(&start.values & !Formula::from(bound)))
    })
}

fn report(plant: &Plant, start: &Start, fault: &str) {
    let member = &plant.wiring.members[start.member];
    let (subject, place) = match start.locations[..] {
        [only] => (&*member.modes[only].name, "in"),
        _ => (member.name.as_str(), "of"),
    };
    let slip = Slip::new(SlipKind::LostStart, subject, &start.span, format!("a start {place} `{subject}` {fault}"));
    plant
        .reading
        .report(slip.with_help("the verdict would not be about those states; mend the values or the invariant"));
}
