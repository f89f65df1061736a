//! Which variables each component speaks of, and where those that are its alone do not matter.

use std::collections::BTreeSet;

use nnc_polyhedra::Constraint;

use crate::model::{Formula, Logic, Member, Step, Wiring, unchanged};

/// The variables whose values a member reads or sets.
pub(super) fn interests(wiring: &Wiring, member: usize) -> BTreeSet<usize> {
    let modes = &wiring.members[member].modes;
    let steps = || modes.iter().flat_map(|mode| mode.steps());
    let formulas: BTreeSet<u32> =
        modes.iter().map(|mode| mode.invariant).chain(steps().map(|step| step.guard)).collect();
    let updates: BTreeSet<u32> = steps().map(|step| step.update).collect();
    let atoms = formulas.into_iter().map(|number| &wiring.formulas[number]).flat_map(Formula::atoms);
    let assignments = updates.into_iter().flat_map(|number| wiring.updates[number].constraints());
    let flows = modes.iter().filter_map(|mode| mode.affine).flat_map(|number| wiring.flows[number].iter());
    atoms
        .chain(assignments)
        .chain(flows)
        .flat_map(Constraint::variables)
        .map(|variable| variable % wiring.dimension())
        .collect()
}

/// For each member and each of its locations, the variables that no other member speaks of, and that it overwrites
/// before anything can read them.
pub(super) fn dead_variables(wiring: &Wiring, unsafe_states: &Logic) -> Vec<Vec<Vec<usize>>> {
    let mut claims = vec![0usize; wiring.dimension()];
    for (number, member) in wiring.members.iter().enumerate() {
        let mut own = interests(wiring, number);
        own.extend(&member.owned);
        own.into_iter().for_each(|variable| claims[variable] += 1);
        let flows = member.modes.iter().flat_map(|mode| [mode.flow].into_iter().chain(mode.affine));
        let coupled = flows.flat_map(|flow| wiring.flows[flow].iter()).filter(|rate| rate.variables().count() > 1);
        coupled.flat_map(Constraint::variables).for_each(|variable| claims[variable % wiring.dimension()] += 2);
    }
    let mut pending = vec![unsafe_states];
    while let Some(logic) = pending.pop() {
        if let Logic::Values(formula) = logic {
            formula.atoms().flat_map(Constraint::variables).for_each(|variable| claims[variable] += 1);
        }
        pending.extend(logic.operands());
    }
    let of_member = |member: &Member| {
        let mut dead = vec![Vec::new(); member.modes.len()];
        for &variable in member.owned.iter().filter(|&&variable| claims[variable] == 1) {
            let is_live = where_live(wiring, member, variable);
            dead.iter_mut().zip(is_live).filter(|(_, is_live)| !is_live).for_each(|(dead, _)| dead.push(variable));
        }
        dead
    };
    wiring.members.iter().map(of_member).collect()
}

fn where_live(wiring: &Wiring, member: &Member, variable: usize) -> Vec<bool> {
    let keeping = unchanged(variable, wiring.dimension());
    let reads =
        |formula: u32| wiring.formulas[formula].atoms().flat_map(Constraint::variables).any(|other| other == variable);
    let update = |step: &Step| wiring.updates[step.update].constraints();
    let is_read_by = |step: &Step| {
        let mentions = |value: usize| {
            update(step).iter().any(|other| *other != keeping && other.variables().any(|at| at == value))
        };
        reads(step.guard)
            || mentions(variable)
            || update(step).contains(&keeping) && mentions(wiring.dimension() + variable)
    };
    let mut keepers = vec![Vec::new(); member.modes.len()];
    for (source, mode) in member.modes.iter().enumerate() {
        mode.steps()
            .filter(|step| update(step).contains(&keeping))
            .for_each(|step| keepers[step.target as usize].push(source));
    }
    let mut is_live: Vec<bool> =
        member.modes.iter().map(|mode| reads(mode.invariant) || mode.steps().any(is_read_by)).collect();
    let mut pending: Vec<usize> = (0..is_live.len()).filter(|&location| is_live[location]).collect();
    while let Some(location) = pending.pop() {
        pending.extend(keepers[location].iter().filter(|&&source| !std::mem::replace(&mut is_live[source], true)));
    }
    is_live
}
