//! The verdict of a game that is too large to build, from growing parts of it.
//!
//! Each part is solved twice. With its frontier safe, a loss is one of the whole game. With the controller kept off the
//! frontier, so is a win. A part may have no answer in any number of iterations, so they are limited, and
//! doubled whenever they run out.

use nnc_polyhedra::Polyhedron;

use super::{Options, Outcome, SolveError, Verdict, solve};
use crate::limits::Stop;
use crate::model::{Game, StateSet};

const FIRST_ITERATIONS: u64 = 8;

/// A game with a frontier on which nothing happens.
pub(crate) struct Part {
    pub(crate) game: Game,
    /// The states off the frontier.
    pub(crate) inside: StateSet,
    /// Whether no later part will have more locations.
    pub(crate) is_last: bool,
}

/// `next_part` gives ever larger parts. Its inner error is a limit that ends the run.
pub(crate) fn solve_in_parts<P: Polyhedron, E: From<SolveError>>(
    first: Part,
    next_part: &mut dyn FnMut() -> Result<Result<Part, Stop>, E>,
    options: &Options,
) -> Result<Outcome<P>, E> {
    let mut part = first;
    let mut iterations = FIRST_ITERATIONS;
    loop {
        let is_at_limit = options.budget.check_iteration(iterations) == Err(Stop::Iterations);
        let budget =
            if is_at_limit { options.budget.clone() } else { options.budget.clone().max_iterations(iterations) };
        let lenient = solve::<P>(&part.game, &Options { budget: budget.clone(), ..options.clone() })?;
        if lenient.verdict() == Verdict::Uncontrollable || has_hit_a_limit(&lenient) {
            return Ok(lenient);
        }
        let confined = solve::<P>(&part.game, &Options { budget, within: Some(part.inside), ..options.clone() })?;
        if confined.verdict() == Verdict::Controllable || has_hit_a_limit(&confined) {
            return Ok(confined);
        }
        let has_stopped = |outcome: &Outcome<P>| matches!(outcome, Outcome::Stopped(partial) if partial.stop.is_some());
        let may_iterate_more = !is_at_limit && (has_stopped(&lenient) || has_stopped(&confined));
        if may_iterate_more {
            iterations = iterations.saturating_mul(2);
        }
        let next = if part.is_last && !may_iterate_more { Err(Stop::Iterations) } else { next_part()? };
        match next {
            Ok(next) => part = next,
            Err(stop) => return Ok(stopped_by(confined, stop)),
        }
    }
}

/// Whether a limit other than that on iterations has ended a run.
fn has_hit_a_limit<P>(outcome: &Outcome<P>) -> bool {
    matches!(outcome, Outcome::Stopped(partial) if partial.stop.is_some_and(|stop| stop != Stop::Iterations))
}

/// A loss within a part is nothing that the user has asked about.
fn stopped_by<P>(mut outcome: Outcome<P>, stop: Stop) -> Outcome<P> {
    if let Outcome::Stopped(partial) = &mut outcome {
        partial.stop = Some(stop);
        partial.lost_within_envelope = None;
    }
    outcome
}
