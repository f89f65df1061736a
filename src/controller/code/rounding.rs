//! Whether the proof covers the rounding of a program's inputs, and what that leaves the device to see to.

use num_traits::Zero;

use super::CodeError;
use super::inputs::Input;
use crate::formats::inert;
use crate::model::{Game, Sensors, rounding_error};
use crate::transform::on_grid;

/// The assumptions about the readings of a controller with sensors.
///
/// An input's error and its rounding must be within its tolerance, unless it is exact and on the grid at every tick.
pub(super) fn assumed_of_readings(
    game: &Game,
    sensors: &Sensors,
    inputs: &[Input],
    scale: u32,
) -> Result<Vec<String>, CodeError> {
    let (on_grid, names) = (on_grid(game, scale), game.automaton().variables());
    let (mut rounded, mut exact) = (Vec::new(), Vec::new());
    for variable in inputs.iter().filter(|input| input.stand_in.is_none()).map(|input| input.variable) {
        let (name, error) = (inert(&names[variable]), sensors.error(variable));
        if &error + rounding_error(scale) <= sensors.tolerance(variable) {
            rounded.push(if error.is_zero() { format!("{name} exactly") } else { format!("{name} within {error}") });
        } else if error.is_zero() && on_grid.contains(&variable) {
            exact.push(name);
        } else {
            return Err(CodeError::Rounding { variable: names[variable].clone(), scale });
        }
    }
    let mut assumptions =
        vec!["The location is known, and it and all readings are of one state of the plant.".to_owned()];
    if !rounded.is_empty() {
        assumptions.push(format!(
            "The sensors give {}. Each such value times {scale} is then rounded to the NEAREST integer, which the \
             proof covers. A cast or an integer division rounds toward zero, which it does not cover.",
            rounded.join(", ")
        ));
    }
    if !exact.is_empty() {
        assumptions.push(format!(
            "These inputs are exact, and need no rounding, since from an initial state every tick finds them on a \
             multiple of 1/{scale}: {}.",
            exact.join(", ")
        ));
    }
    Ok(assumptions)
}
