//! The flat methods on a few locations of the product.

use rustc_hash::FxHashSet;

use super::distance::NEVER;
use super::scout::{Decided, Flat, Result, Start, Survey, Turn, attempt};
use crate::model::{Composer, Formula, SafetyProblem, Step};
use crate::verification::Answer;

pub(super) struct Part<'a> {
    pub(super) survey: &'a Survey<'a>,
    pub(super) flat: Flat<'a>,
}

impl Part<'_> {
    /// Finds the run along a path that is known to have one to an unsafe state.
    pub(super) fn run_along(&self, start: &Start, moves: &[Vec<Step>]) -> Result<Turn> {
        let network = self.survey.problem;
        let problem = network.on(&network.along(&start.tuple, &start.values, moves)?)?;
        Ok(match attempt(self.flat, &problem, u64::MAX)?.0 {
            Some(answer @ Answer::Unsafe(_)) => Turn::Decided(Decided { automaton: problem.automaton, answer }),
            _ => Turn::Retired,
        })
    }

    /// Tries to prove, with `limit` work, that no run gets to an unsafe state or leaves these locations for one from
    /// which it might. Returns the work that it took, too.
    pub(super) fn close(&self, inside: Vec<&[u32]>, limit: u64) -> Result<(Turn, u64)> {
        let network = self.survey.problem;
        let mut composer = Composer::empty(&network.wiring, network.bounds);
        for start in &self.survey.starts {
            composer.start(&start.tuple, start.values.clone())?;
        }
        for tuple in &inside {
            composer.add_moves(tuple)?;
        }
        let building = composer.work();
        let part = composer.into_part()?;
        let SafetyProblem { automaton, unsafe_states } = network.on(&part)?;
        let inside: FxHashSet<&[u32]> = inside.into_iter().collect();
        let is_way_out = |location: usize| {
            !inside.contains(part.tuple(location)) && self.survey.distance().from(part.tuple(location)) != NEVER
        };
        let counted = (0..automaton.locations().len())
            .map(|location| unsafe_states.at(location) | Formula::truth(is_way_out(location)));
        let problem = SafetyProblem { unsafe_states: counted.collect(), automaton };
        let (answer, work) = attempt(self.flat, &problem, limit)?;
        let is_final = |answer: &Answer| match answer {
            Answer::Safe(_) => true,
            Answer::Unsafe(run) => unsafe_states.contains(run.end().location, &run.end().values),
            Answer::Unknown(_) => false,
        };
        let decided = answer.filter(is_final).map(|answer| Decided { automaton: problem.automaton, answer });
        Ok((decided.map_or(Turn::Running, Turn::Decided), building + work))
    }
}
