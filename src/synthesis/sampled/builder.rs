//! A strategy in the making, in which equal parts stand once.

use std::hash::Hash;

use lha_checker::steps::{Node, Shape, Side, Station, Strategy};
use rustc_hash::FxHashMap;

use super::board::Board;

/// Values with their numbers, in the order in which they came.
pub(super) struct Numbered<T> {
    pub values: Vec<T>,
    numbers: FxHashMap<T, usize>,
}

impl<T> Default for Numbered<T> {
    fn default() -> Self {
        Self { values: Vec::new(), numbers: FxHashMap::default() }
    }
}

impl<T: Clone + Eq + Hash> Numbered<T> {
    pub fn number(&mut self, value: T) -> usize {
        *self.numbers.entry(value).or_insert_with_key(|value| {
            self.values.push(value.clone());
            self.values.len() - 1
        })
    }
}

#[derive(Default)]
pub(super) struct Builder {
    pub shapes: Numbered<Shape>,
    pub scores: Numbered<Vec<Side>>,
    pub stations: Vec<Station>,
    nodes: Numbered<Node>,
}

impl Builder {
    pub fn node(&mut self, node: Node) -> usize {
        self.nodes.number(node)
    }

    pub fn station(&mut self, location: usize, goal: usize, states: Shape, root: usize) -> usize {
        let states = self.shapes.number(states);
        self.stations.push(Station { location, states, root, goal, permits: Vec::new() });
        self.stations.len() - 1
    }

    pub fn finish(self, board: &Board, phases: Vec<Vec<usize>>) -> Strategy {
        Strategy {
            frame: board.frame.clone(),
            tolerances: board.tolerances.clone(),
            phases,
            stations: self.stations,
            shapes: self.shapes.values,
            nodes: self.nodes.values,
            scores: self.scores.values,
        }
    }
}
