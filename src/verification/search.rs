//! Exact breadth-first search, along the runs or against them.

use std::collections::VecDeque;
use std::slice;

use nnc_polyhedra::{BigRational, PieceSet, Polyhedron, Region};

use super::problem::{Goal, cost_of, is_covered};
use crate::geometry::{Action, Flow, Plant, Run, State, States};
use crate::limits::{Budget, Progress, Stop};
use crate::model::StateSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    Forward,
    Backward,
}

/// How a piece follows from earlier nodes.
enum Link<P> {
    Start,
    Jump {
        edge: usize,
        parent: usize,
    },
    /// By a straight line, within a convex invariant.
    Delay {
        parent: usize,
    },
    /// By entering one piece of an invariant that has several, and going on inside it.
    Cross {
        inside: P,
        parent: usize,
    },
    Union(Vec<usize>),
}

struct Node<P> {
    location: usize,
    piece: P,
    link: Link<P>,
}

/// The pieces found in one location, and the node of each.
struct Reached<P> {
    pieces: PieceSet<P>,
    nodes: Vec<usize>,
}

enum Task {
    /// Take the location's part of the start set.
    Start,
    /// Follow the edges from the piece with this id.
    Expand(usize),
}

pub(super) enum Status {
    Running,
    /// Nothing is left to do, and the goal was not met.
    Exhausted,
    Met(Run),
}

pub(super) struct Exploration<'a, P> {
    plant: &'a Plant<P>,
    direction: Direction,
    start: &'a StateSet,
    goal: Option<&'a Goal<'a>>,
    /// For each location, a set outside which nothing matters.
    within: Option<Vec<P>>,
    nodes: Vec<Node<P>>,
    found: Vec<Reached<P>>,
    /// The depth, the location and what to do there.
    queue: VecDeque<(u64, usize, Task)>,
    /// A node that meets the goal, and a point where it does.
    hit: Option<(usize, Vec<BigRational>)>,
    depth: u64,
    pieces: usize,
    pub work: u64,
}

impl<'a, P: Polyhedron> Exploration<'a, P> {
    pub fn new(plant: &'a Plant<P>, direction: Direction, start: &'a StateSet, goal: Option<&'a Goal<'a>>) -> Self {
        let started = plant.locations().filter(|&location| start.at(location).as_truth() != Some(false));
        let queue = started.map(|location| (0, location, Task::Start)).collect();
        let found = plant.locations().map(|_| Reached { pieces: PieceSet::default(), nodes: Vec::new() }).collect();
        Self {
            plant,
            direction,
            start,
            goal,
            within: None,
            nodes: Vec::new(),
            found,
            queue,
            hit: None,
            depth: 0,
            pieces: 0,
            work: 0,
        }
    }

    /// Ignores the states outside one convex set for each location. They must hold every run that matters.
    pub fn confine(&mut self, within: Vec<P>) {
        self.within = Some(within);
    }

    pub fn progress(&self) -> Progress {
        Progress { iterations: self.depth, pieces: self.pieces, pending: self.queue.len(), attempt: None }
    }

    pub fn states(&self) -> States<P> {
        self.found
            .iter()
            .map(|found| Region::from_pieces(self.plant.dimension(), found.pieces.pieces().cloned()))
            .collect()
    }

    /// Does the next task.
    pub fn step(&mut self, budget: &Budget) -> Result<Status, Stop> {
        let Some((depth, location, task)) = self.queue.pop_front() else { return Ok(Status::Exhausted) };
        self.depth = depth;
        match task {
            Task::Start => {
                for piece in self.plant.region(location, self.start.at(location)).pieces() {
                    self.arrive(location, piece.clone(), Link::Start, budget)?;
                }
            }
            Task::Expand(id) => self.expand(location, id, budget)?,
        }
        Ok(self.hit.take().map_or(Status::Running, |(node, point)| Status::Met(self.run_from(node, point))))
    }

    fn expand(&mut self, location: usize, id: usize, budget: &Budget) -> Result<(), Stop> {
        let Some(piece) = self.found[location].pieces.get(id).cloned() else { return Ok(()) };
        budget.check_iteration(self.depth - 1)?;
        let plant = self.plant;
        let parent = self.found[location].nodes[id];
        let forward = self.direction == Direction::Forward;
        for &edge in if forward { plant.outgoing(location) } else { plant.incoming(location) } {
            let next = if forward { plant.target(edge) } else { plant.source(edge) };
            if self.within.as_ref().is_some_and(|within| within[next].is_empty()) {
                continue;
            }
            self.work += cost_of(&piece) / 4;
            for arrival in if forward { plant.post(edge, &piece) } else { plant.pre(edge, &piece).collect() } {
                self.arrive(next, arrival, Link::Jump { edge, parent }, budget)?;
            }
        }
        Ok(())
    }

    fn confined(&self, location: usize, piece: P) -> P {
        self.within.as_ref().map_or_else(|| piece.clone(), |within| piece.meet(&within[location]))
    }

    /// Time in the direction of the search.
    fn flow(&self, location: usize) -> Flow<P> {
        let flow = self.plant.flow(location);
        if self.direction == Direction::Forward { flow.clone() } else { flow.reversed() }
    }

