//! A PHAVer script as a list of commands, with every name resolved.
//!
//! Reading has already done all that needs no geometry: constants, copies, compositions, and changes to automata.
//! What is left works on sets. Each set has a number, is written by one command, and never changes afterwards, so a
//! command that works in place gets a new number for its result. The sets of one command always have the same
//! locations and variables, unless its description says otherwise.

mod automata;
mod interpreter;
mod names;
mod query;
mod sets;

use std::sync::Arc;

pub(crate) use interpreter::Interpreter;
pub(crate) use names::{Mention, Names, Replacement};
use nnc_polyhedra::BigRational;
pub(crate) use query::Query;

use super::Span;
use super::reading::{Reading, Result};
use super::stated::Stated;
use super::system::System;
use crate::model::Automaton;

/// The commands of a document, in order.
#[derive(Clone, Debug, Default)]
pub struct Script {
    /// What to do.
    pub commands: Vec<Command>,
    /// For each number of a set, its locations and variables.
    pub sets: Vec<SetShape>,
}

impl Script {
    /// Flattens every automaton and every set that the commands use.
    pub(super) fn flatten(&self, reading: &Reading) -> Result<()> {
        let flatten = |system: &System| system.automaton(reading).map(drop);
        self.sets.iter().try_for_each(|shape| flatten(&shape.system))?;
        self.commands.iter().try_for_each(|command| match &command.action {
            Action::Define { states, .. } => states.flat(reading).map(drop),
            Action::PrintAutomaton { automaton, .. } => flatten(&automaton.system),
            Action::Who { automata, .. } => automata.iter().try_for_each(|(_, automaton)| flatten(&automaton.system)),
            _ => Ok(()),
        })
    }
}

/// A part of a script, which [`Document::script`](super::Document::script) has flattened.
pub fn flattened<T>(part: Option<T>) -> T {
    part.expect("a script is flattened before it is handed out")
}

/// What a set of a script ranges over.
#[derive(Clone, Debug)]
pub struct SetShape {
    /// The automaton that it came from, which names its locations.
    pub system: System,
    /// Whether it has the one location `$` instead of the automaton's.
    pub merged: bool,
    /// Its variables, which commands may have removed or renamed.
    pub variables: Arc<[String]>,
}

impl SetShape {
    pub fn automaton(&self) -> &Automaton {
        flattened(self.system.built())
    }

    /// The names of its locations.
    pub(crate) fn locations(&self) -> Vec<&str> {
        if self.merged { vec!["$"] } else { self.automaton().locations().iter().map(|at| at.name()).collect() }
    }
}

/// One step of a script. A statement of the file may take several.
#[derive(Clone, Debug)]
pub struct Command {
    /// The statement that it came from.
    pub span: Span,
    /// What it does.
    pub action: Action,
}

/// A set whose name appears in the output.
#[derive(Clone, Debug)]
pub struct NamedSet {
    /// The name that the statement used.
    pub name: String,
    /// The number of the set.
    pub set: usize,
}

/// An automaton as a command finds it.
#[derive(Clone, Debug)]
pub struct ScriptAutomaton {
    /// The automaton, with all the changes that need no geometry.
    pub system: System,
    /// The set that replaces its initial states, if any.
    pub initial: Option<usize>,
    /// The set that replaces its invariants, if any.
    pub invariants: Option<usize>,
}

impl ScriptAutomaton {
    pub fn automaton(&self) -> &Automaton {
        flattened(self.system.built())
    }
}

/// What a command does. `result` is the number of the set that it writes.
#[derive(Clone, Debug)]
pub enum Action {
    /// `A.{ … }` or `A.get_invariants`: the set `states`, not cut by any invariant.
    Define { result: usize, states: Stated },
    /// `A.initial_states`: the initial states that satisfy their invariant.
    Initial { result: usize, automaton: ScriptAutomaton },
    /// `A.reachable` and `A.reachable(T)`: all that the initial states lead to. `T` has become those states.
    Reachable { result: usize, automaton: ScriptAutomaton },
    /// `A.is_reachable(T)`: prints whether `target` is reachable. The result is what was explored until that was known.
    IsReachable { result: usize, automaton: ScriptAutomaton, target: NamedSet },
    /// `left.intersection_assign(right)`.
    Intersection { result: usize, left: usize, right: usize },
    /// `left.difference_assign(right)`.
    Difference { result: usize, left: usize, right: usize },
    /// `project_to` and `remove`: the projection of `source` on the variables `keep`, which ascend.
    Project { result: usize, source: usize, keep: Vec<usize> },
    /// `loc_union`: the union over the locations of `source`, as a set with one location.
    LocationUnion { result: usize, source: usize },
    /// `loc_intersection`: the intersection over the locations in which `source` is not empty, as a set with one
    /// location. It is empty if `source` is.
    LocationIntersection { result: usize, source: usize },
    /// `rename`, or a step that gives two sets one shape. Location `l` of the result is location `locations[l]` of
    /// `source`, or empty. Variable `v` of `source` becomes variable `variables[v]`, and the result's others are free.
    Embed { result: usize, source: usize, locations: Vec<Option<usize>>, variables: Vec<usize> },
    /// Prints `empty` or `not empty`.
    IsEmpty { set: usize },
    /// Prints whether `left` contains `right`.
    Contains { left: NamedSet, right: NamedSet },
    /// Prints whether `left` and `right` meet.
    IsIntersecting { left: NamedSet, right: NamedSet },
    /// `get_parameters`: prints the values of the variables `parameters` that occur in any location of the set, or in
    /// all those in which it is not empty.
    Parameters { set: usize, parameters: Vec<usize>, in_any: bool },
    /// Prints a set, to a file or the standard output. Format 0 is PHAVer's, 1 is constraints and 2 is vertices.
    PrintSet { set: NamedSet, file: Option<String>, format: u8 },
    /// Prints an automaton, to a file or the standard output. Format 0 is PHAVer's, and any other is Graphviz.
    PrintAutomaton { automaton: ScriptAutomaton, file: Option<String>, format: u8 },
    /// Prints a line.
    Echo { text: String },
    /// Lists what is defined, by name.
    Who { automata: Vec<(String, ScriptAutomaton)>, constants: Vec<(String, BigRational)>, sets: Vec<NamedSet> },
    /// A setting that asks for an inexact set. One that changes the meaning has been applied to the later commands.
    Approximation { name: String },
    /// A command for affine models, which cannot be run. No command writes the set that it would have given.
    Unsupported { name: String, gives_set: bool },
}
