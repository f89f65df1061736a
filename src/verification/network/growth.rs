//! The locations that plays meet, in an order that suits a game.
//!
//! Two orders take turns. For a win, the controller wants every answer of the environment to as few commands as can be.
//! For a loss, the environment wants a short way to an unsafe state. The locations only choose a part of the game, and
//! decide nothing, so they are found on the pure-Rust kernel whatever the back end.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use nnc_polyhedra::Poly;

use super::distance::NEVER;
use super::forward::{Find, Forward};
use super::scout::{Result, Survey};
use crate::limits::{Budget, Progress, Stop};
use crate::model::{ModelError, NetworkGame};

/// The work that a round may take even if the rounds before it took none.
const FIRST_ROUND: u64 = 200_000;

struct Task {
    find: Find,
    commands: u32,
}

/// Numbers of tasks, by two ranks.
type Queue = BinaryHeap<Reverse<(u32, u32, usize)>>;

pub(crate) struct Growth<'a> {
    game: &'a NetworkGame,
    survey: &'a Survey<'a>,
    forward: Forward<'a, Poly>,
    /// A task is taken out when it is done, from whichever queue.
    tasks: Vec<Option<Task>>,
    queues: [Queue; 2],
    turns: usize,
    /// The jumps of the longest play that was followed.
    pub(crate) depth: u32,
}

/// Calls `work` with a growth that has not started yet.
pub(crate) fn with_growth<T>(game: &NetworkGame, work: impl FnOnce(&mut Growth) -> T) -> Result<T> {
    let landmarks = game.landmarks();
    let survey = &Survey::new(&landmarks)?;
    if !survey.has_all_starts {
        return Err(ModelError::TooLarge { kind: "locations", limit: game.problem.bounds.locations }.into());
    }
    Ok(work(&mut Growth {
        game,
        survey,
        forward: Forward::new(survey),
        tasks: Vec::new(),
        queues: Default::default(),
        turns: 0,
        depth: 0,
    }))
}

impl Growth<'_> {
    /// The locations met so far that have a safe state, or at first the initial ones.
    pub(crate) fn locations(&self) -> Vec<Vec<u32>> {
        match self.forward.met {
            0 => self.survey.starts.iter().map(|start| start.tuple.to_vec()).collect(),
            _ => self.forward.locations().into_iter().filter(|tuple| !self.is_unsafe(tuple)).map(Vec::from).collect(),
        }
    }

    /// Whether a play is lost as soon as it enters a location. What comes after that does not matter.
    fn is_unsafe(&self, tuple: &[u32]) -> bool {
        self.game.problem.unsafe_states.at(tuple).as_truth() == Some(true)
    }

    /// Goes on until it has met twice as many locations, or done twice the work. False if it has followed every play,
    /// as far as the limit on iterations allows beyond the depth that earlier runs have reached.
    pub(crate) fn grow(&mut self, earlier_depth: u32, budget: &Budget) -> Result<bool> {
        if self.forward.met == 0 {
            for number in 0..self.survey.starts.len() {
                let finds = self.forward.start(number, budget)?;
                self.enqueue(finds, 0);
            }
        }
        let enough_locations = 2 * self.forward.met;
        let enough_work = 2 * self.forward.work + FIRST_ROUND;
        while self.forward.met < enough_locations && self.forward.work < enough_work {
            let Some(Task { find, commands }) = self.next() else { return Ok(false) };
            let depth = u64::from(find.depth);
            let is_too_deep =
                budget.check_iteration(depth.saturating_sub(earlier_depth.into())) == Err(Stop::Iterations);
            let is_over = find.is_unsafe && self.is_unsafe(self.forward.trail.tuple(find.link));
            if !is_too_deep && !is_over {
                self.depth = self.depth.max(find.depth + 1);
                let finds = self.forward.follow(find, NEVER, budget)?;
                self.enqueue(finds, commands);
            }
            budget.report(|| Progress {
                iterations: depth,
                pieces: self.tasks.len(),
                pending: self.queues[0].len(),
                attempt: None,
            });
        }
        Ok(true)
    }

    /// Each task is in both queues, so when one is empty all are done.
    fn next(&mut self) -> Option<Task> {
        self.turns += 1;
        let queue = &mut self.queues[self.turns % 2];
        std::iter::from_fn(|| queue.pop()).find_map(|Reverse((_, _, number))| self.tasks[number].take())
    }

    fn enqueue(&mut self, finds: Vec<Find>, earlier_commands: u32) {
        for find in finds {
            let is_command = find.label.is_some_and(|label| self.game.controllable.contains(&(label as usize)));
            let commands = earlier_commands + u32::from(is_command);
            // A location that keeps getting new pieces must not starve the others.
            let staleness = find.id as u32;
            let length = find.depth.saturating_add(find.distance);
            self.queues[0].push(Reverse((commands + staleness, find.depth, self.tasks.len())));
            self.queues[1].push(Reverse((length.saturating_add(staleness), find.distance, self.tasks.len())));
            self.tasks.push(Some(Task { find, commands }));
        }
    }
}
