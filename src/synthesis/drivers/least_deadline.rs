//! The least deadline of a reach game.

use nnc_polyhedra::{BigRational, Poly};

use crate::Backend;
use crate::limits::Stop;
use crate::model::Game;
use crate::synthesis::reductions::{Keeps, Reduction};
use crate::synthesis::{LeastDeadline, Options, Outcome, SolveError};
use crate::transform::with_deadline;

/// The outcome for the least deadline, or for one that is `slack` above the bound if that is not attained.
pub(crate) fn solve_for_least_deadline(
    unhurried: &Game,
    slack: BigRational,
    backend: Backend,
    options: &Options,
) -> Result<Outcome<Poly>, SolveError> {
    let timed = |time: Option<&BigRational>| with_deadline(unhurried, time).expect("the plan has given it a deadline");
    let at_all = backend.solve(unhurried, &Options { from_initial: true, ..options.without_checkpoints() })?;
    if !at_all.has_region() && at_all.stop != Some(Stop::Iterations) {
        let is_exact = options.within.is_none() && at_all.stop.is_none();
        return Ok(Outcome { least_deadline: Some(LeastDeadline { is_exact, ..LeastDeadline::NONE }), ..at_all });
    }
    let mut outcome = backend.solve(&timed(None), &Options { slack: Some(slack.clone()), ..options.clone() })?;
    Ok(match outcome.least_deadline.get_or_insert(LeastDeadline::NONE).deadline(&slack) {
        Some(chosen) => Reduction::of(&timed(Some(&chosen)), Keeps::Both).lift(outcome, &options.budget),
        None => outcome,
    })
}
