//! The controller as a program: a decision tree over fixed-point integers.

mod arithmetic;
mod c;
mod rust;
mod tree;

use nnc_polyhedra::{AffineMap, BigRational, LinearExpr, Polyhedron, Region, Variable};
use rustc_hash::FxHashSet;

use self::arithmetic::Tests;
use self::tree::{Forest, Link};
use super::{Command, Controller, ControllerError};
use crate::formats::inert;
use crate::geometry::subtract;
use crate::limits::{Budget, Stop};
use crate::model::fresh;

const LOST: usize = 0;
const WAIT: usize = 1;

/// Why a controller cannot become a program.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CodeError {
    /// The controller failed its check, or a limit came first.
    #[error(transparent)]
    Controller(#[from] ControllerError),
    /// The scale is zero.
    #[error("the scale must be positive")]
    Scale,
    /// The controller wins only if it also picks a command's new values, which a decision does not carry.
    #[error(
        "the command `{label}` in `{location}` has outcomes that lose, and a program only names the command; \
         solve with adversarial outcomes, or give each choice of values its own transition"
    )]
    PicksValues {
        /// The command.
        label: String,
        /// Its location.
        location: String,
    },
}

impl From<Stop> for CodeError {
    fn from(stop: Stop) -> Self {
        Self::Controller(stop.into())
    }
}

/// A controller as a decision tree that can be written in C or Rust, and agrees with [`Controller::decide`].
///
/// It reads a location and one 32-bit integer for each variable, and answers with the number of an action: 0 for a
/// state outside the winning region, 1 to wait, or else a command.
pub struct Program {
    /// What the proof assumes, as lines of a comment.
    notes: Vec<String>,
    scale: u32,
    inputs: Vec<Item>,
    locations: Vec<Item>,
    actions: Vec<Item>,
    /// For each location and each of its commands, the action.
    command_actions: Vec<Vec<usize>>,
    /// A link is a node's number, or `-1 - action`.
    roots: Vec<i64>,
    /// Each node's test, and its links for "holds" and "fails".
    nodes: Vec<[i64; 3]>,
    tests: Tests,
}

/// A constant of the generated code.
struct Item {
    identifier: String,
    comment: String,
}

/// Distinct upper-case identifiers for names, each with a comment.
fn items(names: impl IntoIterator<Item = (String, String)>) -> Vec<Item> {
    let mut taken = FxHashSet::default();
    let item = |(name, comment): (String, String)| {
        let word: String =
            name.chars().map(|c| if c.is_ascii_alphanumeric() { c.to_ascii_uppercase() } else { '_' }).collect();
        Item { identifier: fresh(word, |word| !taken.insert(word.to_owned())), comment }
    };
    names.into_iter().map(item).collect()
}

impl Program {
    /// The program for inputs in units of `1 / scale`. The controller is [checked](Controller::check) first.
    ///
    /// # Errors
    /// If the controller is flawed or must pick new values, the scale is zero, or the budget runs out.
    pub fn new<P: Polyhedron>(controller: &Controller<P>, scale: u32, budget: &Budget) -> Result<Self, CodeError> {
        if scale == 0 {
            return Err(CodeError::Scale);
        }
        controller.check(budget)?;
        let (automaton, provenance) = (controller.game().automaton(), controller.game().provenance());
        let known = provenance.known_clocks();
        let inputs: Vec<usize> = (0..automaton.dimension()).filter(|&v| known.iter().all(|it| it.0 != v)).collect();
        let value = |variable: usize| match known.iter().find(|clock| clock.0 == variable) {
            Some((_, value)) => LinearExpr::from(value),
            None => Variable(inputs.partition_point(|&input| input < variable)).into(),
        };
        let reading = AffineMap::new(inputs.len(), (0..automaton.dimension()).map(value).collect());

        let mut actions = vec![
            ("lost".to_owned(), "the state is outside the winning region: nothing is guaranteed".to_owned()),
            ("wait".to_owned(), "give no command".to_owned()),
        ];
        let (mut forest, mut roots, mut command_actions) = (Forest::default(), Vec::new(), Vec::new());
        let settled = (0..automaton.locations().len()).take_while(|&location| provenance.pending(location).is_none());
        let mut keys = Vec::new();
        for location in settled {
            let mut action = |command: &Command<P>| {
                if Some(command.label) == provenance.skip_label() {
                    return WAIT;
                }
                let key = (command.label, rival_edge(controller, location, command));
                2 + keys.iter().position(|&known| known == key).unwrap_or_else(|| {
                    keys.push(key);
                    actions.push(action_name(controller, key));
                    keys.len() - 1
                })
            };
            let numbers: Vec<usize> = controller.commands(location).iter().map(&mut action).collect();
            let pieces = decisions(controller, location, &numbers, &reading, budget)?;
            roots.push(forest.add(inputs.len(), pieces, LOST, budget)?);
            command_actions.push(numbers);
        }

        let link = |link: Link| match link {
            Link::Node(node) => node as i64,
            Link::Leaf(action) => -1 - action as i64,
        };
        let named = |name: &str| (name.to_owned(), inert(name));
        Ok(Self {
            notes: notes(controller, scale, &forest),
            scale,
            tests: Tests::new(&forest.tests, inputs.len(), scale),
            inputs: items(inputs.iter().map(|&variable| named(&automaton.variables()[variable]))),
            locations: items(automaton.locations()[..roots.len()].iter().map(|location| named(location.name()))),
            actions: items(actions),
            command_actions,
            roots: roots.into_iter().map(link).collect(),
            nodes: forest.nodes.iter().map(|node| [node.test as i64, link(node.yes), link(node.no)]).collect(),
        })
    }

