//! An exact forward search that builds a location when it first gets there.
//!
//! It prefers the locations that it has seen least, so it soon meets all that can be reached, even if their states
//! never come to an end. Each time its work has doubled without meeting a new one, it hands those locations to the flat
//! methods, with every way out of them counted as unsafe.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use nnc_polyhedra::Polyhedron;

use super::distance::NEVER;
use super::forward::{Find, Forward};
use super::part::Part;
use super::scout::{Flat, Result, Scout, Survey, Turn};
use crate::limits::{Budget, Progress, Stop};
use crate::verification::{Answer, Method};

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Task {
    earlier_pieces: usize,
    /// The moves of a run through it to an unsafe location, as estimated, and those of them that are still to come.
    length: u32,
    distance: u32,
    find: Find,
}

pub(super) struct Explorer<'a, P> {
    part: Part<'a>,
    forward: Forward<'a, P>,
    queue: BinaryHeap<Reverse<Task>>,
    starts_taken: usize,
    /// Whether it has followed every piece that it has found.
    is_exhaustive: bool,
    /// The work at which it last met a new location, or tried the flat methods.
    last_news: u64,
    forecast: u64,
}

impl<'a, P: Polyhedron> Explorer<'a, P> {
    /// Its first turn is forecast to take `forecast` work.
    pub(super) fn new(survey: &'a Survey<'a>, flat: Flat<'a>, forecast: u64) -> Self {
        Self {
            part: Part { survey, flat },
            forward: Forward::new(survey),
            queue: BinaryHeap::new(),
            starts_taken: 0,
            is_exhaustive: survey.has_all_starts,
            last_news: 0,
            forecast,
        }
    }

    /// Takes the next start, or follows the next piece. `None` if there is neither.
    fn advance(&mut self, budget: &Budget) -> Result<Option<Vec<Find>>> {
        if self.starts_taken < self.part.survey.starts.len() {
            self.starts_taken += 1;
            return self.forward.start(self.starts_taken - 1, budget).map(Some);
        }
        let Some(Reverse(Task { find, .. })) = self.queue.pop() else { return Ok(None) };
        let depth = u64::from(find.depth);
        if budget.check_iteration(depth) == Err(Stop::Iterations) {
            self.is_exhaustive = false;
            return Ok(Some(Vec::new()));
        }
        budget.report(|| Progress {
            iterations: depth,
            pieces: self.forward.trail.links.len(),
            pending: self.queue.len(),
            attempt: None,
        });
        self.forward.follow(find, NEVER - 1, budget).map(Some)
    }
}

impl<P: Polyhedron> Scout for Explorer<'_, P> {
    fn charge(&self) -> u64 {
        self.forward.work.saturating_add(self.forecast)
    }

    fn take_turn(&mut self, budget: &Budget) -> Result<Turn> {
        let survey = self.part.survey;
        let (work_before, met_before) = (self.forward.work, self.forward.met);
        let Some(finds) = self.advance(budget)? else {
            return if self.is_exhaustive {
                survey.decided(Answer::Safe(Method::Forward)).map(Turn::Decided)
            } else {
                Ok(Turn::Retired)
            };
        };
        if let Some(hit) = finds.iter().find(|find| find.is_unsafe) {
            let (start, moves) = self.forward.trail.path(hit.link);
            return self.part.run_along(start, &moves);
        }
        for find in finds {
            let length = find.depth.saturating_add(find.distance);
            self.queue.push(Reverse(Task { earlier_pieces: find.id, length, distance: find.distance, find }));
        }
        self.forecast = self.forward.work - work_before;
        if self.forward.met > met_before {
            self.last_news = self.forward.work;
        }
        if self.forward.work <= 2 * self.last_news || !survey.has_all_starts {
            return Ok(Turn::Running);
        }
        let (turn, work) = self.part.close(self.forward.locations(), self.forward.work)?;
        self.forward.work += work;
        self.last_news = self.forward.work;
        Ok(turn)
    }
}
