//! A decision tree over pieces.

use nnc_polyhedra::{Constraint, Polyhedron};
use rustc_hash::FxHashMap;

use crate::geometry::{even_cut, split_all};
use crate::limits::{Budget, Stop};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Link {
    /// The move with this number.
    Leaf(usize),
    Node(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Node {
    pub test: usize,
    pub yes: Link,
    pub no: Link,
}

/// Trees that share equal tests and equal subtrees. A node links only to earlier ones.
#[derive(Debug, Default)]
pub(super) struct Forest {
    pub tests: Vec<Constraint>,
    pub nodes: Vec<Node>,
    test_numbers: FxHashMap<Constraint, usize>,
    node_numbers: FxHashMap<Node, usize>,
}

/// So many overlapping pieces are tried in turn without looking for a cut.
const FEW: usize = 8;

enum Task<P> {
    /// Decide a cell, given the pieces in it with their moves.
    Grow(P, Vec<(P, usize)>),
    /// Join the last two results.
    Join(Constraint),
}

impl<P: Polyhedron> Task<P> {
    fn cut(cell: &P, test: Constraint, [inside, outside]: [Vec<(P, usize)>; 2]) -> [Self; 3] {
        let (yes, no) = cell.split(&test);
        [Self::Join(test), Self::Grow(no, outside), Self::Grow(yes, inside)]
    }
}

impl Forest {
    /// Adds a tree that gives each point the move of the first piece that holds it, or else 0. Cutting overlapping pieces
    /// apart can take exponentially many tests, so where no cut sorts them, they are tried in turn.
    pub fn add<P: Polyhedron>(
        &mut self,
        dimension: usize,
        pieces: Vec<(P, usize)>,
        budget: &Budget,
    ) -> Result<Link, Stop> {
        let (mut tasks, mut results) = (vec![Task::Grow(P::universe(dimension), pieces)], Vec::new());
        while let Some(task) = tasks.pop() {
            budget.check()?;
            match task {
                Task::Join(test) => {
                    let (no, yes) = results.pop().zip(results.pop()).expect("both sides are decided");
                    results.push(self.node(test, yes, no));
                }
                Task::Grow(_, pieces) if pieces.is_empty() => results.push(Link::Leaf(0)),
                Task::Grow(cell, pieces) => {
                    let test = (pieces.len() > FEW).then(|| even_cut(&cell, &pieces)).flatten();
                    let is_smaller = |half: &Vec<_>| 4 * half.len() <= 3 * pieces.len();
                    let halves = test.map(|test| (split_all(&pieces, &test), test));
                    match halves.filter(|(halves, _)| halves.iter().all(is_smaller)) {
                        Some((halves, test)) => tasks.extend(Task::cut(&cell, test, halves)),
                        None => results.push(self.in_turn(&cell, &pieces)),
                    }
                }
            }
        }
        Ok(results[0])
    }

    /// Tests each piece's constraints, and goes on to the next piece as soon as one fails.
    fn in_turn<P: Polyhedron>(&mut self, cell: &P, pieces: &[(P, usize)]) -> Link {
        pieces.iter().rev().fold(Link::Leaf(0), |next, (piece, action)| {
            let constraints = piece.constraints();
            let tests = constraints.iter().flat_map(Constraint::negation).flat_map(|outside| outside.negation());
            tests.filter(|test| !cell.entails(test)).fold(Link::Leaf(*action), |yes, test| self.node(test, yes, next))
        })
    }

    pub fn node(&mut self, test: Constraint, yes: Link, no: Link) -> Link {
        if yes == no {
            return yes;
        }
        let test = *self.test_numbers.entry(test).or_insert_with_key(|test| {
            self.tests.push(test.clone());
            self.tests.len() - 1
        });
        Link::Node(*self.node_numbers.entry(Node { test, yes, no }).or_insert_with_key(|&node| {
            self.nodes.push(node);
            self.nodes.len() - 1
        }))
    }
}
