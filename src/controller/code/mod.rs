//! The controller as a program: a decision tree over fixed-point integers.

mod actions;
mod arithmetic;
mod assumptions;
mod c;
mod combinations;
mod error;
mod inputs;
mod names;
mod rounding;
mod rust;
mod tree;

use std::collections::BTreeMap;

use nnc_polyhedra::{BigRational, Poly, Polyhedron};

use self::actions::{Actions, LOST, Reading, check_needs_no_values, decisions_in_turn, disjoint_decisions, passes};
use self::arithmetic::Tests;
use self::assumptions::{Assumptions, Facts};
pub use self::error::CodeError;
use self::inputs::Input;
use self::names::{Item, items};
use self::tree::{Forest, Link, Overlap};
use super::Controller;
use crate::analysis::Warning;
use crate::formats::inert;
use crate::limits::{Budget, Stop};
use crate::model::Game;

/// The most characters in a line of the header.
const WIDTH: usize = 100;

/// A controller as a decision tree that can be written in C or Rust, and agrees with [`Controller::decide`].
///
/// It reads a location and one 32-bit integer for each variable, and answers with the number of an action: 0 for a
/// state outside the winning region, 1 to wait, or else a command or [`again`](Self::again). Its shield also takes a
/// proposed action, and agrees with [`Controller::shield`].
pub struct Program {
    /// The controller's warnings and what the proof assumes, as lines of a comment.
    notes: Vec<String>,
    cautions: Vec<String>,
    scale: u32,
    inputs: Vec<(Item, Input)>,
    locations: Vec<Item>,
    actions: Vec<Item>,
    /// For each location and each of its commands, the action.
    command_actions: Vec<Vec<usize>>,
    /// For each action, the actions of its single commands.
    parts: Vec<Vec<usize>>,
    again: Option<usize>,
    arrived: Option<usize>,
    /// A link is a node's number, or `-1 - action`.
    roots: Vec<i64>,
    /// For each location, the actions that the shield can let pass, each with the root of the tree that says where.
    passes: Vec<Vec<[i64; 2]>>,
    /// Each node's test, and its links for "holds" and "fails".
    nodes: Vec<[i64; 3]>,
    tests: Tests,
}

impl Program {
    /// The program for inputs in units of `1 / scale`. The controller is [checked](Controller::check) too.
    ///
    /// # Errors
    /// If the controller is flawed, is for a game as written or must pick new values, the scale is zero or too coarse for its sensors, or the
    /// budget runs out.
    pub fn new<P: Polyhedron>(controller: &Controller<P>, scale: u32, budget: &Budget) -> Result<Self, CodeError> {
        if scale == 0 {
            return Err(CodeError::Scale);
        }
        controller.check_time(budget)?;
        let automaton = controller.game().automaton();
        let reading = Reading::new(controller.game());
        let mut actions = Actions::new(controller, budget)?;
        let locations = 0..actions.of_commands.len();
        locations.clone().try_for_each(|location| check_needs_no_values(controller, location, &reading, budget))?;
        controller.check(budget)?;
        if controller.ranks.is_some()
            && let Some((label, location)) = controller.transferred::<Poly>().command_that_needs_values(budget)?
        {
            let location = automaton.locations()[location].name().to_owned();
            return Err(CodeError::PicksValues { label: automaton.labels()[label].clone(), location });
        }

        // The pieces of a maximal region come from a complement, and so hardly overlap.
        let overlap = if controller.is_maximal { Overlap::Agrees } else { Overlap::FirstDecides };
        let decide = |location| match overlap {
            Overlap::Agrees => disjoint_decisions(controller, location, &actions, &reading, budget),
            Overlap::FirstDecides => decisions_in_turn(controller, location, &actions, &reading, budget),
        };
        let pieces = locations.clone().map(decide).collect::<Result<Vec<_>, _>>()?;
        let again = Some(actions.again()).filter(|&again| pieces.iter().flatten().any(|(_, action)| *action == again));
        if again.is_some() {
            actions.add_again();
        }
        let passes = locations.clone().map(|location| passes(controller, location, &actions, &reading, budget));
        let passes = passes.collect::<Result<Vec<_>, _>>()?;
        let functions: Vec<_> = pieces.iter().chain(passes.iter().flat_map(BTreeMap::values)).collect();
        let input = |(at, &variable)| Input::new(at, variable, &functions, controller.arena.plant(), scale, budget);
        let inputs = reading.inputs.iter().enumerate().map(input).collect::<Result<Vec<_>, _>>()?;
        let facts = Facts {
            controller,
            scale,
            inputs: &inputs,
            names_transitions: actions.names_transitions,
            asks_again: again.is_some(),
        };
        let assumptions = Assumptions::new(&facts, budget)?;

        let mut forest = Forest::default();
        let grow = |pieces| forest.add(reading.inputs.len(), pieces, overlap, LOST, budget);
        let roots = pieces.into_iter().map(grow).collect::<Result<Vec<_>, _>>()?;
        let mut pass_roots = Vec::new();
        for functions in passes {
            let grow = |(action, pieces)| {
                Ok((action, forest.add(reading.inputs.len(), pieces, Overlap::FirstDecides, LOST, budget)?))
            };
            pass_roots.push(functions.into_iter().map(grow).collect::<Result<Vec<_>, Stop>>()?);
        }
        let depths = [forest.depth(roots.iter().copied()), forest.depth(pass_roots.iter().flatten().map(|it| it.1))];
        let link = |link: Link| match link {
            Link::Node(node) => node as i64,
            Link::Leaf(action) => -1 - action as i64,
        };
        let named = |name: &str| (name.to_owned(), inert(name));
        let input_names = items(reading.inputs.iter().map(|&variable| named(&automaton.variables()[variable])));
        let row = |(action, root): (usize, Link)| [action as i64, link(root)];
        Ok(Self {
            notes: notes(controller.game(), controller.warnings(budget)?, scale, depths, &assumptions.all),
            cautions: assumptions.cautions,
            scale,
            tests: Tests::new(&forest.tests, reading.inputs.len(), scale),
            inputs: input_names.into_iter().zip(inputs).collect(),
            locations: items(automaton.locations()[locations].iter().map(|location| named(location.name()))),
            parts: (0..actions.names.len()).map(|action| actions.parts.remove(&action).unwrap_or_default()).collect(),
            actions: items(actions.names),
            command_actions: actions.of_commands,
            again,
            arrived: actions.arrived,
            roots: roots.into_iter().map(link).collect(),
            passes: pass_roots.into_iter().map(|roots| roots.into_iter().map(row).collect()).collect(),
            nodes: forest.nodes.iter().map(|node| [node.test as i64, link(node.yes), link(node.no)]).collect(),
        })
    }

