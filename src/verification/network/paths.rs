//! A search for a run that looks at locations alone, and asks a linear program only now and then.
//!
//! It heads for the unsafe locations as if every guard held. A path that gets there is checked, and so is any other once
//! the search has worked as long as the last check took. A path without a run is cut at its first impossible move.
//!
//! At first only one path may pass through a location, and the others wait in case that one is cut. When no path is
//! left, twice as many may pass.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::distance::NEVER;
use super::scout::{Result, Scout, Survey, Turn};
use super::trail::Trail;
use super::witness::Witness;
use crate::limits::{Budget, Progress, Stop};
use crate::model::{Joiner, take_move};
use crate::verification::{Answer, Method};

/// What it costs to note a move, apart from its estimate.
const COST_OF_A_MOVE: u64 = 40;
/// What an operation of the simplex method costs.
const COST_OF_AN_OPERATION: u64 = 6;

#[derive(Clone)]
enum Standing {
    Open,
    /// Its location is full.
    Waiting,
    /// It passes through its location, into these links.
    Followed(Range<u32>),
    Cut,
}

struct Node {
    standing: Standing,
    distance: u32,
    plain_distance: u32,
    /// Whether its path is known to have a run.
    has_run: bool,
}

#[derive(Clone, Default)]
struct Traffic {
    passing: u32,
    waiting: Vec<u32>,
}

/// Links by two ranks, and then by age.
type Queue = BinaryHeap<Reverse<(u32, u32, u32)>>;

pub(super) struct Paths<'a> {
    survey: &'a Survey<'a>,
    joiner: Joiner<'a>,
    trail: Trail<'a>,
    /// One for each link of the trail.
    nodes: Vec<Node>,
    /// One for each tuple of the trail.
    traffic: Vec<Traffic>,
    capacity: u32,
    /// The nearest to the goal first, by each estimate, and the shortest way there first. They take turns.
    queues: [Queue; 3],
    turn: usize,
    /// Whether it has so far gone by the locations alone, and left none out.
    is_exhaustive: bool,
    work: u64,
    next_check: u64,
}

impl<'a> Paths<'a> {
    pub(super) fn new(survey: &'a Survey<'a>) -> Self {
        let mut paths = Self {
            survey,
            joiner: Joiner::new(&survey.problem.wiring),
            trail: Trail::new(survey),
            nodes: Vec::new(),
            traffic: Vec::new(),
            capacity: 1,
            queues: Default::default(),
            turn: 0,
            is_exhaustive: survey.has_all_starts,
            work: 0,
            next_check: 0,
        };
        survey.starts.iter().enumerate().for_each(|(choice, start)| paths.add(None, choice, &start.tuple));
        paths
    }

    fn add(&mut self, parent: Option<usize>, choice: usize, tuple: &[u32]) {
        self.work += COST_OF_A_MOVE + self.survey.distance().cost;
        let distance = self.survey.distance().from(tuple);
        if distance != NEVER {
            let link = self.trail.add(parent, choice, tuple);
            self.traffic.resize(self.trail.tuples.len(), Traffic::default());
            let plain_distance = self.survey.distance().plain(tuple);
            self.nodes.push(Node { standing: Standing::Open, distance, plain_distance, has_run: false });
            if !self.must_wait(link) {
                self.enqueue(link);
            }
        }
    }

    fn enqueue(&mut self, link: usize) {
        let Node { distance, plain_distance, .. } = self.nodes[link];
        let depth = self.trail.links[link].depth;
        self.nodes[link].standing = Standing::Open;
        self.queues[0].push(Reverse((distance, depth, link as u32)));
        self.queues[1].push(Reverse((plain_distance, depth, link as u32)));
        self.queues[2].push(Reverse((plain_distance + depth, plain_distance, link as u32)));
    }

    /// Makes a link wait if its location is full.
    fn must_wait(&mut self, link: usize) -> bool {
        let traffic = &mut self.traffic[self.trail.links[link].location as usize];
        let is_full = traffic.passing >= self.capacity;
        if is_full {
            traffic.waiting.push(link as u32);
            self.nodes[link].standing = Standing::Waiting;
        }
        is_full
    }

    fn release(&mut self, location: usize) {
        for link in std::mem::take(&mut self.traffic[location].waiting) {
            self.work += 1;
            if matches!(self.nodes[link as usize].standing, Standing::Waiting) {
                self.enqueue(link as usize);
            }
        }
    }

