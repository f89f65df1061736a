//! Contradictions that one component shows by itself.

use std::collections::BTreeSet;

use nnc_polyhedra::Constraint;
use rustc_hash::FxHashMap;

use super::plant::{Plant, variables_of};
use super::probe::Probe;
use super::{Slip, SlipKind};
use crate::formats::component::Component;
use crate::model::{Automaton, Edge, Formula, Step, Update, is_false, unchanged};

/// For each edge of each component, whether that component alone may take it.
pub(super) struct Possible(Vec<Vec<bool>>);

impl Possible {
    pub(super) fn has(&self, step: &Step) -> bool {
        self.0[step.member as usize][step.edge as usize]
    }
}

pub(super) fn check(plant: &Plant, probe: &mut Probe) -> Possible {
    let members = 0..plant.composition.components.len();
    members.clone().for_each(|member| check_flows(plant, member, probe));
    let is_inhabited: Vec<_> = members.clone().map(|member| check_invariants(plant, member, probe)).collect();
    let given = given_parameters(plant);
    probe.renewed();
    Possible(members.map(|member| check_edges(plant, member, &is_inhabited[member], &given, probe)).collect())
}

fn check_flows(plant: &Plant, member: usize, probe: &mut Probe) {
    let wiring = plant.wiring;
    let mut is_empty = FxHashMap::default();
    for (location, mode) in wiring.members[member].modes.iter().enumerate() {
        // The affine part speaks of values too, which are numbered after the rates.
        let flow = || [mode.flow].into_iter().chain(mode.affine).flat_map(|part| wiring.flows[part].iter());
        let test = || {
            !is_false(&wiring.flows[mode.flow])
                && probe.refutes(2 * wiring.dimension(), |system, point| system.require_all(flow(), point))
        };
        if *is_empty.entry((mode.flow, mode.affine)).or_insert_with(test) {
            let message =
                format!("the flow of `{}` is empty: its bounds on the rates contradict each other", mode.name);
            let slip = Slip::new(SlipKind::EmptyFlow, &mode.name, plant.location_span(member, location), message);
            plant.reading.report(slip.with_help("no time passes there; a range has its lower bound first"));
        }
    }
}

/// Tells for each location whether it may have a state.
fn check_invariants(plant: &Plant, member: usize, probe: &mut Probe) -> Vec<bool> {
    let automaton = &plant.composition.components[member].automaton;
    let mut is_empty: FxHashMap<&Formula, bool> = FxHashMap::default();
    let mut is_inhabited = Vec::new();
    for (number, location) in automaton.locations().iter().enumerate() {
        let invariant = location.invariant();
        let test = || invariant.size().atoms > 1 && probe.is_empty(invariant);
        let contradicts_itself = *is_empty.entry(invariant).or_insert_with(test);
        if contradicts_itself {
            let mut entering = (0..automaton.edges().len()).filter(|&edge| automaton.edges()[edge].target() == number);
            let eases = !probe.affords(automaton.edges().len() / 8)
                || entering.any(|edge| plant.serves_environment(member, edge, probe));
            let message = format!("the invariant of `{}` contradicts itself", location.name());
            let slip =
                Slip::new(SlipKind::EmptyLocation, location.name(), plant.location_span(member, number), message);
            plant.reading.report(slip.easing(eases).with_help("no jump can enter it until its bounds agree"));
        }
        is_inhabited.push(!contradicts_itself && invariant.as_truth() != Some(false));
    }
    is_inhabited
}

/// Tells for each edge whether it may be possible.
fn check_edges(plant: &Plant, member: usize, is_inhabited: &[bool], given: &[String], probe: &mut Probe) -> Vec<bool> {
    let component = &*plant.composition.components[member];
    let automaton = &component.automaton;
    let mut assigned = FxHashMap::default();
    let mut obstacles = FxHashMap::default();
    let mut is_possible = Vec::new();
    for (number, edge) in automaton.edges().iter().enumerate() {
        if !is_inhabited[edge.source()] || !is_inhabited[edge.target()] {
            is_possible.push(false);
            continue;
        }
        let parameter =
            *assigned.entry(edge.update()).or_insert_with(|| assigned_parameter(component, given, edge.update()));
        if let Some(parameter) = parameter {
            let fault = format!("assigns to the constant `{}`", automaton.variables()[parameter]);
            let slip = plant.jump_slip(SlipKind::DeadJump, member, number, &fault, probe);
            let help = "a jump that would change a constant is never taken; make it a variable with the rate 0";
            plant.reading.report(slip.with_help(help));
            is_possible.push(true);
            continue;
        }
        let [source, target] = [edge.source(), edge.target()].map(|end| automaton.locations()[end].invariant());
        let parts = (source, edge.guard(), edge.update(), target);
        let obstacle = *obstacles.entry(parts).or_insert_with(|| first_obstacle(automaton, edge, probe));
        if let Some(obstacle) = obstacle.filter(|_| !is_written_false(component, number)) {
            let fault = format!("can never be taken: {}", obstacle.cause());
            let slip = plant.jump_slip(SlipKind::DeadJump, member, number, &fault, probe);
            plant.reading.report(slip.with_help(obstacle.repair()));
        }
        is_possible.push(obstacle.is_none());
    }
    is_possible
}

