//! Why a state cannot settle in its goal.
//!
//! Outside the goal, the environment keeps the play among the losing states, as in a reach game. Whenever that leads
//! into the goal, it forces the play out again, as in a safety game.

use nnc_polyhedra::{Poly, Region};

use super::evasion::Evader;
use super::explanation::broken;
use super::rounds::Rounds;
use super::stages::{Stages, forcing};
use crate::analysis::{ExplainError, Explanation, Finale};
use crate::geometry::State;
use crate::limits::{Budget, Stop};
use crate::synthesis::{Evasion, Outcome};

/// The play from a losing state of a stay game whose run has reached its fixpoint.
pub(crate) fn explain_unsettled(
    outcome: &Outcome<Poly>,
    state: &State,
    budget: &Budget,
) -> Result<Explanation, ExplainError> {
    let (arena, losing) = (outcome.arena(), &outcome.losing);
    let (game, goal) = (arena.game(), &arena.game().goals()[0]);
    let until = arena.unsafe_states().zip_with(&arena.plant().states(goal), Region::union);
    let setbacks = Evasion { arena, from: losing, into: losing, until: &until, shunned: &[] }.setbacks(budget)?;
    let evader = Evader { arena, losing, setbacks };
    let astray = game.unsafe_states().union(&goal.complement());

    let mut play = Stages::new(arena, losing, state);
    let mut rounds = Rounds::default();
    let finale = loop {
        let State { location, values } = play.state();
        let stage = if play.is_unsafe() {
            break Finale::Unsafe;
        } else if goal.contains(*location, values) {
            forcing(game, play.state(), &astray, losing, budget)?.ok_or(Stop::Iterations)?
        } else {
            let (position, setback) = evader.setback_at(play.state()).ok_or_else(broken)?;
            if let Some(step) = rounds.close(play.state(), (position, &setback.piece), play.steps()) {
                break Finale::Loops(step);
            }
            evader.explain(play.state(), budget)?
        };
        if let Some(finale) = play.append(stage)? {
            break finale;
        }
    };
    play.finish(finale, None)
}