    /// The number by which it answers for one of a location's [commands](Controller::commands).
    ///
    /// `None` if there is no such command, or a command is pending in the location.
    pub fn action(&self, location: usize, command: usize) -> Option<usize> {
        self.command_actions.get(location)?.get(command).copied()
    }

    /// The number by which a sampled controller says that the plant has to jump at this tick, and that it must be
    /// called again after that. `None` if it never does.
    pub fn again(&self) -> Option<usize> {
        self.again
    }

    /// The number by which it says that the goal is reached, if that is the objective.
    pub fn arrived(&self) -> Option<usize> {
        self.arrived
    }

    /// The assumptions of its header that a plain loop, with one call at each tick, would not meet.
    pub fn cautions(&self) -> &[String] {
        &self.cautions
    }

    /// The number of nodes in its trees.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// The variables on which some answer depends, which are those that `control` and `shield` take.
    pub fn readings(&self) -> Vec<usize> {
        self.read().map(|(_, input)| input.variable).collect()
    }

    /// The least input from which on no answer depends on a variable, so that a clock may be held still there.
    ///
    /// `None` if there is none in the 32-bit range, or if the winning region keeps the variable below its end.
    pub fn hold(&self, variable: usize) -> Option<i32> {
        self.inputs.iter().find(|(_, input)| input.variable == variable)?.1.hold
    }

    fn read(&self) -> impl Iterator<Item = &(Item, Input)> {
        self.inputs.iter().filter(|(_, input)| input.stand_in.is_none())
    }

    fn holds(&self) -> impl Iterator<Item = (&Item, i32)> {
        self.inputs.iter().filter_map(|(name, input)| Some((name, input.hold?)))
    }

    /// Where the passes of each location start among all of them, and where the last end.
    fn first_passes(&self) -> Vec<usize> {
        let mut starts = vec![0];
        self.passes.iter().for_each(|rows| starts.push(starts[starts.len() - 1] + rows.len()));
        starts
    }

    /// All inputs as a list of expressions, in which `readings` is what stands before the name of a field.
    fn inputs_from(&self, readings: &str) -> String {
        let expression = |(name, input): &(Item, Input)| match input.stand_in {
            Some(value) => value.to_string(),
            None => format!("{readings}{}", name.field()),
        };
        self.inputs.iter().map(expression).collect::<Vec<_>>().join(", ")
    }
}

fn notes(game: &Game, warnings: &[Warning], scale: u32, depths: [usize; 2], assumptions: &[String]) -> Vec<String> {
    let [depth, shield_depth] = depths;
    let (name, objective) = (inert(game.automaton().name()), game.objective());
    let mut notes = vec![format!("A {objective} controller for {name}, generated by lha-synth."), String::new()];
    for warning in warnings {
        let lines: Vec<String> = warning.message().lines().map(|line| inert(line.trim())).collect();
        notes.extend(wrapped(&format!("WARNING: {}.", lines.join("; ")), "  "));
        notes.push(String::new());
    }
    let [low, high] = [i32::MIN, i32::MAX].map(|input| BigRational::new(input.into(), scale.into()).trunc());
    let arithmetic = format!(
        "Each input is a variable's value times {scale}, as a 32-bit integer, which covers the values from {low} to \
         {high}. In that whole range the arithmetic is exact and cannot overflow. A decision makes at most {depth} \
         tests, and the shield at most {shield_depth} more. Neither uses floating point or allocation."
    );
    notes.extend(wrapped(&arithmetic, ""));
    notes.extend([
        String::new(),
        format!("The proof {}assumes:", if objective.is_safety() { "of safety " } else { "" }),
    ]);
    notes.extend(assumptions.iter().flat_map(|assumption| wrapped(&format!("- {assumption}"), "  ")));
    notes
}

/// A paragraph as lines, all but the first of which are indented.
fn wrapped(text: &str, indent: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < WIDTH => *line += &format!(" {word}"),
            Some(_) => lines.push(format!("{indent}{word}")),
            None => lines.push(word.to_owned()),
        }
    }
    lines
}

/// Rows of a table, with a filler if there are none, since C has no empty array.
fn table<T>(rows: &[T], filler: &str, write: impl Fn(&T) -> String) -> String {
    let rows: Vec<String> = if rows.is_empty() { vec![filler.to_owned()] } else { rows.iter().map(write).collect() };
    rows.iter().map(|row| format!("    {row},\n")).collect()
}

fn list(numbers: &[i64]) -> String {
    numbers.iter().map(i64::to_string).collect::<Vec<_>>().join(", ")
}
