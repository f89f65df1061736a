//! The run that the page of a win shows.

use nnc_polyhedra::Poly;

use crate::controller::{Controller, Environment, Scenario, SimulateError, Simulator, Steering, Trace};
use crate::error::Result;
use crate::geometry::{Action, Run};
use crate::limits::Budget;
use crate::model::Game;
use crate::report::page::Play;

/// So many runs are tried, and the one that asks most of the controller is shown.
const RUNS: u64 = 4;
/// A short period makes the way to a goal long.
const MOST_STEPS_TO_A_GOAL: usize = 20_000;
/// A run that never arrives is followed up to this command.
const ENOUGH_COMMANDS: usize = 8;
/// Where the controller has nothing more to do, it is followed for this many steps more.
const IDLE_STEPS: usize = 2;
/// A controller with controls acts at each tick, and is followed for so many beyond those that its goal can take.
const TICKS_OF_A_LAW: usize = 40;

impl Play {
    /// The one of some hostile runs that asks most of the controller.
    pub(crate) fn of_win(game: &Game, controller: &Controller<Poly>, budget: &Budget) -> Result<Self, SimulateError> {
        Ok(Self::of_run(game, controller.game(), hostile_run(controller, budget)?))
    }

    /// One in which the shield gets hostile proposals too, unless there is a goal to get to.
    pub(crate) fn of_steering(steering: &Steering, budget: &Budget) -> Result<Self, SimulateError> {
        let (explore, stages) = (steering.game().objective().is_safety(), steering.law.stages.len());
        let steps = 2 * (stages + TICKS_OF_A_LAW);
        let scenario = Scenario { environment: Environment::Hostile, steps, explore, ..Scenario::default() };
        Ok(Self::of_run(steering.game(), steering.game(), steering.simulate(&scenario, budget)?))
    }
}

fn hostile_run(controller: &Controller<Poly>, budget: &Budget) -> Result<Trace, SimulateError> {
    let (game, simulator) = (controller.game(), Simulator::new(controller));
    let must_arrive = game.objective().ends_in_goal();
    let has_short_steps = game.provenance().skip_label().is_some() || game.automaton().is_affine();
    let steps = match (must_arrive, has_short_steps) {
        (true, _) => MOST_STEPS_TO_A_GOAL,
        (false, true) => 400,
        (false, false) => 40,
    };
    let mut best: Option<(usize, Trace)> = None;
    for seed in 0..RUNS {
        let scenario = Scenario { environment: Environment::Hostile, steps, seed, ..Scenario::default() };
        let mut trace = simulator.run(&scenario, budget)?;
        if must_arrive || trace.ending.stops_time() {
            return Ok(trace);
        }
        let commands = commands(game, &trace.run);
        let last = commands.iter().take(ENOUGH_COMMANDS).next_back();
        trace.run.steps.truncate(last.map_or(steps / 4, |step| step + 1 + IDLE_STEPS));
        if best.as_ref().is_none_or(|(most, _)| commands.len() > *most) {
            best = Some((commands.len(), trace));
        }
        if commands.len() >= ENOUGH_COMMANDS || game.controllable().is_empty() {
            break;
        }
    }
    Ok(best.expect("a run was made").1)
}

/// The steps at which the controller does something.
fn commands(game: &Game, run: &Run) -> Vec<usize> {
    let is_command = |&step: &usize| match run.steps[step].0 {
        Action::Jump(edge) => {
            let edge = &game.automaton().edges()[edge];
            game.is_controllable(edge) && edge.label() != game.provenance().skip_label()
        }
        Action::Delay(_) => false,
    };
    (0..run.steps.len()).filter(is_command).collect()
}
