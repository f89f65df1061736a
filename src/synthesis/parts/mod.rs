//! The verdict of a game that is too large to build, from growing parts of it.
//!
//! Each part is solved twice. With its frontier safe, a loss is one of the whole game. With the controller kept off the
//! frontier, so is a win. A part may have no answer in any number of iterations, so they are limited, and
//! doubled whenever they run out.

mod journal;

use nnc_polyhedra::Polyhedron;
use serde::{Deserialize, Serialize};

use self::journal::{Frontier, Journal};
use super::{Checkpoint, Options, Outcome, SolveError, Verdict, solve};
use crate::limits::Stop;
use crate::model::{Game, StateSet};

const FIRST_ITERATIONS: u64 = 8;

/// Which part of a network it is, and how far the plays were followed to choose it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Outline {
    /// The locations off the frontier, each as the locations of the components.
    pub(crate) locations: Vec<Vec<u32>>,
    /// How often the part has grown.
    pub(crate) rounds: u32,
    /// The jumps of the longest play that was followed.
    pub(crate) depth: u32,
}

/// A game with a frontier on which nothing happens.
pub(crate) struct Part {
    pub(crate) outline: Outline,
    pub(crate) game: Game,
    /// The states off the frontier.
    pub(crate) inside: StateSet,
    /// The user's operating envelope, as a set of this game.
    pub(crate) envelope: Option<StateSet>,
    /// Whether no later part will have more locations.
    pub(crate) is_last: bool,
}

/// `next_part` gives ever larger parts. Its inner error is a limit that ends the run.
///
/// To resume, `first` must be the part that the checkpoint [outlines](Checkpoint::outline).
pub(crate) fn solve_in_parts<P: Polyhedron, E: From<SolveError>>(
    first: Part,
    next_part: &mut dyn FnMut() -> Result<Result<Part, Stop>, E>,
    options: &Options,
) -> Result<Outcome<P>, E> {
    let journal = Journal::new(options);
    let mut part = first;
    let mut iterations = journal.allowance().unwrap_or(FIRST_ITERATIONS);
    loop {
        let is_at_limit = options.budget.check_iteration(iterations) == Err(Stop::Iterations);
        let options_for = |frontier, within| {
            let mut options = Options { within, ..journal.options_for(&part.outline, frontier, iterations) };
            if !is_at_limit {
                let done = options.resume.as_ref().map_or(0, Checkpoint::iterations);
                options.budget = options.budget.max_iterations(iterations.saturating_sub(done));
            }
            options
        };
        let for_losses = Options { wants_only_losses: true, ..options_for(Frontier::Safe, part.envelope.clone()) };
        let lenient = solve::<P>(&part.game, &for_losses)?;
        if is_lost(&lenient) || has_hit_a_limit(&lenient) {
            return Ok(lenient);
        }
        let room = part.envelope.iter().fold(part.inside.clone(), |room, envelope| room.intersection(envelope));
        let confined = solve::<P>(&part.game, &options_for(Frontier::Lost, Some(room)))?;
        if confined.verdict() == Verdict::Controllable || has_hit_a_limit(&confined) {
            return Ok(without_its_loss(confined, None));
        }
        let may_iterate_more = !is_at_limit && [lenient.stop(), confined.stop()].contains(&Some(Stop::Iterations));
        if may_iterate_more {
            iterations = iterations.saturating_mul(2);
        }
        let is_over = part.is_last && !may_iterate_more;
        let next = if is_over { Err(confined.stop().unwrap_or(Stop::Iterations)) } else { next_part()? };
        match next {
            Ok(next) => part = next,
            Err(stop) => return Ok(without_its_loss(confined, Some(stop))),
        }
    }
}

/// Whether an initial state is lost, at least within the envelope.
fn is_lost<P: Polyhedron>(outcome: &Outcome<P>) -> bool {
    outcome.verdict() == Verdict::Uncontrollable
        || matches!(outcome, Outcome::Stopped(partial) if partial.lost_within_envelope.is_some())
}

/// Whether a limit has ended a run that neither more iterations nor a larger part would get past.
fn has_hit_a_limit<P: Polyhedron>(outcome: &Outcome<P>) -> bool {
    outcome.stop().is_some_and(|stop| !matches!(stop, Stop::Iterations | Stop::Zeno))
}

/// A loss within a part is nothing that the user has asked about.
fn without_its_loss<P>(mut outcome: Outcome<P>, later_stop: Option<Stop>) -> Outcome<P> {
    if let Outcome::Stopped(partial) = &mut outcome {
        partial.stop = later_stop.or(partial.stop);
        partial.lost_within_envelope = None;
    }
    outcome
}
