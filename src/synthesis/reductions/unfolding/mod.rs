//! Solving a game whose affine flows have cells. The ordinary solver runs on the unfolded game.

mod border;
mod plays;

use std::sync::Arc;

use nnc_polyhedra::{Polyhedron, Region};

use self::border::lost_near_region;
use super::phases::Phases;
use super::unfolded::Unfolded;
use super::{Errors, Keeps, Reduction};
use crate::limits::{Budget, Stop};
use crate::model::Game;
use crate::synthesis::safety::{solve_flat, solve_with};
use crate::synthesis::trial::Aim;
use crate::synthesis::{Arena, Options, Outcome, SolveError, Statistics, Verdict, Won};

/// Solves a safety game with no regard to time, envelope or sensors. With cells, it is solved at their rates.
pub(super) fn solve_at_rates<P: Polyhedron>(game: &Game, options: &Options) -> Result<Outcome<P>, SolveError> {
    if !game.automaton().is_affine() {
        return solve_flat(game, options);
    }
    match Unfolded::new(game.automaton(), &options.budget) {
        Ok(unfolded) => solve_unfolded(game, &unfolded, options),
        Err(stop) => Ok(unbegun(game, stop)),
    }
}

/// [`solve_at_rates`]. With cells, it says nothing of the values of a delay's clocks and queue that never occur.
pub(super) fn solve_in_phases<P: Polyhedron>(game: &Game, options: &Options) -> Result<Outcome<P>, SolveError> {
    let budget = &options.budget;
    let phases = if game.automaton().is_affine() { Phases::of(game, budget) } else { Ok(None) };
    let unfold = |phases: Phases| Unfolded::in_phases(game.automaton(), &phases, budget);
    let outcome = match phases.and_then(|phases| phases.map(unfold).transpose()) {
        Ok(Some(unfolded)) => solve_unfolded::<P>(game, &unfolded, options)?,
        Ok(None) => return solve_at_rates(game, options),
        Err(stop) => return Ok(unbegun(game, stop)),
    };
    // The states in no phase are neither won nor lost, so the region is not maximal.
    let Some(solution) = outcome.solution() else { return Ok(outcome) };
    Ok(Outcome { won: Won::Sufficient(solution.winning().clone()), ..outcome })
}

fn unbegun<P: Polyhedron>(game: &Game, stop: Stop) -> Outcome<P> {
    Outcome::nothing(Arc::new(Arena::new(game)), Statistics::default()).stopped_by(stop)
}

fn solve_unfolded<P: Polyhedron>(
    game: &Game,
    unfolded: &Unfolded,
    options: &Options,
) -> Result<Outcome<P>, SolveError> {
    let budget = &options.budget;
    let reduction = Reduction { game, keeps: Keeps::Both, unfolded: Some(unfolded) };
    let Some(trial) = &options.trial else {
        return Ok(reduction.lift(solve_flat(&unfolded.game(game), options)?, budget));
    };
    trial.note(|findings| findings.total += unfolded.cost());
    let mut restless = Vec::new();
    let options = Options { keep_reasons: true, ..options.clone() };
    let outcome =
        solve_with::<P>(&unfolded.game(game), &options, |job| job.try_cells(trial, unfolded.copies, &mut restless))?;
    match trial.note(|findings| note_plays(&mut findings.errors, unfolded, &outcome, trial.aim, restless, budget)) {
        // A win stands without them.
        Err(stop) if outcome.verdict() != Verdict::Controllable => Ok(unbegun(game, stop)),
        _ => Ok(reduction.lift(outcome, budget)),
    }
}

/// Notes the errors of the plays that stand between an outcome and the aim, and those of the `restless` sites.
fn note_plays<P: Polyhedron>(
    errors: &mut Errors,
    unfolded: &Unfolded,
    outcome: &Outcome<P>,
    aim: Aim,
    mut restless: Vec<usize>,
    budget: &Budget,
) -> Result<(), Stop> {
    match (outcome.lost_initial_state(), aim) {
        (Some(state), _) => errors.note(unfolded, &plays::stretches(outcome, vec![state.clone()], budget)?),
        (None, Aim::Region) if outcome.has_region() => {
            let starts = lost_near_region(outcome, |_| true, budget)?;
            // Beside a region that was guessed, the plays are only the last part of those that matter.
            restless.extend(starts.iter().filter(|_| !outcome.is_maximal()).map(|state| state.location));
            errors.note(unfolded, &plays::stretches(outcome, starts, budget)?);
        }
        (None, Aim::Fallback) if outcome.has_region() => {
            let pieces = outcome.won_states(budget)?.regions().iter().flat_map(Region::pieces);
            let starts =
                lost_near_region(outcome, |values| !pieces.clone().any(|it| it.contains_point(values)), budget)?;
            let each = starts.into_iter().map(|start| plays::stretches(outcome, vec![start], budget));
            errors.note_mean(unfolded, each.collect::<Result<_, _>>()?);
        }
        (None, Aim::Verdict | Aim::Region | Aim::Fallback) => {}
    }
    restless.iter().for_each(|&site| errors.note_restless(unfolded, site));
    Ok(())
}
