//! The plainest reasons to lose an objective that asks something of the whole future.

use nnc_polyhedra::Poly;

use super::evasion::explain_evasion;
use super::explanation::check_is_lost;
use super::safety::explain_unsafety;
use super::{ExplainError, Explanation, Finale};
use crate::error::Result;
use crate::geometry::State;
use crate::limits::Budget;
use crate::model::Objective;
use crate::synthesis::{Options, Outcome, Verdict, solve};

/// Shows that safety alone is lost, or the first visit to a goal. Only if neither is does it ask `otherwise`.
pub(super) fn plainest_or(
    outcome: &Outcome<Poly>,
    state: &State,
    budget: &Budget,
    otherwise: impl FnOnce() -> Result<Explanation, ExplainError>,
) -> Result<Explanation> {
    check_is_lost(outcome, state)?;
    let game = state.as_start_of(outcome.game());
    let options = Options {
        budget: outcome.variant_budget(budget),
        from_initial: true,
        wants_only_losses: true,
        ..Options::default()
    };
    let safety = solve::<Poly>(&game.with_objective(Objective::Safety, [])?, &options)?;
    if safety.verdict() == Verdict::Uncontrollable {
        return Ok(explain_unsafety(&safety, state, budget)?);
    }
    for (position, goal) in game.goals().iter().enumerate() {
        let first_visit = solve::<Poly>(&game.with_objective(Objective::Reach, [goal.clone()])?, &options)?;
        if first_visit.verdict() == Verdict::Uncontrollable {
            let mut explanation = explain_evasion(&first_visit, state, budget)?;
            let goes_on = explanation.finale != Finale::Unsafe;
            explanation.missed_goal = (goes_on && game.objective().revisits()).then_some(position);
            return Ok(explanation);
        }
    }
    budget.check()?;
    Ok(otherwise()?)
}
