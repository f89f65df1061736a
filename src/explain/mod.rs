//! Why a state loses: a play that the environment wins, in exact numbers and in words.

mod approach;
mod confusion;
mod endless;
mod evasion;
mod explanation;
mod finale;
mod halt;
mod overpowered;
mod resistance;
mod rounds;
mod safety;
mod snared;
mod stages;
pub(crate) mod story;
mod stretch;
mod unsettled;
mod unvisited;
mod walls;

use nnc_polyhedra::Poly;

pub use self::confusion::{Confusion, Risk};
use self::endless::plainest_or;
use self::evasion::explain_evasion;
pub use self::explanation::{ExplainError, Explanation, Failure, Objection};
pub use self::finale::Finale;
pub use self::halt::{Halt, HaltCause};
use self::safety::explain_unsafety;
use self::unsettled::explain_unsettled;
use self::unvisited::explain_unvisited;
pub(crate) use self::walls::at_walls;
use crate::error::Result;
use crate::geometry::State;
use crate::model::Objective;
use crate::synthesis::sampled::InSteps;
use crate::synthesis::steering::Steered;
use crate::synthesis::{Options, Outcome};

/// How the environment wins from a state that an outcome, or else its cells, are known to lose.
pub(crate) fn explain(outcome: &Outcome<Poly>, state: &State, options: &Options) -> Result<Explanation> {
    let budget = &options.budget;
    match outcome.steered.as_deref() {
        Some(Steered::Lost(why)) => return Ok(overpowered::explain_overpowered(outcome.game(), why, state, budget)?),
        Some(Steered::Won(_)) => return Err(ExplainError::NotLost.into()),
        None => {}
    }
    match outcome.steps.as_deref() {
        Some(InSteps::Lost(board, loss)) => return Ok(snared::explain_snared(board, loss, state)?),
        Some(InSteps::Won(_)) => return Err(ExplainError::NotLost.into()),
        None => {}
    }
    if let Some(safety) = &outcome.stand_in {
        let mut explanation = explain_unsafety(safety, state, budget)?;
        // The safety game of a deadline has a command of its own, to end the play in the goal.
        let labels = outcome.game().automaton().labels().len();
        explanation.objections.iter_mut().for_each(|step| step.retain(|objection| objection.label < labels));
        return Ok(explanation);
    }
    // The solver has shown that these iterations end, perhaps over several runs.
    let again = Options { budget: budget.clone().max_iterations(u64::MAX), ..options.clone() };
    match outcome.game().objective() {
        Objective::Safety => Ok(explain_unsafety(outcome, state, budget)?),
        Objective::Reach => Ok(explain_evasion(outcome, state, budget)?),
        Objective::Stay => plainest_or(outcome, state, budget, || explain_unsettled(outcome, state, &again.budget)),
        Objective::Recur => plainest_or(outcome, state, budget, || {
            explain_unvisited(outcome.game(), state, &again, &outcome.variant_budget(&again.budget))
        }),
    }
}
