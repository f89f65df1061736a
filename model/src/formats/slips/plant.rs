//! The model under inspection: its components, and which player owns each jump.

use std::collections::BTreeSet;

use nnc_polyhedra::Constraint;
use rustc_hash::FxHashSet;

use super::probe::Probe;
use super::{Slip, SlipKind};
use crate::formats::Span;
use crate::formats::chooser::Question;
use crate::formats::component::Component;
use crate::formats::composition::Composition;
use crate::formats::reading::{Reading, Result};
use crate::model::{Edge, Formula, Mode, Outcomes, Step, Wiring, marks};

pub(super) struct Plant<'a> {
    pub(super) composition: &'a Composition,
    pub(super) wiring: &'a Wiring,
    pub(super) reading: &'a Reading,
    /// Whether a script has put other initial states in place of the written ones.
    pub(super) is_restarted: bool,
    commands: FxHashSet<&'a str>,
    controller_picks_outcomes: bool,
    /// For each member, what its invariants say in whichever location it is.
    promises: Vec<Promise>,
}

struct Promise {
    formula: Formula,
    variables: BTreeSet<usize>,
}

impl<'a> Plant<'a> {
    pub(super) fn new(problem: &'a Question, reading: &'a Reading) -> Result<Self> {
        let (system, composition) = (&problem.system, &*problem.system.composition);
        let (wiring, labels) = (&**composition.wiring(reading)?, system.labels(reading)?);
        let promises = wiring.members.iter().map(|member| {
            let distinct: BTreeSet<u32> = member.modes.iter().map(|mode| mode.invariant).collect();
            let formula = Formula::any(distinct.into_iter().map(|invariant| &wiring.formulas[invariant]));
            Promise { variables: variables_of(&formula), formula }
        });
        let written_start = composition.built().map(|product| product.automaton.initial());
        Ok(Self {
            composition,
            wiring,
            reading,
            is_restarted: system.changed.as_ref().is_some_and(|changed| Some(changed.initial()) != written_start),
            commands: problem.controllable.iter().flatten().map(|&label| labels[label].as_str()).collect(),
            controller_picks_outcomes: problem.outcomes == Some(Outcomes::Chosen),
            promises: promises.collect(),
        })
    }

    pub(super) fn is_command(&self, part: &Component, edge: &Edge) -> bool {
        edge.label().is_some_and(|label| self.commands.contains(part.automaton.labels()[label].as_str()))
    }

    /// Whether to lose an edge is to the controller's good: it is the environment's, or one outcome of a command among
    /// which the environment picks.
    pub(super) fn serves_environment(&self, member: usize, edge: usize, probe: &mut Probe) -> bool {
        let part = &self.composition.components[member];
        let edges = part.automaton.edges();
        let edge = &edges[edge];
        if !self.is_command(part, edge) {
            return true;
        }
        if self.controller_picks_outcomes || !probe.affords(edges.len() / 8) {
            return false;
        }
        let invariant = part.automaton.locations()[edge.source()].invariant();
        let is_other_outcome = |other: &&Edge| {
            (other.source(), other.label()) == (edge.source(), edge.label())
                && (other.target(), other.update()) != (edge.target(), edge.update())
        };
        edges.iter().filter(is_other_outcome).any(|other| {
            probe.has_point(&(other.guard() & invariant))
                && (probe.is_empty(edge.guard()) || probe.has_point(&(edge.guard() & other.guard())))
        })
    }

    /// A slip of a jump. `fault` ends the sentence that begins with its name.
    pub(super) fn jump_slip(&self, kind: SlipKind, member: usize, edge: usize, fault: &str, probe: &mut Probe) -> Slip {
        let part = &self.composition.components[member];
        let (automaton, written) = (&part.automaton, &part.automaton.edges()[edge]);
        let source = &*automaton.locations()[written.source()].written_name();
        let (subject, message) = match written.label().map(|label| automaton.labels()[label].as_str()) {
            Some(label) => (label, format!("the jump `{label}` from `{source}` {fault}")),
            None => (source, format!("this jump from `{source}` {fault}")),
        };
        Slip::new(kind, subject, &part.edge_spans[edge], message).easing(self.serves_environment(member, edge, probe))
    }

    /// The edges of a member that come from the same text as one, each for other values of the integers.
    pub(super) fn copies_of(&self, member: usize, edge: usize) -> impl Iterator<Item = usize> + use<'a> {
        let part: &'a _ = &self.composition.components[member];
        let (edges, has_integers) =
            (part.automaton.edges(), marks(part.automaton.locations()[0].name()).next().is_some());
        let is_copy = move |other: &usize| {
            part.edge_spans[*other] == part.edge_spans[edge] && edges[*other].label() == edges[edge].label()
        };
        if has_integers { 0..edges.len() } else { edge..edge + 1 }.filter(is_copy)
    }

    pub(super) fn location_span(&self, member: usize, location: usize) -> &'a Span {
        &self.composition.components[member].location_spans[location]
    }

    /// Each step of each member, with its source.
    pub(super) fn steps(&self) -> impl Iterator<Item = (&'a Mode, &'a Step)> + use<'a> {
        let modes = self.wiring.members.iter().flat_map(|member| &member.modes);
        modes.flat_map(|mode| mode.steps().map(move |step| (mode, step)))
    }

    pub(super) fn target(&self, step: &Step) -> &'a Mode {
        &self.wiring.members[step.member as usize].modes[step.target as usize]
    }

    pub(super) fn invariant(&self, mode: &Mode) -> &'a Formula {
        &self.wiring.formulas[mode.invariant]
    }

    /// The members that take part in a step beside its own.
    pub(super) fn partners(&self, step: &Step) -> impl Iterator<Item = usize> + use<'a> {
        let all = step.label.map_or(&[][..], |label| &self.wiring.participants[label as usize]);
        let own = step.member as usize;
        all.iter().copied().filter(move |&member| member != own)
    }

    /// What a member's invariants say in whichever location it is.
    pub(super) fn promise(&self, member: usize) -> &Formula {
        &self.promises[member].formula
    }

    /// The members but one whose promise speaks of any of some variables.
    pub(super) fn others_bounding(&self, member: usize, variables: &BTreeSet<usize>) -> Vec<usize> {
        let bounds = |other: &usize| *other != member && !self.promises[*other].variables.is_disjoint(variables);
        (0..self.promises.len()).filter(bounds).collect()
    }
}

pub(super) fn variables_of(formula: &Formula) -> BTreeSet<usize> {
    formula.atoms().flat_map(Constraint::variables).collect()
}

/// The inequalities that a formula asks for outright.
pub(super) fn bounds_in(formula: &Formula) -> impl Iterator<Item = &Constraint> {
    let atoms = formula.conjuncts().iter().filter_map(Formula::as_atom);
    atoms.filter(|atom| atom.relation() != nnc_polyhedra::Relation::Equal)
}
