//! Solving a game whose affine flows have cells. The ordinary solver runs on the unfolded game.

mod plays;

use std::sync::Arc;

use nnc_polyhedra::Polyhedron;

use super::unfolded::Unfolded;
use super::{Keeps, Reduction};
use crate::model::Game;
use crate::synthesis::safety::{solve_flat, solve_with};
use crate::synthesis::{Arena, Options, Outcome, SolveError, Statistics};

/// Solves a safety game with no regard to time, envelope or sensors. With cells, it is solved at their rates.
pub(super) fn solve_at_rates<P: Polyhedron>(game: &Game, options: &Options) -> Result<Outcome<P>, SolveError> {
    if !game.automaton().is_affine() {
        return solve_flat(game, options);
    }
    let budget = &options.budget;
    let unbegun = |stop| Outcome::nothing(Arc::new(Arena::new(game)), Statistics::default()).stopped_by(stop);
    let unfolded = match Unfolded::new(game.automaton(), budget) {
        Ok(unfolded) => unfolded,
        Err(stop) => return Ok(unbegun(stop)),
    };
    let reduction = Reduction { game, keeps: Keeps::Both, unfolded: Some(&unfolded) };
    let Some(trial) = &options.trial else {
        return Ok(reduction.lift(solve_flat(&unfolded.game(game), options)?, budget));
    };
    let mut restless = Vec::new();
    let options = Options { keep_reasons: true, ..options.clone() };
    let outcome = solve_with::<P>(&unfolded.game(game), &options, |job| job.try_cells(trial, &mut restless))?;
    let stretches = outcome.lost_initial_state().map(|state| plays::stretches(&outcome, state, budget));
    match stretches.transpose() {
        Ok(stretches) => trial.note(|findings| {
            findings.errors.note(&unfolded, &stretches.unwrap_or_default());
            restless.iter().for_each(|&site| findings.errors.note_restless(&unfolded, site));
        }),
        Err(stop) => return Ok(unbegun(stop)),
    }
    Ok(reduction.lift(outcome, budget))
}
