//! Solving a game whose affine flows have cells. The ordinary solver runs on the unfolded game, and its results are
//! folded back into the game's own locations.

mod plays;

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use nnc_polyhedra::{Poly, Polyhedron};

use super::meter::Work;
use super::solution::Known;
use super::time::Time;
use super::{Arena, Derivation, Entry, Options, Outcome, Partial, Reason, Solution, SolveError, Statistics};
use crate::geometry::States;
use crate::limits::{Budget, Stop};
use crate::model::Game;
use crate::transform::{Errors, Unfolded};

/// One of a series of attempts on ever finer cells. A run that belongs to it ends at the first lost initial state, or
/// once its work is spent, and reports where the cells were too coarse.
pub(crate) struct Trial {
    pub allowance: Work,
    findings: Mutex<Findings>,
}

#[derive(Default)]
pub(crate) struct Findings {
    pub errors: Errors,
    /// The most work that one run took.
    pub spent: Work,
    /// Whether a run was ended for its work.
    pub was_endless: bool,
}

impl Trial {
    pub fn new(allowance: Work) -> Self {
        Self { allowance, findings: Mutex::default() }
    }

    pub fn note(&self, change: impl FnOnce(&mut Findings)) {
        change(&mut self.findings.lock().unwrap_or_else(PoisonError::into_inner));
    }

    pub fn take_findings(&self) -> Findings {
        std::mem::take(&mut self.findings.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl std::fmt::Debug for Trial {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Trial").field("allowance", &self.allowance).finish_non_exhaustive()
    }
}

pub(super) fn solve<P: Polyhedron>(game: &Game, options: &Options) -> Result<Outcome<P>, SolveError> {
    let budget = &options.budget;
    let unfolded = match Unfolded::new(game.automaton(), budget) {
        Ok(unfolded) => unfolded,
        Err(stop) => return Ok(Outcome::unbegun(game, stop)),
    };
    let Some(trial) = &options.trial else {
        return Ok(fold(game, &unfolded, &super::solve::solve_whole(&unfolded.game(game), options)?, budget));
    };
    let mut restless = Vec::new();
    let options = Options { keep_reasons: true, ..options.clone() };
    let outcome =
        super::solve::solve_with::<P>(&unfolded.game(game), &options, |job| job.try_cells(trial, &mut restless))?;
    let stretches = outcome.lost_initial_state().map(|state| plays::stretches(outcome.known(), state, budget));
    match stretches.transpose() {
        Ok(stretches) => trial.note(|findings| {
            findings.errors.note(&unfolded, &stretches.unwrap_or_default());
            restless.iter().for_each(|&site| findings.errors.note_restless(&unfolded, site));
        }),
        Err(stop) => return Ok(Outcome::unbegun(game, stop)),
    }
    Ok(fold(game, &unfolded, &outcome, budget))
}

/// Reasons for some states that lose in a game with cells.
pub(super) fn derivation<P: Polyhedron>(known: &Known<P>, budget: &Budget) -> Result<Derivation<P>, Stop> {
    let game = known.arena.game();
    let unfolded = Unfolded::new(game.automaton(), budget)?;
    let arena = Arc::new(Arena::<P>::new(&unfolded.game(game)));
    let is_enough = |lost: &States<P>| known.losing.state_outside(&unfolded.fold_states(lost)).is_none();
    Ok(fold_derivation(&unfolded, &super::solution::derive(&arena, &known.workers, &is_enough, budget)?))
}

fn fold<P: Polyhedron>(game: &Game, unfolded: &Unfolded, outcome: &Outcome<P>, budget: &Budget) -> Outcome<P> {
    let found = outcome.known();
    let derivation = found.derivation.get().map(|log| fold_derivation(unfolded, log));
    let known = Known {
        arena: Arc::new(Arena::new(game)),
        workers: found.workers.clone(),
        losing: unfolded.fold_states(&found.losing),
        lost_initial_state: found.lost_initial_state.as_ref().map(|state| unfolded.fold_state(state)),
        derivation: derivation.map_or_else(OnceLock::new, OnceLock::from),
        time: Time::Unremarkable,
        statistics: found.statistics.clone(),
    };
    let stop = match outcome {
        // The complement is cheap cell by cell, and would not be later.
        Outcome::Solved(solution) => match solution.winning_within(budget) {
            Ok(winning) => {
                let winning = unfolded.fold_states(winning).into();
                return Outcome::Solved(Solution { known, winning, is_maximal: solution.is_maximal });
            }
            Err(stop) => Some(stop),
        },
        Outcome::Stopped(partial) => partial.stop,
    };
    Outcome::Stopped(Partial { known, stop, lost_within_envelope: None })
}

/// A crossing leaves the state as it is, so a piece that it loses lies in its target.
fn fold_derivation<P: Polyhedron>(unfolded: &Unfolded, log: &Derivation<P>) -> Derivation<P> {
    let entry = |entry: &Entry<P>| {
        let reason = match entry.reason {
            Reason::Jump { edge, target } => {
                unfolded.originals[edge].map_or(Reason::Union(vec![target]), |edge| Reason::Jump { edge, target })
            }
            ref other => other.clone(),
        };
        Entry { location: unfolded.sites[entry.location].location, piece: entry.piece.clone(), reason }
    };
    Derivation { entries: log.entries.iter().map(entry).collect() }
}

impl<P: Polyhedron> Outcome<P> {
    fn unbegun(game: &Game, stop: Stop) -> Self {
        let known = Known::nothing(Arc::new(Arena::new(game)), Statistics::default());
        Self::Stopped(Partial { known, stop: Some(stop), lost_within_envelope: None })
    }
}

impl Outcome<Poly> {
    /// What an outcome on cells proves of the real plant in `game`: its region wins, and a safety game's unsafe states
    /// lose. `stop` is the limit that kept finer cells from being tried.
    pub(crate) fn of_real_plant(&self, game: &Game, stop: Option<Stop>) -> Self {
        let found = self.known();
        // A safety game differs from the one that was solved only in that it lacks the standstills.
        let solved = found.arena.game().clone().with_provenance(game.provenance().clone());
        let arena = Arc::new(Arena::new(if game.objective().is_safety() { &solved } else { game }));
        // The safety game of a deadline has a sink as well.
        let own =
            |states: &States<Poly>| states.regions()[..game.automaton().locations().len()].iter().cloned().collect();
        let is_real = game.provenance().losses_are_real();
        let known = Known {
            losing: if is_real { own(&found.losing) } else { own(&found.arena.unsafe_states()) },
            lost_initial_state: found.lost_initial_state.clone(),
            workers: found.workers.clone(),
            time: found.time.clone(),
            ..Known::nothing(arena, found.statistics.clone())
        };
        match self {
            Self::Solved(solution) if stop.is_none() && (!is_real || game.provenance().cells().is_none()) => {
                let winning: States<Poly> = own(solution.winning());
                Self::Solved(Solution { known, winning: winning.into(), is_maximal: false })
            }
            Self::Solved(_) => Self::Stopped(Partial { known, stop, lost_within_envelope: None }),
            Self::Stopped(partial) => {
                Self::Stopped(Partial { known, stop, lost_within_envelope: partial.lost_within_envelope.clone() })
            }
        }
    }
}
