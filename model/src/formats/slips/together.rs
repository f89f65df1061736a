//! Contradictions that show only between two components.

use std::collections::BTreeSet;

use nnc_polyhedra::Constraint;
use rustc_hash::FxHashMap;

use super::alone::{Possible, assigned_variable};
use super::plant::{Plant, variables_of};
use super::probe::Probe;
use super::starts::Start;
use super::{Slip, SlipKind};
use crate::model::{LinearSystem, Mode, Step, Sum, Update, is_false, unchanged};

pub(super) fn check(plant: &Plant, possible: &Possible, starts: &[Start], probe: &mut Probe) {
    check_flows(plant, probe);
    probe.renewed();
    let network = Network::new(plant, possible, starts);
    let (mut faults, mut dead) = (FxHashMap::default(), std::collections::BTreeMap::new());
    for (mode, step) in plant.steps().filter(|(_, step)| possible.has(step)) {
        let jump = Jump::of(plant, mode, step);
        let fault = faults.entry((step.member, step.label, jump)).or_insert_with(|| {
            (network.unanswered(step, jump, probe))
                .or_else(|| network.held(step))
                .or_else(|| network.out_of_bounds(step, jump, probe))
        });
        dead.extend(
            fault.as_ref().map(|it| ((step.member as usize, step.edge as usize), (it.words.clone(), it.repair))),
        );
    }
    for (&(member, edge), (words, repair)) in &dead {
        if plant.copies_of(member, edge).all(|copy| copy >= edge && dead.contains_key(&(member, copy))) {
            plant.reading.report(plant.jump_slip(SlipKind::DeadJump, member, edge, words, probe).with_help(*repair));
        }
    }
}

/// The numbers of a step's formulas.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Jump {
    source: u32,
    guard: u32,
    update: u32,
    target: u32,
}

impl Jump {
    fn of(plant: &Plant, mode: &Mode, step: &Step) -> Self {
        Self { source: mode.invariant, guard: step.guard, update: step.update, target: plant.target(step).invariant }
    }
}

struct Fault {
    words: String,
    repair: &'static str,
}

impl Fault {
    fn never_taken(cause: String, repair: &'static str) -> Self {
        Self { words: format!("can never be taken: {cause}"), repair }
    }
}

struct Network<'a> {
    plant: &'a Plant<'a>,
    /// By member and label, the possible jumps from the locations that the member can get to.
    offers: FxHashMap<(usize, Option<u32>), BTreeSet<Jump>>,
    /// For each variable that is no parameter, the members that own it.
    owners: Vec<Vec<usize>>,
}

impl<'a> Network<'a> {
    fn new(plant: &'a Plant, possible: &Possible, starts: &[Start]) -> Self {
        let wiring = plant.wiring;
        let mut network = Self { plant, offers: FxHashMap::default(), owners: vec![Vec::new(); wiring.dimension()] };
        for (number, member) in wiring.members.iter().enumerate() {
            for mode in entered_modes(&member.modes, starts.iter().filter(|start| start.member == number), possible) {
                for step in mode.steps().filter(|step| possible.has(step)) {
                    network.offers.entry((number, step.label)).or_default().insert(Jump::of(plant, mode, step));
                }
            }
            let part = &plant.composition.components[number];
            for &variable in &member.owned {
                if part.names(&part.parameters).all(|name| *name != wiring.variables[variable]) {
                    network.owners[variable].push(number);
                }
            }
        }
        network
    }

    /// Requires that some jumps are taken together, and returns the values after them.
    fn take(&self, jumps: &[Jump], system: &mut LinearSystem, before: &[Sum]) -> Vec<Sum> {
        let wiring = self.plant.wiring;
        let update = Update::new(jumps.iter().flat_map(|jump| wiring.updates[jump.update].constraints()).cloned());
        let after = system.jump(&update, before);
        for jump in jumps {
            system.require(&wiring.formulas[jump.source], before);
            system.require(&wiring.formulas[jump.guard], before);
            system.require(&wiring.formulas[jump.target], &after);
        }
        after
    }

