//! A controller that only steps in: it lets another's commands pass for as long as they are permitted.

use nnc_polyhedra::Polyhedron;

use super::{Command, Controller, Decision};
use crate::geometry::{State, singleton};

impl<P: Polyhedron> Controller<P> {
    /// The proposal if it is permitted, and otherwise what [`decide`](Self::decide) gives. That is
    /// [`Decision::Lost`] outside the winning region, whatever was proposed.
    ///
    /// A proposal carries no new values, so a command passes only if all its outcomes are good. At a tick, a proposal
    /// to wait passes as `skip`. Generated code has the same shield.
    ///
    /// ```
    /// use lha_synth::Problem;
    /// use lha_synth::controller::Decision;
    ///
    /// let solved = Problem::from_files(["models/first.pha"]).solve()?;
    /// let controller = solved.controller()?;
    /// let state = |text| solved.state(text).unwrap();
    /// let flush = Decision::Act(0);
    /// assert_eq!(controller.shield(&state("level == 7 & t == 3"), flush), flush);
    /// assert_eq!(controller.shield(&state("level == 5 & t == 3"), flush), Decision::Wait);
    /// assert_eq!(controller.shield(&state("level == 10 & t == 3"), Decision::Wait), flush);
    /// # Ok::<(), lha_synth::Error>(())
    /// ```
    ///
    /// # Panics
    /// If the state is not one of its game.
    pub fn shield(&self, state: &State, proposed: Decision) -> Decision {
        self.first_to_pass(state, |command| proposed == Decision::Act(command))
    }

    /// The [`shield`](Self::shield) for a proposal that is a label, which several commands may have.
    ///
    /// # Panics
    /// If the state is not one of its game.
    pub fn shield_label(&self, state: &State, label: usize) -> Decision {
        self.first_to_pass(state, |command| self.commands(state.location)[command].label == label)
    }

    fn first_to_pass(&self, state: &State, is_proposed: impl Fn(usize) -> bool) -> Decision {
        let own = self.decide(state);
        if own == Decision::Lost || self.sees_arrival(state) {
            return own;
        }
        let mut proposed = self.permitted_at(state).into_iter().filter(|&command| is_proposed(command));
        let commands = self.commands(state.location);
        proposed.find(|&command| self.is_sure(&commands[command], state)).map_or(own, Decision::Act)
    }

    /// Whether a permitted command has outcomes that are not good, so that the controller must also pick new values.
    ///
    /// # Panics
    /// If the state is not one of its game, or its location has no such command.
    pub fn needs_values(&self, state: &State, command: usize) -> bool {
        !self.is_sure(&self.commands(state.location)[command], state)
    }

    /// Whether every outcome of a permitted command is good.
    fn is_sure(&self, command: &Command<P>, state: &State) -> bool {
        let (plant, edge) = (self.arena.plant(), command.edges[0]);
        if self.steps.is_some() || !self.arena.controller_picks(edge) {
            return true;
        }
        let state = &*self.with_credit(state);
        let nearer = self.ranks.as_ref().map(|ranks| ranks.allowed_after(state, plant.target(edge)));
        let good = nearer.as_ref().unwrap_or_else(|| self.lookups(plant.target(edge)).winning.set());
        plant.post(edge, &singleton(&state.values)).iter().all(|outcomes| good.covers(outcomes))
    }
}
