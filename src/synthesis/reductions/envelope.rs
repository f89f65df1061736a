//! Solving within an operating envelope. The states outside it count as unsafe.

use nnc_polyhedra::Polyhedron;

use super::lift::Hardship;
use super::sensors::solve_with_sensors;
use super::unfolding::solve_in_phases;
use super::{Keeps, Reduction};
use crate::model::Game;
use crate::synthesis::{Options, Outcome, SolveError};

/// Has `solve` work on the game within the options' envelope, if they have one.
pub(crate) fn in_envelope<P: Polyhedron>(
    game: &Game,
    options: &Options,
    solve: impl FnOnce(&Game) -> Result<Outcome<P>, SolveError>,
) -> Result<Outcome<P>, SolveError> {
    let Some(envelope) = &options.within else { return solve(game) };
    if envelope.formulas().len() != game.automaton().locations().len() {
        return Err(SolveError::ForeignEnvelope);
    }
    let harder = game.with_unsafe_states(game.unsafe_states().union(&envelope.complement()));
    let inner = solve(&harder.map_err(|_| SolveError::ForeignEnvelope)?)?;
    // The outcome may be for readings that are not rounded.
    let game = game.clone().with_provenance(inner.game().provenance().clone());
    let outcome = Reduction::of(&game, Keeps::Wins(Hardship::Envelope)).lift(inner, &options.budget);
    Ok(Outcome { envelope: Some(envelope.clone()), ..outcome })
}

/// Solves a safety game by the fixpoint alone. It knows of time only the standstills that the game is marked with.
pub(crate) fn solve_formula<P: Polyhedron>(game: &Game, options: &Options) -> Result<Outcome<P>, SolveError> {
    in_envelope(game, options, |game| match game.provenance().sensors() {
        Some(sensors) => solve_with_sensors(game, sensors, options),
        None => solve_in_phases(game, options),
    })
}
