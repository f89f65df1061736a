//! What a run is asked to be, and why there may be none.

use crate::geometry::State;
use crate::limits::Stop;

/// Who plays against the controller.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Environment {
    /// Picks rates, durations and jumps at random.
    #[default]
    Random,
    /// Steers for the edge of the winning region, at extreme rates, and takes any way out of it that it finds.
    Hostile,
}

/// Where a run starts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Start {
    /// In a random initial state that wins.
    #[default]
    Initial,
    /// In a random winning state.
    Winning,
    /// In this state.
    At(State),
}

/// Options for [`Simulator::run`](super::Simulator::run). Start from the default and set fields.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Scenario {
    /// The opponent.
    pub environment: Environment,
    /// The first state.
    pub start: Start,
    /// The most delays and jumps, by default 100.
    pub steps: usize,
    /// Let the controller do at random whatever is permitted, instead of following [`decide`](crate::controller::Controller::decide).
    pub explore: bool,
    /// The same seed gives the same run, on the same back end and release.
    pub seed: u64,
}

impl Default for Scenario {
    fn default() -> Self {
        Self { environment: Environment::Random, start: Start::Initial, steps: 100, explore: false, seed: 0 }
    }
}

/// Why a run cannot be made.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SimulateError {
    /// A limit came first.
    #[error(transparent)]
    Stopped(#[from] Stop),
    /// The controller wins from none of the states to start from.
    #[error("the controller wins from no state that the run may start in")]
    NoStart,
    /// A step is not one of the model. This is a fault in lha-synth.
    #[error("internal error: the simulated run does not replay on the model: {0}")]
    Replay(String),
}
