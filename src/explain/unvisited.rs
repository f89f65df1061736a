//! Why a state cannot visit each goal again and again.
//!
//! The solver loses states in steps, each for one goal. From a state of some step, the environment keeps the play among
//! the states that are lost by then. If that never meets the goal, it has won. If it does, the state is no visit: the
//! environment can win before the next jump, or within one time unit, or bring the play down to an earlier step.

use std::sync::Arc;

use nnc_polyhedra::{BigRational, Poly, Region};

use super::evasion::Evader;
use super::explanation::broken;
use super::stages::{Stages, forcing};
use crate::analysis::{ExplainError, Explanation, Finale};
use crate::geometry::{State, States};
use crate::limits::Budget;
use crate::model::Game;
use crate::synthesis::{Arena, Cause, Elimination, Evasion, Options, eliminations};
use crate::transform::with_visit_clock;

/// The play from a losing state of a recurrence game, which is solved again with `options` to find its steps.
///
/// `variant_budget` is for a game that may have no fixpoint.
pub(crate) fn explain_unvisited(
    game: &Game,
    state: &State,
    options: &Options,
    variant_budget: &Budget,
) -> Result<Explanation, ExplainError> {
    let arena = &Arc::new(Arena::<Poly>::new(&state.as_start_of(game)));
    let steps = eliminations(arena, options)?;
    let unsafe_states = arena.unsafe_states();
    let goals: Vec<_> = game.goals().iter().map(|goal| arena.plant().states(goal)).collect();
    let mut play = Stages::new(arena, steps.last().map_or(&unsafe_states, |step| &step.losing), state);
    while !play.is_unsafe() {
        let number = steps.iter().position(|step| step.losing.contains(play.state())).ok_or_else(broken)?;
        let worse = number.checked_sub(1).map_or(&unsafe_states, |earlier| &steps[earlier].losing);
        let descent = Descent { arena, goals: &goals, step: &steps[number], worse, budget: &options.budget };
        if let Some((finale, missed_goal)) = descent.follow(&mut play, variant_budget)? {
            return play.finish(finale, missed_goal);
        }
    }
    play.finish(Finale::Unsafe, None)
}

/// How a play ends, and the goal that it misses then. `None` if it has come down to an earlier step.
type Ending = Option<(Finale, Option<usize>)>;

/// The environment's strategy in the states that one step has lost.
struct Descent<'a> {
    arena: &'a Arena<Poly>,
    goals: &'a [States<Poly>],
    step: &'a Elimination<Poly>,
    /// The states that were lost before.
    worse: &'a States<Poly>,
    budget: &'a Budget,
}

impl Descent<'_> {
    fn follow(&self, play: &mut Stages<'_>, variant_budget: &Budget) -> Result<Ending, ExplainError> {
        let ending = self.evade(play)?;
        if ending.is_some() || self.worse.contains(play.state()) {
            return Ok(ending);
        }
        let (arena, worse) = (self.arena, self.worse);
        let from = &self.step.losing;
        let at_once = self.evader(Evasion { arena, from, into: worse, until: worse, shunned: self.goals })?;
        if at_once.setback_at(play.state()).is_none() {
            return self.hurry(play, variant_budget);
        }
        let finale = play.append(at_once.explain(play.state(), self.budget)?)?;
        Ok(finale.map(|finale| (finale, self.goal_left_behind(&at_once, play.state()))))
    }

    fn evader<'e>(&self, evasion: Evasion<'e>) -> Result<Evader<'e>, ExplainError> {
        Ok(Evader { arena: evasion.arena, losing: evasion.into, setbacks: evasion.setbacks(self.budget)? })
    }

    /// Plays until the step's goal or an earlier step is met, if ever.
    fn evade(&self, play: &mut Stages<'_>) -> Result<Ending, ExplainError> {
        let Elimination { goal, losing, .. } = self.step;
        let until = &self.worse.zip_with(&self.goals[*goal], Region::union);
        let evasion = Evasion { arena: self.arena, from: losing, into: losing, until, shunned: &[] };
        let stage = self.evader(evasion)?.explain(play.state(), self.budget)?;
        Ok(play.append(stage)?.map(|finale| (finale, Some(*goal))))
    }

    /// The goal outside which the environment waits for ever from a state, if it does.
    fn goal_left_behind(&self, evader: &Evader<'_>, state: &State) -> Option<usize> {
        let Cause::Stay { within, .. } = &evader.setback_at(state)?.1.cause else { return None };
        self.goals.iter().position(|goal| goal.at(state.location).meet(&within.clone().into()).is_empty())
    }

    /// Plays so that no time unit passes before an earlier step is met.
    fn hurry(&self, play: &mut Stages<'_>, variant_budget: &Budget) -> Result<Ending, ExplainError> {
        let hurried = self.step.hurried.as_ref().ok_or_else(broken)?;
        let (game, worse) = (with_visit_clock(self.arena.game(), false), self.worse.to_state_set());
        let mut start = play.state().clone();
        start.values.push(BigRational::default());
        // Evading alone could end in a loop that merely puts off the way down.
        let stage = match forcing(&game, &start, &worse, hurried, variant_budget)? {
            Some(stage) => stage,
            None => {
                let arena = &Arena::new(&game);
                let until = &arena.plant().states(&worse);
                let evasion = Evasion { arena, from: hurried, into: hurried, until, shunned: &[] };
                self.evader(evasion)?.explain(&start, self.budget)?
            }
        };
        Ok(play.append(stage)?.map(|finale| (finale, None)))
    }
}
