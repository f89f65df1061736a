//! Games with cells or with a deadline, as the safety game of holding on: for ever, or until the play is in the goal.

use std::sync::Arc;

use nnc_polyhedra::{Polyhedron, Region};

use super::lift::Hardship;
use super::time::solve_in_time;
use super::{Keeps, Reduction};
use crate::geometry::{Plant, States};
use crate::limits::Budget;
use crate::model::{Game, Sensors, StateSet};
use crate::synthesis::{Layer, Options, Outcome, Role, SolveError};
use crate::transform::{paced, replacing_sensors, until_goal};

/// Solves a safety game, or a reach game whose deadline makes every safe play arrive.
pub(crate) fn hold_on<P: Polyhedron>(game: &Game, options: &Options) -> Result<Outcome<P>, SolveError> {
    let budget = &options.budget;
    let Some(goal) = game.goals().first() else {
        let inner = solve_in_time::<P>(game, options)?;
        return Ok(lifted(&inner.game().clone(), inner, budget));
    };
    let with_sink = |set: &StateSet| set.union(goal).formulas().iter().cloned().chain([true.into()]).collect();
    let safety = Options { within: options.within.as_ref().map(with_sink), ..options.clone() };
    let inner = solve_in_time::<P>(&until_goal(game), &safety)?;
    // The outcome may be for readings that are not rounded.
    let sensors = inner.game().provenance().sensors().map(|sensors| Sensors { ending: None, ..sensors.clone() });
    let mut outcome = with_holding_layers(lifted(&replacing_sensors(game, sensors), inner, budget));
    outcome.envelope.clone_from(&options.within);
    outcome.paced = outcome.paced.take().and_then(|inner| {
        let game = paced(outcome.game(), inner.game().provenance().pace()?.0);
        let winning = inner.solution()?.winning().truncated(game.automaton().locations().len());
        Some(Arc::new(with_holding_layers(Outcome::sufficient(&game, winning))))
    });
    Ok(outcome)
}

fn lifted<P: Polyhedron>(game: &Game, inner: Outcome<P>, budget: &Budget) -> Outcome<P> {
    let keeps = match game.provenance().cells() {
        None => Keeps::Both,
        Some(_) if game.provenance().losses_are_real() => Keeps::Losses,
        Some(_) => Keeps::Wins(Hardship::Cells),
    };
    let stand_in = Some(Arc::new(inner.clone()));
    Outcome { stand_in, ..Reduction::of(game, keeps).lift(inner, budget) }
}

pub(crate) fn with_holding_layers<P: Polyhedron>(outcome: Outcome<P>) -> Outcome<P> {
    let layers = holding_layers(outcome.game(), Budget::unlimited(|budget| outcome.won_states(budget)));
    Outcome { layers, ..outcome }
}

/// The goal of a reach game, and all winning states as one layer above it.
fn holding_layers<P: Polyhedron>(game: &Game, winning: &States<P>) -> Vec<Layer<P>> {
    let plant = Plant::<P>::new(game.automaton());
    let layers_of = |states: &States<P>, rank: usize, role: Role| {
        let layer = |location: usize| Layer {
            rank,
            location,
            role,
            waiting: states.at(location).clone(),
            acting: Region::empty(plant.dimension()),
        };
        plant.locations().map(layer).collect::<Vec<_>>()
    };
    [layers_of(&plant.states(&game.goals()[0]), 0, Role::Goal), layers_of(winning, 1, Role::Hold)].concat()
}
