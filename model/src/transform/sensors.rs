//! A controller that sees the state with an error.

use nnc_polyhedra::BigRational;
use num_traits::Zero;

use super::on_grid;
use crate::model::{Game, Sensors, Transformation};

/// A sampled game whose controller reads each variable with its error, and then rounds it if that can change it.
///
/// Only the provenance changes. The solver, controllers and certificates go by that.
pub fn with_sensors(game: &Game, errors: Vec<BigRational>, scale: u32) -> Game {
    let (on_grid, known) = (on_grid(game, scale), game.provenance().known_clocks());
    let is_read = |variable: &usize| known.iter().all(|(clock, _)| clock != variable);
    let is_rounded = |variable: &usize| !errors[*variable].is_zero() || !on_grid.contains(variable);
    let rounded = (0..errors.len()).filter(is_read).filter(is_rounded).collect();
    let record = game.provenance().then(Transformation::Sensors(Sensors { errors, scale, rounded, ending: None }));
    game.clone().with_provenance(record)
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
        with_sensors(game, sensors.errors.clone(), sensors.scale()).provenance().sensors() != Some(sensors)
    })
}
