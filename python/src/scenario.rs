//! A simulation, from its settings to its record.

use lha_synth::controller::{Environment, Scenario, SimulateError, Start, Trace};
use lha_synth::geometry::State;
use lha_synth::model::Game;
use lha_synth::report::json;
use pyo3::prelude::*;
use serde_json::Value;

use crate::errors::Result;
use crate::region::StateText;

#[derive(FromPyObject)]
pub struct ScenarioText {
    steps: usize,
    seed: u64,
    is_hostile: bool,
    explore: bool,
    state: Option<StateText>,
    anywhere: bool,
}

impl ScenarioText {
    pub fn run(
        self,
        game: &Game,
        read_state: impl FnOnce(&StateText) -> Result<State>,
        simulate: impl FnOnce(&Scenario) -> std::result::Result<Trace, SimulateError>,
    ) -> Result<Value> {
        let Self { steps, seed, is_hostile, explore, state, anywhere } = self;
        let mut scenario = Scenario::default();
        (scenario.steps, scenario.seed, scenario.explore) = (steps, seed, explore);
        scenario.environment = if is_hostile { Environment::Hostile } else { Environment::Random };
        scenario.start = match state {
            Some(state) => Start::At(read_state(&state)?),
            None if anywhere => Start::Winning,
            None => Start::Initial,
        };
        let trace = simulate(&scenario)?;
        let is_numerical = trace.is_numerical;
        let mut record = json::traces(game.automaton(), &[trace], seed, &[])["runs"][0].take();
        record["numerical"] = is_numerical.into();
        Ok(record)
    }
}
