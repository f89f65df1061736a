//! Reach and stay.
//!
//! Reaching the states that can stay in the goal is not enough: the environment may be able to force a few detours.
//! So two steps alternate. The states that can stay in the goal *until they are won* are won, and then all that can
//! reach a won state.

mod in_time;

use nnc_polyhedra::Polyhedron;

pub(crate) use self::in_time::held_states;
pub(super) use self::in_time::stay_in_time;
use super::goals::{End, Pursuit, Role, Run};
use super::reach::Attractor;
use super::{Options, Outcome, solve};
use crate::geometry::States;
use crate::model::{Game, StateSet};
use crate::transform::until;

/// The safety game of staying in the goal, and within `area`, until the play is in `won`.
pub(crate) fn holding_game(game: &Game, area: Option<&StateSet>, won: &StateSet) -> Game {
    let room = area.map_or_else(|| game.goals()[0].clone(), |area| area.intersection(&game.goals()[0]));
    until(game, &game.unsafe_states().union(&room.complement()), won)
}

impl<P: Polyhedron> Run<'_, P> {
    pub(super) fn stay(&mut self) -> Pursuit<P> {
        let mut attractor = self.resumed_attractor();
        let end = self.alternate(&mut attractor).err().unwrap_or(End::Fixpoint);
        self.grown(attractor, end)
    }

    fn alternate(&mut self, attractor: &mut Attractor<'_, P>) -> Result<(), End<P>> {
        loop {
            self.converge(attractor)?;
            let held = self.held_until(&attractor.won())?;
            if attractor.covers(&held) {
                return Ok(());
            }
            attractor.grant(&held, Role::Hold);
        }
    }

    fn held_until(&mut self, won: &States<P>) -> Result<States<P>, End<P>> {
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
        let outcome = solve::<P>(&game, &options).expect("the sink is an initial state, and the options are plain");
        self.iterations += outcome.statistics().iterations;
        match &outcome {
            Outcome::Stopped(partial) => Err(partial.stop().expect("only a limit stops a complete run").into()),
            Outcome::Solved(solution) => {
                let with_sink = solution.winning_within(&options.budget)?.regions();
                Ok(with_sink[..won.regions().len()].iter().cloned().collect())
            }
        }
    }
}
