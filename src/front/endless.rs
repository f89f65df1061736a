//! Explaining the loss of an objective that asks something of the whole future: stay and recurrence.

use nnc_polyhedra::Poly;

use super::{Result, Solved};
use crate::analysis::{
    Explanation, Finale, check_is_lost, explain, explain_evasion, explain_unsettled, explain_unvisited,
};
use crate::geometry::State;
use crate::limits::Budget;
use crate::model::Objective;
use crate::synthesis::{Manner, Options, Verdict, pursue, solve};

impl Solved {
    pub(super) fn explain_endless(&self, state: &State, budget: &Budget) -> Result<Explanation> {
        check_is_lost(self.outcome(), state)?;
        if let Some(explanation) = self.explain_by_a_part(state, budget)? {
            return Ok(explanation);
        }
        // The solver has shown that these iterations end, perhaps over several runs.
        let budget = budget.clone().max_iterations(u64::MAX);
        if self.game().objective() == Objective::Stay {
            return Ok(explain_unsettled(self.outcome(), state, &budget)?);
        }
        let from_initial = self.found.pursued.as_ref().is_some_and(|pursued| pursued.options.from_initial);
        let options = Options { budget: budget.clone(), from_initial, ..Options::default() };
        Ok(explain_unvisited(self.game(), state, &options, &self.variant_budget(&budget))?)
    }

    /// The plainest reason, if it holds: safety alone is lost, or the first visit to a goal.
    fn explain_by_a_part(&self, state: &State, budget: &Budget) -> Result<Option<Explanation>> {
        let game = state.as_start_of(self.game());
        let options = Options {
            budget: self.variant_budget(budget),
            from_initial: true,
            wants_only_losses: true,
            ..Options::default()
        };
        let safety = solve::<Poly>(&game.with_objective(Objective::Safety, [])?, &options)?;
        if safety.verdict() == Verdict::Uncontrollable {
            return Ok(Some(explain(&safety, state, budget)?));
        }
        for (position, goal) in game.goals().iter().enumerate() {
            let first_visit = game.with_objective(Objective::Reach, [goal.clone()])?;
            let outcome = pursue::<Poly>(&first_visit, &options, Manner::default())?.0.outcome(&first_visit, false);
            if outcome.verdict() == Verdict::Uncontrollable {
                let mut explanation = explain_evasion(&outcome, state, budget)?;
                let goes_on = explanation.finale != Finale::Unsafe;
                explanation.missed_goal = (goes_on && game.objective() == Objective::Recur).then_some(position);
                return Ok(Some(explanation));
            }
        }
        budget.check()?;
        Ok(None)
    }
}
