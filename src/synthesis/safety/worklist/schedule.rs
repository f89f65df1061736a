//! The order in which locations get their turns.

use std::collections::BTreeSet;

use nnc_polyhedra::Polyhedron;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use petgraph::unionfind::UnionFind;
use petgraph::visit::DfsPostOrder;

use crate::model::Automaton;
use crate::synthesis::Arena;

/// Locations wait for the components downstream of them to settle, but never for more sweeps than this.
const PATIENCE: u64 = 8;

/// A round may never come to rest, so a sweep repeats it no more often than this.
const MOST_REPETITIONS: usize = 8;

/// A group of locations with no edge between them, which can take their turns at once.
///
/// Losses travel against the edges, so the components that lead nowhere else have level 0 and come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::synthesis) struct Batch {
    level: usize,
    /// Locations that the environment's edges connect share a round, which is repeated until they are at rest. Their
    /// losses are then whole before the controller's edges carry them on. The other locations have none.
    round: Option<usize>,
    colour: usize,
}

#[derive(Clone)]
pub(crate) struct Schedule {
    batch_of: Vec<Batch>,
    waiting: BTreeSet<(Batch, usize)>,
    /// How often the current round has been repeated.
    repetitions: usize,
}

/// The silent edges between ledgers. A ledger takes its turn after those that it flows into: otherwise each would send a
/// wave of its own through all those behind it.
fn crossings(automaton: &Automaton) -> DiGraph<(), ()> {
    let (mut graph, locations) = (DiGraph::new(), automaton.locations());
    let nodes: Vec<_> = locations.iter().map(|_| graph.add_node(())).collect();
    let silent = automaton.edges().iter().filter(|edge| edge.label().is_none()).map(|it| [it.source(), it.target()]);
    let between_cells = silent.filter(|ends| ends.iter().all(|&end| locations[end].is_cell()));
    graph.extend_with_edges(between_cells.map(|[source, target]| (nodes[source], nodes[target])));
    graph
}

/// For each node, its place in an order in which it follows its successors, as far as cycles allow.
fn downstream_first(graph: &DiGraph<(), ()>) -> Vec<usize> {
    let (mut places, mut search) = (vec![0; graph.node_count()], DfsPostOrder::empty(graph));
    let mut finished = 0;
    for node in graph.node_indices().filter(|&node| graph.neighbors(node).next().is_some()) {
        search.move_to(node);
        while let Some(node) = search.next(graph) {
            finished += 1;
            places[node.index()] = finished;
        }
    }
    places
}

impl Schedule {
    /// A schedule in which every location has work.
    pub fn new<P: Polyhedron>(arena: &Arena<P>) -> Self {
        let plant = arena.plant();
        let mut groups = UnionFind::new(plant.locations().len());
        let mut is_grouped = vec![false; plant.locations().len()];
        for edge in plant.locations().flat_map(|location| arena.uncontrollable_edges(location)) {
            let ends = [plant.source(edge), plant.target(edge)];
            if groups.union(ends[0], ends[1]) {
                ends.iter().for_each(|&end| is_grouped[end] = true);
            }
        }
        let round_of = |location: usize| is_grouped[location].then(|| groups.find(location));
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: Vec<_> = plant.locations().map(|_| graph.add_node(())).collect();
        graph.extend_with_edges(
            plant.automaton().edges().iter().map(|edge| (nodes[edge.source()], nodes[edge.target()])),
        );
        let crossings = crossings(plant.automaton());
        let places = downstream_first(&crossings);
        let mut batch_of: Vec<Option<Batch>> = vec![None; nodes.len()];
        for mut component in kosaraju_scc(&graph) {
            let downstream =
                component.iter().flat_map(|&node| graph.neighbors(node)).filter_map(|node| batch_of[node.index()]);
            let level = downstream.map(|batch| batch.level + 1).max().unwrap_or(0);
            component.sort_unstable_by_key(|node| (places[node.index()], *node));
            for node in component {
                let taken: BTreeSet<Batch> =
                    graph.neighbors_undirected(node).filter_map(|other| batch_of[other.index()]).collect();
                let ahead = crossings.neighbors(node).filter_map(|other| batch_of[other.index()]);
                let first_colour = ahead.filter(|it| it.level == level).map(|it| it.colour + 1).max().unwrap_or(0);
                batch_of[node.index()] = (first_colour..)
                    .map(|colour| Batch { level, round: round_of(node.index()), colour })
                    .find(|batch| !taken.contains(batch));
            }
        }
        let batch_of: Vec<Batch> = batch_of.into_iter().flatten().collect();
        Self { waiting: batch_of.iter().copied().zip(0..).collect(), batch_of, repetitions: 0 }
    }

    pub fn wake(&mut self, location: usize) {
        self.waiting.insert((self.batch_of[location], location));
    }

    pub fn pending(&self) -> usize {
        self.waiting.len()
    }

    fn after(&mut self, previous: Batch) -> Option<Batch> {
        let first_from = |start| self.waiting.range(start..).next().map(|&(batch, _)| batch);
        let is_in_round =
            |batch: &Batch| batch.round.is_some() && Batch { colour: previous.colour, ..*batch } == previous;
        let next = first_from((previous, usize::MAX));
        if next.as_ref().is_some_and(is_in_round) {
            return next;
        }
        let again = first_from((Batch { colour: 0, ..previous }, 0)).filter(is_in_round);
        let again = again.filter(|_| self.repetitions < MOST_REPETITIONS);
        self.repetitions = if again.is_some() { self.repetitions + 1 } else { 0 };
        again.or(next)
    }

    /// Takes the locations of the next batch of sweep number `sweep` after `previous`, or ends the sweep.
    pub fn next(&mut self, previous: Option<Batch>, sweep: u64) -> Option<(Batch, Vec<usize>)> {
        let lowest = self.waiting.first()?.0;
        let batch = match previous {
            None => lowest,
            Some(previous) => self.after(previous)?,
        };
        if batch.level > lowest.level && !sweep.is_multiple_of(PATIENCE) {
            return None;
        }
        let locations: Vec<usize> = self.waiting.range((batch, 0)..(batch, usize::MAX)).map(|entry| entry.1).collect();
        for &location in &locations {
            self.waiting.remove(&(batch, location));
        }
        Some((batch, locations))
    }
}
