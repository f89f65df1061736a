//! Slips that show only between two components.

use std::collections::BTreeSet;

use nnc_polyhedra::Constraint;
use rustc_hash::{FxHashMap, FxHashSet};

use super::alone::assigned_variable;
use super::probe::{Probe, Slip, jump_name};
use crate::formats::composition::Composition;
use crate::model::{Step, Wiring, is_false, unchanged};

/// `possible` tells, for each edge of each component, whether that component alone may take it.
pub(super) fn check(composition: &Composition, wiring: &Wiring, possible: &[Vec<bool>], probe: &mut Probe) {
    check_flows(composition, wiring, probe);
    let modes = || wiring.members.iter().flat_map(|member| &member.modes);
    let steps = || modes().flat_map(|mode| mode.steps().map(move |step| (mode, step)));
    let is_possible = |step: &Step| possible[step.member as usize][step.edge as usize];
    let mut jumps = Jumps { wiring, offers: FxHashMap::default(), owners: vec![Vec::new(); wiring.dimension()] };
    for (_, step) in steps().filter(|(_, step)| is_possible(step)) {
        jumps.offers.entry((step.member as usize, step.label)).or_default().insert((step.guard, step.update));
    }
    for (number, member) in wiring.members.iter().enumerate() {
        let part = &composition.components[number];
        let is_parameter =
            |variable: usize| part.names(&part.parameters).any(|name| *name == wiring.variables[variable]);
        member
            .owned
            .iter()
            .filter(|&&variable| !is_parameter(variable))
            .for_each(|&variable| jumps.owners[variable].push(number));
    }
    let mut seen = FxHashSet::default();
    for (mode, step) in steps().filter(|(_, step)| is_possible(step)) {
        if !seen.insert((step.member, step.label, step.guard, step.update)) {
            continue;
        }
        let span = &composition.components[step.member as usize].edge_spans[step.edge as usize];
        let name = || jump_name(step.label.map(|label| &wiring.labels[label as usize]), &mode.name);
        if let Some(cause) = jumps.why_unanswered(step, probe) {
            let help = "every automaton that declares a label must take it at the same time";
            probe.report(Slip::Partner, span, format!("{} can never be taken: {cause}", name()), help);
        } else if let Some((variable, owner)) = jumps.held_variable(step) {
            let message = format!(
                "{} assigns to `{}`, which `{}` keeps",
                name(),
                wiring.variables[variable],
                wiring.members[owner].name
            );
            let help = "a jump that would change it is never taken; its owner must take part, and leave the value open";
            probe.report(Slip::Assignment, span, message, help);
        }
    }
}

/// The guards and updates of some possible steps.
type Offers = BTreeSet<(u32, u32)>;

struct Jumps<'a> {
    wiring: &'a Wiring,
    /// By member and label.
    offers: FxHashMap<(usize, Option<u32>), Offers>,
    /// For each variable that is no parameter, the members that own it.
    owners: Vec<Vec<usize>>,
}

impl Jumps<'_> {
    fn participants(&self, step: &Step) -> &[usize] {
        step.label.map_or(&[], |label| &self.wiring.participants[label as usize])
    }

    fn why_unanswered(&self, step: &Step, probe: &mut Probe) -> Option<String> {
        let wiring = self.wiring;
        let guard = &wiring.formulas[step.guard];
        for &partner in self.participants(step).iter().filter(|&&partner| partner != step.member as usize) {
            let name = &wiring.members[partner].name;
            let Some(offers) = self.offers.get(&(partner, step.label)) else {
                return Some(format!("`{name}` declares its label, and never offers it"));
            };
            let clashes = |&(other, _): &(u32, u32)| {
                let other = &wiring.formulas[other];
                other.as_truth().is_none()
                    && probe.refutes(wiring.dimension(), |system, point| system.require(&(guard & other), point))
            };
            if guard.as_truth().is_none() && offers.iter().all(clashes) {
                return Some(format!("its guard contradicts each that `{name}` has for its label"));
            }
        }
        None
    }

    /// A variable that a step assigns to, with another member that keeps it whenever the step is taken.
    fn held_variable(&self, step: &Step) -> Option<(usize, usize)> {
        let wiring = self.wiring;
        let dimension = wiring.dimension();
        let constraints = wiring.updates[step.update].constraints();
        constraints.iter().filter_map(|constraint| assigned_variable(constraint, dimension)).find_map(|variable| {
            let keeps = |&(_, update): &(u32, u32)| {
                wiring.updates[update].constraints().contains(&unchanged(variable, dimension))
            };
            let always_keeps = |owner: usize| {
                !self.participants(step).contains(&owner)
                    || self.offers.get(&(owner, step.label)).is_some_and(|offers| offers.iter().all(keeps))
            };
            let mut others = self.owners[variable].iter().copied().filter(|&owner| owner != step.member as usize);
            others.find(|&owner| always_keeps(owner)).map(|owner| (variable, owner))
        })
    }
}

/// Finds a flow that contradicts every flow of another component.
fn check_flows(composition: &Composition, wiring: &Wiring, probe: &mut Probe) {
    let flows_of = |member: usize| -> BTreeSet<u32> {
        wiring.members[member]
            .modes
            .iter()
            .map(|mode| mode.flow)
            .filter(|&flow| !is_false(&wiring.flows[flow]))
            .collect()
    };
    let flows: Vec<BTreeSet<u32>> = (0..wiring.members.len()).map(flows_of).collect();
    let mut bounders = vec![BTreeSet::new(); wiring.dimension()];
    for (member, own) in flows.iter().enumerate() {
        let rates = own.iter().flat_map(|&flow| wiring.flows[flow].iter().flat_map(Constraint::variables));
        rates.for_each(|rate| _ = bounders[rate].insert(member));
    }
    // All agree that a parameter stands still.
    let is_contested = |(rate, members): &(usize, &BTreeSet<usize>)| {
        members.len() > 1 && !composition.is_parameter(&wiring.variables[*rate])
    };
    let groups: BTreeSet<&BTreeSet<usize>> =
        bounders.iter().enumerate().filter(is_contested).map(|(_, members)| members).collect();
    let pairs = groups
        .into_iter()
        .flat_map(|group| group.iter().flat_map(move |&one| group.iter().map(move |&other| (one, other))));
    for (one, other) in pairs.filter(|(one, other)| one != other) {
        for &flow in &flows[one] {
            let mut is_empty_with = |more: &[Constraint]| {
                probe.refutes(wiring.dimension(), |system, rates| {
                    system.require_all(wiring.flows[flow].iter().chain(more), rates)
                })
            };
            if flows[other].iter().all(|&theirs| is_empty_with(&wiring.flows[theirs])) && !is_empty_with(&[]) {
                let modes = &wiring.members[one].modes;
                let location = modes.iter().position(|mode| mode.flow == flow).expect("the flow is one of its own");
                let message = format!(
                    "the flow of `{}` contradicts every flow of `{}`",
                    modes[location].name, wiring.members[other].name
                );
                let span = &composition.components[one].location_spans[location];
                probe.report(
                    Slip::Flow,
                    span,
                    message,
                    "no time passes there, since all components must agree on a rate",
                );
            }
        }
        if probe.is_spent() {
            return;
        }
    }
}
