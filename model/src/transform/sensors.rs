//! A controller that sees the state with an error.

use nnc_polyhedra::BigRational;
use num_traits::{One, Zero};

use super::grid::on_grid;
use super::kept_variables;
use crate::model::{Game, Outcomes, Sensors, Transformation};
use crate::shapes::Jump;

/// A sampled game whose controller reads each variable with its error, and then rounds it if that can change it.
///
/// Only the provenance changes. The solver, controllers and certificates go by that.
pub fn with_sensors(game: &Game, mut sensors: Sensors) -> Game {
    let (game, provenance) = (replacing_sensors(game, None), game.provenance());
    sensors.errors.resize(game.automaton().dimension(), BigRational::zero());
    // Nothing tells the controller whether the command that is due at a tick has arrived yet.
    let unseen = provenance.queue().map(|queue| queue.has_arrived());
    unseen.into_iter().for_each(|variable| sensors.errors[variable] = BigRational::one());

    let mut exact = on_grid(&game, &sensors);
    exact.extend(kept_variables(&game, |variable| sensors.errors[variable].is_zero()).iter().map(|it| it.variable));
    exact.extend(provenance.known_clocks().iter().map(|(clock, _)| clock));
    let is_rounded = |variable: &usize| !sensors.errors[*variable].is_zero() || !exact.contains(variable);
    sensors.rounded = (0..sensors.errors.len()).filter(|&it| Some(it) != unseen).filter(is_rounded).collect();
    let record = game.provenance().then(Transformation::Sensors(sensors));
    game.with_provenance(record)
}

/// The game with the outcomes that a controller with sensors can pick. It can name an edge, but no new values.
pub fn without_picking_values(game: &Game) -> Game {
    let automaton = game.automaton();
    let mut commands = automaton.edges().iter().filter(|edge| game.is_controllable(edge));
    let can_pick = game.outcomes() == Outcomes::Chosen
        && !game.is_as_written()
        && commands.all(|edge| Jump::new(automaton.dimension(), edge.update()).function().is_some());
    if can_pick { game.clone() } else { game.with_outcomes(Outcomes::Adversarial) }
}

/// The same game with other sensors, or with none.
pub fn replacing_sensors(game: &Game, sensors: Option<Sensors>) -> Game {
    let replaced = |step: &Transformation| match step {
        Transformation::Sensors(_) => sensors.clone().map(Transformation::Sensors),
        step => Some(step.clone()),
    };
    game.clone().with_provenance(game.provenance().transformations().iter().filter_map(replaced).collect())
}

/// Whether a game's readings are not rounded, although rounding to its scale could change them.
pub fn leaves_out_rounding(game: &Game) -> bool {
    game.provenance().sensors().is_some_and(|sensors| {
        let rounding = with_sensors(game, sensors.clone());
        let rounded = &rounding.provenance().sensors().expect("it has just got them").rounded;
        rounded.iter().any(|variable| !sensors.rounded.contains(variable))
    })
}
