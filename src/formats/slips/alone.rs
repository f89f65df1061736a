//! Slips that one component shows by itself.

use nnc_polyhedra::Constraint;
use rustc_hash::FxHashMap;

use super::probe::{Probe, Slip, jump_name};
use crate::formats::Span;
use crate::formats::component::Component;
use crate::model::{Automaton, Edge, Formula, Update, is_false, unchanged};

/// Looks for slips, and tells for each edge whether it may be possible. `given` names the parameters that the initial
/// states speak of: to assign to any other may be meant as a test of its value.
pub(super) fn check<'a>(component: &'a Component, given: &[String], probe: &mut Probe) -> Vec<bool> {
    check_flows(component, probe);
    let is_inhabited = check_invariants(component, probe);
    let automaton = &component.automaton;
    let mut assigned = FxHashMap::default();
    let mut causes = FxHashMap::default();
    let check_edge = |(edge, span): (&'a Edge, &Span)| {
        let [source, target] = [edge.source(), edge.target()].map(|end| &automaton.locations()[end]);
        let name = || jump_name(edge.label().map(|label| &automaton.labels()[label]), source.name());
        if !is_inhabited[edge.source()] || !is_inhabited[edge.target()] {
            return false;
        }
        if let Some(parameter) =
            *assigned.entry(edge.update()).or_insert_with(|| assigned_parameter(component, given, edge.update()))
        {
            let message = format!("{} assigns to the constant `{}`", name(), automaton.variables()[parameter]);
            probe.report(
                Slip::Assignment,
                span,
                message,
                "a constant never changes, so a jump that would change it is never taken",
            );
            return true;
        }
        if probe.is_spent() {
            return true;
        }
        let parts = (source.invariant(), edge.guard(), edge.update(), target.invariant());
        let Some(cause) = *causes.entry(parts).or_insert_with(|| why_impossible(automaton, edge, probe)) else {
            return true;
        };
        let is_meant =
            span.text().split(|letter: char| !letter.is_alphanumeric()).any(|word| word.eq_ignore_ascii_case("false"))
                && (edge.guard().as_truth() == Some(false) || edge.update().is_false());
        if !is_meant {
            let help = "the model is analysed without it; the guard `false` says that this is meant";
            probe.report(Slip::Jump, span, format!("{} can never be taken: {cause}", name()), help);
        }
        false
    };
    automaton.edges().iter().zip(&component.edge_spans).map(check_edge).collect()
}

fn check_flows(component: &Component, probe: &mut Probe) {
    let automaton = &component.automaton;
    let mut is_empty = FxHashMap::default();
    for (location, span) in automaton.locations().iter().zip(&component.location_spans) {
        let flow = location.flow();
        let test =
            || !is_false(flow) && probe.refutes(automaton.dimension(), |system, rates| system.require_all(flow, rates));
        if *is_empty.entry(flow.as_ptr_range()).or_insert_with(test) {
            let message =
                format!("the flow of `{}` is empty: its bounds on the rates contradict each other", location.name());
            probe.report(Slip::Flow, span, message, "no time passes there; the flow `false` says that this is meant");
        }
    }
}

/// Tells for each location whether it may have a state.
fn check_invariants(component: &Component, probe: &mut Probe) -> Vec<bool> {
    let automaton = &component.automaton;
    let mut is_empty: FxHashMap<&Formula, bool> = FxHashMap::default();
    let mut is_inhabited = Vec::new();
    for (location, span) in automaton.locations().iter().zip(&component.location_spans) {
        let invariant = location.invariant();
        let test = || {
            invariant.size().atoms > 1
                && probe.refutes(automaton.dimension(), |system, point| system.require(invariant, point))
        };
        let contradicts_itself = *is_empty.entry(invariant).or_insert_with(test);
        if contradicts_itself {
            let message = format!("the invariant of `{}` contradicts itself", location.name());
            probe.report(
                Slip::Invariant,
                span,
                message,
                "no jump can enter it; the invariant `false` says that this is meant",
            );
        }
        is_inhabited.push(!contradicts_itself && invariant.as_truth() != Some(false));
    }
    is_inhabited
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

fn why_impossible(automaton: &Automaton, edge: &Edge, probe: &mut Probe) -> Option<&'static str> {
    const CAUSES: [&str; 4] = [
        "its guard contradicts itself",
        "its guard contradicts the invariant",
        "its assignment has no result where its guard holds",
        "its result violates the invariant of its target",
    ];
    let [source, target] = [edge.source(), edge.target()].map(|end| automaton.locations()[end].invariant());
    let mut fails_by = |stage: usize| {
        probe.refutes(automaton.dimension(), |system, before| {
            system.require(edge.guard(), before);
            if stage >= 1 {
                system.require(source, before);
            }
            if stage >= 2 {
                let after = system.jump(edge.update(), before);
                if stage >= 3 {
                    system.require(target, &after);
                }
            }
        })
    };
    let last = CAUSES.len() - 1;
    fails_by(last).then(|| CAUSES[(0..last).find(|&stage| fails_by(stage)).unwrap_or(last)])
}