    /// Finds a partner that never takes part.
    fn unanswered(&self, step: &Step, jump: Jump, probe: &mut Probe) -> Option<Fault> {
        let wiring = self.plant.wiring;
        for partner in self.plant.partners(step) {
            let name = &wiring.members[partner].name;
            let Some(offers) = self.offers.get(&(partner, step.label)) else {
                return Some(Fault::never_taken(
                    format!("`{name}` declares its label, and never offers it"),
                    "all that declare a label take it together: give that automaton a jump with it in each location, \
                     or take the label off its list",
                ));
            };
            let clashes = |&offer: &Jump| {
                probe.refutes(wiring.dimension(), |system, before| _ = self.take(&[jump, offer], system, before))
            };
            if offers.iter().all(clashes) {
                let guard = &wiring.formulas[jump.guard];
                let cause = match offers.iter().all(|offer| probe.is_empty(&(guard & &wiring.formulas[offer.guard]))) {
                    true => format!("its guard contradicts each that `{name}` has for its label"),
                    false => format!("it contradicts each jump that `{name}` has for its label"),
                };
                let repair =
                    "all that declare a label take it together: make their guards, new values and invariants agree";
                return Some(Fault::never_taken(cause, repair));
            }
        }
        None
    }

    /// Finds a variable that a step assigns to, and that another member keeps whenever the step is taken.
    fn held(&self, step: &Step) -> Option<Fault> {
        let wiring = self.plant.wiring;
        let dimension = wiring.dimension();
        let constraints = wiring.updates[step.update].constraints();
        constraints.iter().filter_map(|constraint| assigned_variable(constraint, dimension)).find_map(|variable| {
            let keeps =
                |jump: &Jump| wiring.updates[jump.update].constraints().contains(&unchanged(variable, dimension));
            let always_keeps = |owner: usize| {
                self.plant.partners(step).all(|partner| partner != owner)
                    || self.offers.get(&(owner, step.label)).is_some_and(|offers| offers.iter().all(keeps))
            };
            let mut others = self.owners[variable].iter().copied().filter(|&owner| owner != step.member as usize);
            let owner = &wiring.members[others.find(|&owner| always_keeps(owner))?].name;
            Some(Fault {
                words: format!("assigns to `{}`, which `{owner}` keeps", wiring.variables[variable]),
                repair: "a jump that would change it is never taken; let its owner take part, and give the new value",
            })
        })
    }

    /// Finds a member whose invariants rule a step out, in whichever location it is.
    fn out_of_bounds(&self, step: &Step, jump: Jump, probe: &mut Probe) -> Option<Fault> {
        let (wiring, dimension) = (self.plant.wiring, self.plant.wiring.dimension());
        let mut variables = variables_of(&wiring.formulas[jump.guard]);
        let constraints = wiring.updates[jump.update].constraints().iter();
        variables.extend(constraints.filter_map(|constraint| assigned_variable(constraint, dimension)));
        let rules_out = |&other: &usize| {
            let promise = self.plant.promise(other);
            probe.affords(promise.size().atoms)
                && probe.refutes(dimension, |system, before| {
                    let after = self.take(&[jump], system, before);
                    system.require(promise, before);
                    system.require(promise, &after);
                })
        };
        let other = self.plant.others_bounding(step.member as usize, &variables).into_iter().find(rules_out)?;
        Some(Fault::never_taken(
            format!("it contradicts every invariant of `{}`", wiring.members[other].name),
            "mend the jump, or widen those invariants so that a play can get that far",
        ))
    }
}

/// The locations of a member that its own jumps lead to from its starts. With no start known, all count.
fn entered_modes<'a>(modes: &'a [Mode], starts: impl Iterator<Item = &'a Start>, possible: &Possible) -> Vec<&'a Mode> {
    let mut pending: Vec<usize> = starts.flat_map(|start| start.locations.iter().copied()).collect();
    let mut is_entered = vec![pending.is_empty(); modes.len()];
    while let Some(location) = pending.pop() {
        if !std::mem::replace(&mut is_entered[location], true) {
            pending.extend(modes[location].steps().filter(|step| possible.has(step)).map(|step| step.target as usize));
        }
    }
    modes.iter().zip(is_entered).filter(|(_, is_entered)| *is_entered).map(|(mode, _)| mode).collect()
}

/// Finds a flow that contradicts every flow of another component.
fn check_flows(plant: &Plant, probe: &mut Probe) {
    let Plant { composition, wiring, .. } = *plant;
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
                let span = plant.location_span(one, location);
                let slip = Slip::new(SlipKind::EmptyFlow, &modes[location].name, span, message);
                let help = "all components must agree on a rate, or no time passes; leave each rate to one of them";
                plant.reading.report(slip.with_help(help));
            }
        }
        if !probe.affords(1) {
            return;
        }
    }
}