    /// The next link that may pass. Every open link is in every queue.
    fn next(&mut self) -> Option<usize> {
        self.turn = (self.turn + 1) % self.queues.len();
        loop {
            let Reverse((_, _, link)) = self.queues[self.turn].pop()?;
            self.work += 1;
            if matches!(self.nodes[link as usize].standing, Standing::Open) && !self.must_wait(link as usize) {
                return Some(link as usize);
            }
        }
    }

    /// Drops a link and all that follows from it.
    fn cut(&mut self, link: usize) {
        let mut pending = vec![link as u32];
        let mut freed = Vec::new();
        while let Some(link) = pending.pop() {
            if let Standing::Followed(children) =
                std::mem::replace(&mut self.nodes[link as usize].standing, Standing::Cut)
            {
                let location = self.trail.links[link as usize].location as usize;
                self.traffic[location].passing -= 1;
                freed.push(location);
                pending.extend(children);
            }
        }
        freed.into_iter().for_each(|location| self.release(location));
        self.is_exhaustive = false;
    }

    /// Looks for a run along the path to a link, and cuts the path where there is none.
    fn check(&mut self, link: usize) -> Result<Turn> {
        let (start, moves) = self.trail.path(link);
        let mut witness = Witness::new(self.survey.problem, &mut self.joiner, start)?;
        let mut impossible = None;
        for (steps, &reached) in moves.iter().zip(&self.trail.ancestry(link)[1..]) {
            witness.extend(steps)?;
            if !self.nodes[reached].has_run && !witness.has_run() {
                impossible = Some(reached);
                break;
            }
            self.nodes[reached].has_run = true;
        }
        if impossible.is_none() && self.nodes[link].distance == 0 {
            if witness.has_unsafe_run() {
                return witness.into_answer(start, &moves).map(Turn::Decided);
            }
            self.is_exhaustive = false;
        }
        let cost = COST_OF_AN_OPERATION * witness.work() + COST_OF_A_MOVE * moves.len() as u64;
        self.work += cost;
        self.next_check = self.work + cost;
        impossible.into_iter().for_each(|link| self.cut(link));
        Ok(Turn::Running)
    }

    fn follow(&mut self, link: usize) {
        let source = self.trail.tuple(link).to_vec();
        let first = self.nodes.len() as u32;
        self.traffic[self.trail.links[link].location as usize].passing += 1;
        for (choice, steps) in self.survey.problem.wiring.moves(&source).iter().enumerate() {
            let mut target = source.clone();
            take_move(&mut target, steps);
            self.add(Some(link), choice, &target);
        }
        self.nodes[link].standing = Standing::Followed(first..self.nodes.len() as u32);
    }

    /// With no open link left, it has either proved something or lets more paths pass.
    fn widen(&mut self) -> Result<Turn> {
        if self.is_exhaustive {
            return self.survey.decided(Answer::Safe(Method::Abstraction)).map(Turn::Decided);
        }
        self.capacity = self.capacity.saturating_mul(2);
        self.queues = Default::default();
        (0..self.traffic.len()).for_each(|location| self.release(location));
        self.work += self.traffic.len() as u64;
        Ok(if self.queues[0].is_empty() { Turn::Retired } else { Turn::Running })
    }
}

impl Scout for Paths<'_> {
    fn charge(&self) -> u64 {
        self.work
    }

    fn take_turn(&mut self, budget: &Budget) -> Result<Turn> {
        self.trail.check_size(&self.joiner)?;
        let Some(link) = self.next() else { return self.widen() };
        if (self.nodes[link].distance == 0 || self.work >= self.next_check)
            && let decided @ Turn::Decided(_) = self.check(link)?
        {
            return Ok(decided);
        }
        let depth = u64::from(self.trail.links[link].depth);
        match budget.check_iteration(depth) {
            _ if matches!(self.nodes[link].standing, Standing::Cut) => {}
            Ok(()) => self.follow(link),
            Err(Stop::Iterations) => self.cut(link),
            Err(stop) => return Err(stop.into()),
        }
        budget.report(|| Progress {
            iterations: depth,
            pieces: self.trail.tuples.len(),
            pending: self.queues[0].len(),
            attempt: None,
        });
        Ok(Turn::Running)
    }
}