    /// The number by which it answers for one of a location's [commands](Controller::commands).
    ///
    /// `None` if there is no such command, or a command is pending in the location.
    pub fn action(&self, location: usize, command: usize) -> Option<usize> {
        self.command_actions.get(location)?.get(command).copied()
    }

    /// The number of nodes in its trees.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }
}

/// The command's edge, if its label does not say which the controller means.
fn rival_edge<P: Polyhedron>(controller: &Controller<P>, location: usize, command: &Command<P>) -> Option<usize> {
    let (plant, edge) = (controller.arena.plant(), command.edges[0]);
    let mut others = controller.commands(location).iter().filter(|it| it.label == command.label && it.edges[0] != edge);
    others.any(|other| plant.enabled(other.edges[0]).intersects(&plant.enabled(edge))).then_some(edge)
}

fn action_name<P: Polyhedron>(controller: &Controller<P>, (label, edge): (usize, Option<usize>)) -> (String, String) {
    let automaton = controller.game().automaton();
    let label = &automaton.labels()[label];
    let Some(edge) = edge else { return (format!("do_{label}"), format!("give the command {}", inert(label))) };
    let target = inert(automaton.locations()[automaton.edges()[edge].target()].name());
    (format!("do_{label}_{edge}"), format!("give the command {} by transition {edge}, to {target}", inert(label)))
}

/// Pieces over the inputs with their actions. Those with different actions are disjoint.
fn decisions<P: Polyhedron>(
    controller: &Controller<P>,
    location: usize,
    actions: &[usize],
    reading: &AffineMap,
    budget: &Budget,
) -> Result<Vec<(P, usize)>, CodeError> {
    let read =
        |region: &Region<P>| Region::from_pieces(reading.inputs(), region.pieces().iter().map(|p| p.preimage(reading)));
    let mut pieces: Vec<(P, usize)> =
        read(controller.wait.at(location)).pieces().iter().map(|p| (p.clone(), WAIT)).collect();
    let mut open = read(controller.must_act.at(location));
    for (command, &action) in controller.commands(location).iter().zip(actions) {
        let permitted = read(&command.permitted);
        let given = open.meet(&permitted).merged();
        check_needs_no_values(controller, command, &given, reading)?;
        pieces.extend(given.pieces().iter().map(|piece| (piece.clone(), action)));
        open = subtract(&open, &permitted, budget)?;
    }
    Ok(pieces)
}

fn check_needs_no_values<P: Polyhedron>(
    controller: &Controller<P>,
    command: &Command<P>,
    given: &Region<P>,
    reading: &AffineMap,
) -> Result<(), CodeError> {
    let (plant, edge) = (controller.arena.plant(), command.edges[0]);
    let winning = controller.lookups(plant.target(edge)).winning.set();
    let can_lose = |piece: &P| plant.post(edge, &piece.image(reading)).iter().any(|outcomes| !winning.covers(outcomes));
    if controller.arena.controller_picks(edge) && given.pieces().iter().any(can_lose) {
        return Err(CodeError::PicksValues {
            label: plant.automaton().labels()[command.label].clone(),
            location: plant.automaton().locations()[plant.source(edge)].name().to_owned(),
        });
    }
    Ok(())
}

fn notes<P: Polyhedron>(controller: &Controller<P>, scale: u32, forest: &Forest) -> Vec<String> {
    let (game, timing) = (controller.game(), controller.timing());
    let [low, high] = [i32::MIN, i32::MAX].map(|input| BigRational::new(input.into(), scale.into()).trunc());
    let mut notes = vec![
        format!("A safety controller for {}, generated by lha-synth.", inert(game.automaton().name())),
        String::new(),
        format!("Each input is a variable's value times {scale}, as a 32-bit integer, which covers the values"),
        format!("from {low} to {high}. In that whole range the arithmetic is exact and cannot overflow."),
        format!("A decision makes at most {} tests, and uses no floating point and no allocation.", forest.depth()),
        String::new(),
        "The proof of safety assumes:".to_owned(),
        "- The plant follows the model, and starts in the winning region.".to_owned(),
        "- The readings are exact: neither noise nor rounding to the scale is accounted for.".to_owned(),
    ];
    match &timing.period {
        Some(period) => {
            notes.push(format!("- Period {period}: a decision is made at time 0 and at each multiple of it."))
        }
        None => notes.extend([
            "- No period: a decision is made at every instant. A controller that samples must be".to_owned(),
            "  solved for its period.".to_owned(),
        ]),
    }
    match &timing.delay {
        Some((least, most)) => notes.extend([
            format!("- Delay {least} to {most}: a command takes effect within these times, or is dropped if the"),
            "  plant does not enable it then. No decision is made while a command is on its way.".to_owned(),
        ]),
        None => notes.push("- No delay: a command takes effect at once.".to_owned()),
    }
    if let Some(dwell) = &timing.dwell {
        notes.push(format!(
            "- Dwell time {dwell}: the last input is the time since the last command, at first {dwell}."
        ));
    }
    notes
}

/// Rows of a table, with a filler if there are none, since C has no empty array.
fn table<T>(rows: &[T], filler: &str, write: impl Fn(&T) -> String) -> String {
    let rows: Vec<String> = if rows.is_empty() { vec![filler.to_owned()] } else { rows.iter().map(write).collect() };
    rows.iter().map(|row| format!("    {row},\n")).collect()
}

fn list(numbers: &[i64]) -> String {
    numbers.iter().map(i64::to_string).collect::<Vec<_>>().join(", ")
}