    /// Adds a piece and everything that time leads to from it.
    fn arrive(&mut self, location: usize, piece: P, link: Link<P>, budget: &Budget) -> Result<(), Stop> {
        budget.check()?;
        let piece = self.confined(location, piece);
        // Following a covered piece only wastes time. Patience grows with depth, so that a search still comes to rest.
        let patience =
            if self.goal.is_some() { cost_of(&piece).saturating_mul(4 << (self.depth / 2).min(40)) } else { u64::MAX };
        if !self.is_new(location, &piece, patience) {
            return Ok(());
        }
        let (flow, parent) = (self.flow(location), self.nodes.len());
        if let Some(invariant) = self.plant.invariant_condition(location).as_conjunction() {
            let mut later = flow.post(&piece);
            let open_sides = self.plant.automaton().locations()[location].open_sides();
            if !open_sides.is_empty() {
                let ended = later.iter().flat_map(|piece| flow.reversed().now(&piece.constrain(open_sides)));
                later = ended.chain([piece.clone()]).collect();
            }
            self.nodes.push(Node { location, piece, link });
            for piece in later.iter().map(|piece| piece.constrain(invariant)) {
                self.record(location, self.confined(location, piece), Link::Delay { parent });
            }
            return Ok(());
        }
        // Time never crosses a gap: it passes from one piece of the invariant to another only where they join.
        let (mut next, back) = (self.found[location].pieces.next_id(), flow.reversed());
        self.record(location, piece, link);
        while next < self.found[location].pieces.next_id() && self.hit.is_none() {
            let (from, parent) = (self.found[location].pieces.get(next).cloned(), self.found[location].nodes[next]);
            next += 1;
            let Some(from) = from else { continue };
            for inside in self.plant.invariant(location).pieces() {
                budget.check()?;
                for piece in back.pre_within(inside, &back.entry(inside, &from)).pieces() {
                    let piece = self.confined(location, piece.clone());
                    if self.is_new(location, &piece, u64::MAX) {
                        self.record(location, piece, Link::Cross { inside: inside.clone(), parent });
                    }
                }
            }
        }
        Ok(())
    }

    fn is_new(&mut self, location: usize, piece: &P, patience: u64) -> bool {
        self.hit.is_none() && {
            let (is_covered, work) = is_covered(&self.found[location].pieces, piece, patience);
            self.work += work;
            !is_covered
        }
    }

    fn record(&mut self, location: usize, piece: P, link: Link<P>) {
        if piece.is_empty() || self.hit.is_some() {
            return;
        }
        self.hit = self.goal.and_then(|goal| Some((self.nodes.len(), goal.hit(location, &piece)?.any_point()?)));
        let found = &mut self.found[location];
        self.work += cost_of(&piece) * (8 + found.pieces.len() as u64) / 4;
        let (mut parts, mut grown) = (vec![self.nodes.len()], false);
        self.nodes.push(Node { location, piece: piece.clone(), link });
        let id = found.pieces.insert_merged(piece, |id, grew| {
            grown |= grew;
            parts.push(found.nodes[id]);
        });
        self.pieces = self.pieces + 2 - parts.len();
        let union = found.pieces.get(id).filter(|_| grown).cloned();
        self.nodes.extend(union.map(|piece| Node { location, piece, link: Link::Union(parts) }));
        found.nodes.push(self.nodes.len() - 1);
        self.queue.push_back((self.depth + 1, location, Task::Expand(id)));
    }

    /// Walks from a point of a node to the start set, and returns that as a run in the direction of time.
    fn run_from(&self, mut node: usize, values: Vec<BigRational>) -> Run {
        let mut run = Run { start: State { location: self.nodes[node].location, values }, steps: Vec::new() };
        let broken = "every point of a node is linked to its parent";
        loop {
            let (location, point) = (self.nodes[node].location, &run.end().values.clone());
            let back = self.flow(location).reversed();
            let delays =
                |legs: Vec<_>| legs.into_iter().map(|(time, values)| (Action::Delay(time), State { location, values }));
            node = match &self.nodes[node].link {
                Link::Start => break,
                Link::Union(parts) => {
                    *parts.iter().find(|&&part| self.nodes[part].piece.contains_point(point)).expect(broken)
                }
                &Link::Delay { parent } => {
                    let leg = back.straight_into(point, slice::from_ref(&self.nodes[parent].piece)).expect(broken);
                    run.steps.extend(delays(leg.into_iter().collect()));
                    parent
                }
                Link::Cross { inside, parent } => {
                    run.steps
                        .extend(delays(back.through_into(point, inside, &self.nodes[*parent].piece).expect(broken)));
                    *parent
                }
                &Link::Jump { edge, parent } => {
                    let Node { location, piece, .. } = &self.nodes[parent];
                    let values = match self.direction {
                        Direction::Forward => self.plant.jump_from(edge, piece, point),
                        Direction::Backward => self.plant.jump_into(edge, point, piece),
                    };
                    run.steps.push((Action::Jump(edge), State { location: *location, values: values.expect(broken) }));
                    parent
                }
            };
        }
        if self.direction == Direction::Forward { run.reversed() } else { run }
    }
}
