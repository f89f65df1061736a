//! The numbers that a program consists of.

use super::actions::{Functions, Moves};
use super::arithmetic::Tests;
use super::memory::{Input, Supply};
use super::tree::{Forest, Link};
use crate::limits::{Budget, Stop};

/// Generated code gives each of these the smallest type that holds its numbers.
type Constant = i64;
type Coefficient = i64;
type Index = i64;
type Value = i64;
type Table<T> = Vec<T>;

include!("runtime.rs");

/// A table as generated code shows it.
pub(super) struct Listing<'a> {
    pub name: &'static str,
    /// The name of its entries' type in `runtime.rs`.
    pub kind: &'static str,
    pub about: &'static str,
    /// The entries of one row.
    pub width: usize,
    pub entries: &'a [i64],
}

/// A node is its number, and a move counts down from -1.
fn encoded(link: Link) -> i64 {
    match link {
        Link::Node(node) => node as i64,
        Link::Leaf(chosen) => -1 - chosen as i64,
    }
}

/// Where each of some groups starts among all their members, and where the last ends.
fn starts(sizes: impl Iterator<Item = usize>) -> Vec<i64> {
    let mut starts = vec![0];
    sizes.for_each(|size| starts.push(starts[starts.len() - 1] + size as i64));
    starts
}

fn numbers(positions: impl IntoIterator<Item = usize>) -> Vec<i64> {
    positions.into_iter().map(|position| position as i64).collect()
}

/// Decision trees, and the order in which they are asked.
#[derive(Default)]
pub(super) struct Trees {
    pub forest: Forest,
    /// For each location, and again for each if the functions without state have their own: actions with their roots.
    pub passes: Vec<Vec<(usize, Link)>>,
}

impl Trees {
    pub fn of(functions: Vec<Functions>, dimension: usize, budget: &Budget) -> Result<Self, Stop> {
        let mut forest = Forest::default();
        let mut pass = |(action, answers)| Ok((action, forest.add(dimension, answers, budget)?));
        let passes =
            functions.into_iter().map(|it| it.0.into_iter().map(&mut pass).collect()).collect::<Result<_, Stop>>()?;
        Ok(Self { forest, passes })
    }
}

/// What the tables are made of.
pub(super) struct Contents<'a> {
    pub inputs: &'a [Input],
    pub time_left: Option<usize>,
    pub trees: Trees,
    pub moves: &'a Moves,
    /// For each location, the move that gives no command.
    pub idle: Vec<usize>,
    pub movable: Vec<usize>,
    /// For each location, values of the movable inputs that lie well within the region.
    pub anchors: Vec<Vec<Vec<i32>>>,
}

impl Tables {
    pub(super) fn new(contents: Contents<'_>) -> Self {
        let Contents { inputs, time_left, trees: Trees { forest, passes }, moves, idle, movable, anchors } = contents;
        let first_passes = starts(passes.iter().map(Vec::len));
        let passes = passes.concat().into_iter().flat_map(|(action, root)| [action as i64, encoded(root)]).collect();
        let tests = Tests::new(&forest.tests, &inputs.iter().map(|input| input.scale.clone()).collect::<Vec<_>>());

        let kept: Vec<usize> = (0..inputs.len()).filter(|&at| matches!(inputs[at].supply, Supply::Kept(_))).collect();
        let ranges =
            inputs.iter().filter_map(|it| if let Supply::Kept(range) = &it.supply { Some(range) } else { None });
        let changes =
            || moves.all().iter().flat_map(|it| kept.iter().map(|&at| it.change(inputs[at].variable).zip(Some(at))));
        let position = |variable: usize| inputs.partition_point(|input| input.variable < variable) as i64;
        Self {
            digits: tests.digits,
            digit_bits: tests.digit_bits,
            time_left,
            constants: tests.constants,
            coefficients: tests.coefficients,
            nodes: forest.nodes.iter().flat_map(|it| [it.test as i64, encoded(it.yes), encoded(it.no)]).collect(),
            first_passes,
            passes,
            actions: numbers(moves.all().iter().map(|it| it.action)),
            idle: numbers(idle),
            start: inputs.iter().map(|input| input.start.into()).collect(),
            limits: ranges.flat_map(|range| [*range.start(), *range.end()]).map(i64::from).collect(),
            sources: changes().map(|it| it.and_then(|(change, _)| change.source).map_or(-1, position)).collect(),
            addends: changes()
                .map(|it| it.map_or(0, |(change, at)| inputs[at].scaled(&change.addend).into()))
                .collect(),
            kept: numbers(kept),
            movable: numbers(movable),
            first_anchors: starts(anchors.iter().map(Vec::len)),
            anchors: anchors.concat().concat().into_iter().map(i64::from).collect(),
        }
    }

    /// The most tests on the way from a root to a move.
    pub(super) fn depth(&self) -> usize {
        let mut depths: Vec<usize> = Vec::new();
        for node in self.nodes.chunks(3) {
            let below = node[1..].iter().filter_map(|&link| Some(depths[usize::try_from(link).ok()?]));
            depths.push(1 + below.max().unwrap_or(0));
        }
        depths.into_iter().max().unwrap_or(0)
    }

    pub(super) fn listings(&self) -> Vec<Listing<'_>> {
        let (values, kept) = (self.start.len(), self.kept.len());
        let listing = |name, kind, width, entries, about| Listing { name, kind, about, width, entries };
        vec![
            listing("constants", "Constant", 1, &self.constants, "For each digit of each test, its constant."),
            listing(
                "coefficients",
                "Coefficient",
                values,
                &self.coefficients,
                "The same digit's factor of each value.",
            ),
            listing("nodes", "Index", 3, &self.nodes, "A test, and a link for if it holds and one for if it fails."),
            listing("first_passes", "Index", 1, &self.first_passes, "Where each location's passes start."),
            listing(
                "passes",
                "Index",
                2,
                &self.passes,
                "An action, and the first link of its tree: a node, or -1 minus a move.",
            ),
            listing("actions", "Index", 1, &self.actions, "The action of each move."),
            listing("idle", "Index", 1, &self.idle, "Each location's move that gives no command."),
            listing("start", "Value", 1, &self.start, "The values at time 0."),
            listing("kept", "Index", 1, &self.kept, "The positions of the values that the controller keeps."),
            listing("limits", "Value", 2, &self.limits, "The range that each of them is held in."),
            listing(
                "sources",
                "Index",
                kept,
                &self.sources,
                "For each move, the position that each comes from, or -1.",
            ),
            listing("addends", "Value", kept, &self.addends, "What the move and a period add to that."),
            listing("movable", "Index", 1, &self.movable, "The positions that an anchor has values for."),
            listing("first_anchors", "Index", 1, &self.first_anchors, "Where each location's anchors start."),
            listing("anchors", "Value", self.movable.len(), &self.anchors, "Points well within the region."),
        ]
    }
}

impl Listing<'_> {
    /// The bits of the smallest signed type that holds its entries.
    pub fn bits(&self) -> u32 {
        let fits = |bits: &u32| self.entries.iter().all(|entry| matches!(entry >> (bits - 1), 0 | -1));
        [8, 16, 32].into_iter().find(fits).unwrap_or(64)
    }

    /// Its entries as indented lines, each with whole rows.
    pub fn lines(&self) -> String {
        const ENTRIES_IN_A_LINE: usize = 12;
        let width = self.width.max(1);
        let line = |entries: &[i64]| format!("   {}\n", entries.iter().map(|it| format!(" {it},")).collect::<String>());
        self.entries.chunks(width * (ENTRIES_IN_A_LINE / width).max(1)).map(line).collect()
    }
}
