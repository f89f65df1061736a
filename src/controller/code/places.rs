//! Which copy of a location the plant is in. A caller names the location as the model's text has it.
//!
//! An integer that follows from the commands is remembered, and any other is measured. So is a control with levels.

use std::collections::BTreeMap;

use nnc_polyhedra::{BigRational, Poly};
use num_traits::One;

use super::actions::{Moves, called_in};
use super::memory::{Input, Supply};
use crate::controller::Controller;
use crate::model::{Edge, Game, in_steps, is_overflow, marks};

#[derive(Clone)]
pub(super) struct Places {
    /// The locations as they are written.
    pub names: Vec<String>,
    /// The integers that are measured, each with the scale of its reading.
    pub measured: Vec<(usize, BigRational)>,
    /// For each copy: its location's number, the number of its remembered values, and each reading.
    pub rows: Vec<i32>,
    /// For each copy and each action, the number of the remembered values after it.
    pub after: Vec<i32>,
    /// That number at time 0.
    pub start: i32,
}

/// The values of some integers in a location.
fn values_in(game: &Game, location: usize, integers: &[usize]) -> Vec<BigRational> {
    let automaton = game.automaton();
    let all = marks(automaton.locations()[location].name());
    all.filter(|(name, _)| integers.iter().any(|&it| automaton.variables()[it] == *name))
        .map(|(_, value)| value)
        .collect()
}

/// Whether an integer starts at one value, and only commands change it, each at once and in one way.
fn follows_from_commands(game: &Game, integer: usize, starts: &[usize]) -> bool {
    let value = |location: usize| values_in(game, location, &[integer]);
    let (automaton, mut results) = (game.automaton(), BTreeMap::new());
    let is_foreseen = |edge: &Edge| match game.is_controllable(edge) {
        true => *results.entry((edge.source(), edge.label())).or_insert(value(edge.target())) == value(edge.target()),
        false => value(edge.source()) == value(edge.target()),
    };
    // No play that is won gets to an overflow.
    let mut edges = automaton.edges().iter().filter(|edge| !is_overflow(automaton.locations()[edge.target()].name()));
    starts.iter().all(|&start| value(start) == value(starts[0])) && edges.all(is_foreseen)
}

/// The number of an item in a list, to which it is added if it is new.
fn numbered<T: PartialEq>(list: &mut Vec<T>, item: T) -> i32 {
    let position = list.iter().position(|known| *known == item).unwrap_or(list.len());
    list.extend((position == list.len()).then_some(item));
    position as i32
}

impl Places {
    /// `None` if the game has no integers.
    pub fn new(controller: &Controller<Poly>, inputs: &[Input], moves: &Moves) -> Option<Self> {
        let (game, automaton) = (controller.game(), controller.game().automaton());
        let integers: Vec<usize> =
            marks(automaton.locations()[0].name()).filter_map(|it| automaton.find_variable(it.0)).collect();
        integers.first()?;
        let initial = controller.arena.plant().initial_states();
        let starts: Vec<usize> = called_in(game).filter(|&location| !initial.at(location).is_empty()).collect();
        let (kept, measured): (Vec<usize>, Vec<usize>) =
            integers.iter().partition(|&&it| follows_from_commands(game, it, &starts));
        let scale = |variable: usize| {
            let input = inputs.iter().find(|input| input.variable == variable && input.supply == Supply::Measured);
            let control = game.provenance().levels().and_then(|it| it.controls.iter().find(|it| it.0 == variable));
            input.map(|input| &input.scale).or(control.map(|it| &it.1)).map_or_else(BigRational::one, Clone::clone)
        };
        let scales: Vec<(usize, BigRational)> = measured.iter().map(|&variable| (variable, scale(variable))).collect();

        let (mut names, mut memories) = (Vec::new(), Vec::new());
        let mut memory_in = |location: usize| numbered(&mut memories, values_in(game, location, &kept));
        let (mut rows, mut after, outgoing) = (Vec::new(), Vec::new(), automaton.outgoing());
        for location in called_in(game) {
            let name = automaton.locations()[location].written_name();
            // No caller can be where an integer has overflowed, so those have no number.
            rows.extend([
                if is_overflow(&name) { -1 } else { numbered(&mut names, name.into_owned()) },
                memory_in(location),
            ]);
            let scaled = |(value, (_, scale)): (BigRational, &(usize, BigRational))| in_steps(&value, scale);
            rows.extend(values_in(game, location, &measured).into_iter().zip(&scales).map(scaled));
            for action in &moves.actions {
                let edges = outgoing[location].iter().map(|&edge| &automaton.edges()[edge]);
                let mut taken =
                    edges.filter(|edge| action.command.is_some_and(|(label, _)| edge.label() == Some(label)));
                let taken = taken.find(|edge| !is_overflow(automaton.locations()[edge.target()].name()));
                after.push(memory_in(taken.map_or(location, Edge::target)));
            }
        }
        Some(Self { names, measured: scales, rows, after, start: memory_in(*starts.first()?) })
    }

    /// Its two tables, each with its name, what it holds and the length of a row.
    pub fn tables(&self, actions: usize) -> [(&'static str, &'static str, usize, Vec<i64>); 2] {
        let wide = |entries: &[i32]| entries.iter().map(|&entry| entry.into()).collect();
        [
            (
                "copies",
                "For each copy of a location: that location, its remembered integers, and the others.",
                self.width(),
                wide(&self.rows),
            ),
            (
                "integers_after",
                "For each copy and each action, the remembered integers after it.",
                actions,
                wide(&self.after),
            ),
        ]
    }

    /// The length of a row.
    pub fn width(&self) -> usize {
        2 + self.measured.len()
    }
}
