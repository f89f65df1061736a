//! What a controller says about one state.

use nnc_polyhedra::{BigRational, Generator, Polyhedron};

use super::Controller;
use crate::geometry::State;
use crate::limits::{Budget, Stop};

/// What an executable controller does in a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Decision {
    /// It lets time pass.
    Wait,
    /// It gives the command with this position among the location's [commands](Controller::commands).
    Act(usize),
    /// The state is outside its winning region, or it has no command to give.
    Lost,
}

/// All that a controller allows in a state.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Advice {
    /// Whether the state is in its winning region, or the reading one that such a state can give.
    pub is_winning: bool,
    /// Whether it may let time pass.
    pub may_wait: bool,
    /// How long it may wait at worst, unless the environment jumps first. `None` if time alone never makes it act.
    /// Under an affine flow it may really wait longer.
    pub time_to_act: Option<BigRational>,
    /// The permitted commands, as positions among the location's [commands](Controller::commands).
    pub permitted: Vec<usize>,
    /// For a controller with a goal, how far that is. Waiting never raises it, and jumps outside the goal lower it.
    pub rank: Option<usize>,
    /// Whether the objective is to reach the goal, and the state is in it. The play ends there.
    pub has_arrived: bool,
}

impl<P: Polyhedron> Controller<P> {
    /// Waits where it may, and otherwise gives the first permitted command.
    ///
    /// A sampled controller gives one at each tick where it can, `skip` first. To wait at a tick is to wait for a
    /// jump that the plant is forced to make, and then to decide again in the same instant. With sensors, the
    /// values at a tick [are a reading](Self::takes_as_reading), here and in [`query`](Self::query). A state
    /// that lacks the credit of a [pace](crate::model::Pace) is one after a rest.
    ///
    /// # Panics
    /// If the state is not one of its game.
    pub fn decide(&self, state: &State) -> Decision {
        let (lookups, point) = (self.lookups(state.location), self.point(state));
        let command = || lookups.permitted.iter().position(|region| region.has(&point)).map(Decision::Act);
        if self.takes_as_reading(state) {
            command().unwrap_or(Decision::Lost)
        } else if lookups.wait.has(&point) || self.waits_for_a_tick(state) {
            self.timing.period.as_ref().and_then(|_| command()).unwrap_or(Decision::Wait)
        } else {
            lookups.acting.has(&point).then(command).flatten().unwrap_or(Decision::Lost)
        }
    }

    /// Whether a state wins, for how long the controller may wait there, and which commands it may give.
    ///
    /// # Errors
    /// The limit that was reached.
    ///
    /// # Panics
    /// If the state is not one of its game.
    pub fn query(&self, state: &State, budget: &Budget) -> Result<Advice, Stop> {
        let state = &*self.with_credit(state);
        let (lookups, point) = (self.lookups(state.location), self.point(state));
        let (is_winning, may_wait) = match self.takes_as_reading(state) {
            true => (self.decide(state) != Decision::Lost, false),
            false if self.waits_for_a_tick(state) => (true, true),
            false => (lookups.winning.has(&point), lookups.wait.has(&point)),
        };
        let time_to_act = match self.game().provenance().period().filter(|_| self.steps.is_some()) {
            _ if !may_wait => Some(BigRational::default()),
            Some((clock, period)) => Some(period - &state.values[clock]),
            None => self.time_to_act(state, budget)?,
        };
        Ok(Advice {
            is_winning,
            may_wait,
            time_to_act,
            permitted: self.permitted_at(state),
            rank: self
                .ranks
                .as_ref()
                .filter(|_| !self.takes_as_reading(state))
                .and_then(|ranks| ranks.layer_of(state))
                .map(|layer| layer.rank),
            has_arrived: is_winning && self.sees_arrival(state),
        })
    }

    /// The permitted commands alone, which is much less work than a [`query`](Self::query).
    ///
    /// # Panics
    /// If the state is not one of its game.
    pub fn permitted_at(&self, state: &State) -> Vec<usize> {
        let (regions, point) = (&self.lookups(state.location).permitted, self.point(state));
        (0..regions.len()).filter(|&command| regions[command].has(&point)).collect()
    }

    fn point(&self, state: &State) -> Generator {
        let state = self.with_credit(state);
        assert_eq!(state.values.len(), self.dimension(), "the state belongs to another game");
        Generator::point(&state.values)
    }
}