/// Whether the word `false` disables an edge, and not a comparison of constants.
fn is_written_false(component: &Component, number: usize) -> bool {
    let edge = &component.automaton.edges()[number];
    (edge.guard().as_truth() == Some(false) || edge.update().is_false())
        && component.edge_spans[number].has_word("false")
}

/// The parameters that the initial states speak of. To assign to any other may be meant as a test of its value.
fn given_parameters(plant: &Plant) -> Vec<String> {
    let composition = plant.composition;
    if composition.components.iter().all(|part| part.parameters.is_empty()) {
        return Vec::new();
    }
    let mut names = BTreeSet::new();
    let mut note = |formula: &Formula, variables: &[String]| {
        names.extend(variables_of(formula).into_iter().map(|variable| variables[variable].clone()));
    };
    if let Some((initial, _)) = composition.initial.get() {
        note(&initial.in_any_location(), &plant.wiring.variables);
    }
    for automaton in composition.automata() {
        note(&Formula::any(automaton.initial().formulas()), automaton.variables());
    }
    names.into_iter().filter(|name| composition.is_parameter(name)).collect()
}

/// A parameter about whose new value an update says more than that it is the old one.
fn assigned_parameter(component: &Component, given: &[String], update: &Update) -> Option<usize> {
    let dimension = component.automaton.dimension();
    let written = update.constraints().iter().filter_map(|constraint| assigned_variable(constraint, dimension));
    let is_given = |variable: usize| given.contains(&component.automaton.variables()[variable]);
    written.into_iter().find(|&variable| component.parameters.contains(&variable) && is_given(variable))
}

/// The variable whose new value alone a constraint speaks of, unless it only keeps it.
pub(super) fn assigned_variable(constraint: &Constraint, dimension: usize) -> Option<usize> {
    let mut written = constraint.variables().filter_map(|variable| variable.checked_sub(dimension));
    let variable = written.next().filter(|_| written.next().is_none())?;
    let may_keep_it = constraint.variables().eq([variable, dimension + variable]);
    (!may_keep_it || *constraint != unchanged(variable, dimension)).then_some(variable)
}

/// What a jump must get past, in order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Obstacle {
    Guard,
    Source,
    Assignment,
    Target,
}

impl Obstacle {
    fn cause(self) -> &'static str {
        match self {
            Self::Guard => "its guard contradicts itself",
            Self::Source => "its guard contradicts the invariant",
            Self::Assignment => "its assignment has no result where its guard holds",
            Self::Target => "its result violates the invariant of its target",
        }
    }

    fn repair(self) -> &'static str {
        match self {
            Self::Guard => "mend the guard's bounds; alternatives are joined by `|`",
            Self::Source => "mend the guard, or widen the invariant so that a play can get that far",
            Self::Assignment => "give each new value once, and a range with its lower bound first",
            Self::Target => "reset what that invariant bounds, or widen it",
        }
    }
}

fn first_obstacle(automaton: &Automaton, edge: &Edge, probe: &mut Probe) -> Option<Obstacle> {
    let [source, target] = [edge.source(), edge.target()].map(|end| automaton.locations()[end].invariant());
    let mut fails_by = |obstacle: Obstacle| {
        probe.refutes(automaton.dimension(), |system, before| {
            system.require(edge.guard(), before);
            if obstacle >= Obstacle::Source {
                system.require(source, before);
            }
            if obstacle >= Obstacle::Assignment {
                let after = system.jump(edge.update(), before);
                if obstacle == Obstacle::Target {
                    system.require(target, &after);
                }
            }
        })
    };
    let mut earlier = [Obstacle::Guard, Obstacle::Source, Obstacle::Assignment].into_iter();
    fails_by(Obstacle::Target).then(|| earlier.find(|&obstacle| fails_by(obstacle)).unwrap_or(Obstacle::Target))
}
