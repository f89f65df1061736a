//! Reach and stay.
//!
//! Reaching the states that can stay in the goal is not enough: the environment may be able to force a few detours.
//! So two steps alternate. The states that can stay in the goal *until they are won* are won, and then all that can
//! reach a won state.

mod in_time;

use nnc_polyhedra::Polyhedron;

pub(crate) use self::in_time::{held_states, stay_in_time};
use super::attractor::Attractor;
use super::pursuit::{Finish, Pursuit};
use crate::geometry::States;
use crate::model::{Game, StateSet};
use crate::synthesis::goals::Role;
use crate::synthesis::reductions::time::solve_in_time;
use crate::synthesis::{Options, Outcome};
use crate::transform::until;

/// The safety game of staying in the goal, and within `area`, until the play is in `won`.
pub(crate) fn holding_game(game: &Game, area: Option<&StateSet>, won: &StateSet) -> Game {
    let room = area.map_or_else(|| game.goals()[0].clone(), |area| area.intersection(&game.goals()[0]));
    until(game, &game.unsafe_states().union(&room.complement()), won)
}

impl<P: Polyhedron> Pursuit<'_, P> {
    fn stay(&mut self) -> Outcome<P> {
        let mut attractor = self.resumed_attractor();
        let end = self.alternate(&mut attractor).err().unwrap_or(Finish::Fixpoint);
        self.grown(attractor, end)
    }

    fn alternate(&mut self, attractor: &mut Attractor<'_, P>) -> Result<(), Finish<P>> {
        loop {
            self.converge(attractor)?;
            let held = self.held_until(&attractor.won())?;
            if attractor.covers(&held) {
                return Ok(());
            }
            attractor.grant(&held, Role::Hold);
        }
    }

    fn held_until(&mut self, won: &States<P>) -> Result<States<P>, Finish<P>> {
        let area = self.options.from_initial.then(|| self.area.to_state_set());
        let mut game = holding_game(self.arena.game(), area.as_ref(), &won.to_state_set());
        game = game.with_initial(game.automaton().invariants()).expect("the invariants are states of the game");
        let budget = self.options.budget.clone().after_iterations(self.iterations);
        let options = Options {
            threads: self.options.threads,
            budget,
            wants_only_losses: true,
            most_work: self.options.most_work,
            ..Options::default()
        };
        let outcome =
            solve_in_time::<P>(&game, &options).expect("the sink is an initial state, and the options are plain");
        self.iterations += outcome.statistics().iterations;
        match outcome.solution() {
            None => Err(outcome.stop.expect("only a limit stops a complete run").into()),
            Some(solution) => Ok(solution.winning_within(&options.budget)?.truncated(won.regions().len())),
        }
    }
}
