//! Delays and values for a given sequence of moves, by linear programming.

use num_traits::Zero;

use super::scout::{Decided, Result, Start};
use crate::geometry::{Action, Run, State};
use crate::model::{Feasibility, Joiner, LinearSystem, NetworkProblem, Step, Sum, take_move};
use crate::verification::{Answer, check_run};

/// The work after which one check gives up, so that limits are still looked at.
const WORK_FOR_A_CHECK: u64 = 20_000_000;

/// The unknowns of one stay in a location.
struct Stay {
    entry: Vec<Sum>,
    duration: Sum,
    exit: Vec<Sum>,
}

/// The runs along a path that grows by one move at a time.
///
/// In each location they go in one straight line, within one convex part of the invariant. Where invariants are not
/// convex that misses runs, so a path without any proves nothing.
pub(super) struct Witness<'a, 'j> {
    problem: &'a NetworkProblem,
    joiner: &'j mut Joiner<'a>,
    system: LinearSystem,
    tuple: Vec<u32>,
    stays: Vec<Stay>,
}

impl<'a, 'j> Witness<'a, 'j> {
    pub(super) fn new(problem: &'a NetworkProblem, joiner: &'j mut Joiner<'a>, start: &Start) -> Result<Self> {
        let mut system = LinearSystem::default();
        let entry = system.unknowns(problem.wiring.dimension());
        system.require(&start.values, &entry);
        let mut witness = Self { problem, joiner, system, tuple: start.tuple.clone(), stays: Vec::new() };
        witness.stay(entry).map(|()| witness)
    }

    pub(super) fn work(&self) -> u64 {
        self.system.work()
    }

    fn stay(&mut self, entry: Vec<Sum>) -> Result<()> {
        let location = self.joiner.location(&self.tuple)?;
        self.system.require(location.invariant(), &entry);
        let duration = self.system.unknown();
        let exit = self.system.delay(location.flow(), &entry, &duration);
        self.system.require_between(location.invariant(), &entry, &exit);
        self.stays.push(Stay { entry, duration, exit });
        Ok(())
    }

    pub(super) fn extend(&mut self, steps: &[Step]) -> Result<()> {
        let exit = &self.stays[self.stays.len() - 1].exit;
        self.system.require(&self.joiner.guard(steps), exit);
        let entry = self.system.jump(&self.joiner.update(steps), exit);
        take_move(&mut self.tuple, steps);
        self.stay(entry)
    }

    /// Whether a run along the path so far has been found.
    pub(super) fn has_run(&mut self) -> bool {
        self.system.check(self.work() + WORK_FOR_A_CHECK) == Feasibility::Feasible
    }

    /// Whether one has been found that ends in an unsafe state. From now on, no other counts.
    pub(super) fn has_unsafe_run(&mut self) -> bool {
        self.system.require(&self.problem.unsafe_states.at(&self.tuple), &self.stays[self.stays.len() - 1].exit);
        self.has_run()
    }

    /// The unsafe run that has just been found, replayed on the locations and edges of its path.
    pub(super) fn into_answer(self, start: &Start, moves: &[Vec<Step>]) -> Result<Decided> {
        let part = self.problem.along(&start.tuple, &start.values, moves)?;
        let value = self.system.solution();
        let state = |location: usize, point: &[Sum]| State { location, values: point.iter().map(&value).collect() };
        let mut run = Run { start: state(0, &self.stays[0].entry), steps: Vec::new() };
        for (number, Stay { entry, duration, exit }) in self.stays.iter().enumerate() {
            if let Some(edge) = number.checked_sub(1) {
                run.steps.push((Action::Jump(edge), state(part.automaton.edges()[edge].target(), entry)));
            }
            if !value(duration).is_zero() {
                run.steps.push((Action::Delay(value(duration)), state(run.end().location, exit)));
            }
        }
        let problem = self.problem.on(&part)?;
        check_run(&problem.automaton, &problem.unsafe_states, &run)?;
        Ok(Decided { automaton: problem.automaton, answer: Answer::Unsafe(run) })
    }
}
