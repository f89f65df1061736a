//! Reachability: what an automaton can do with nobody in control.

mod answer;
mod cells;
mod hulls;
mod liveness;
pub(crate) mod network;
mod portfolio;
mod problem;
mod real;
mod reduction;
mod search;
#[cfg(test)]
mod tests;
mod usage;

use nnc_polyhedra::Polyhedron;

pub use self::answer::{Answer, Method, VerifyError};
pub(crate) use self::cells::{AnswerOnCells, CellVerifier};
pub(crate) use self::hulls::Hulls;
use self::problem::Goal;
pub use self::real::Drive;
pub(crate) use self::real::RealRun;
use self::reduction::Pruning;
use self::search::{Direction, Exploration, Status};
pub(crate) use self::usage::is_used;
use crate::geometry::{Plant, Run, States};
use crate::limits::{Budget, Stop};
use crate::model::{Automaton, StateSet};

/// Decides whether an unsafe state can be reached, on the back end `P`. The answer is exact.
///
/// The problem is undecidable, so without a limit in the budget this may not return. The limit on iterations bounds
/// the number of jumps that the searches look at.
///
/// ```
/// use lha_synth::limits::Budget;
/// use lha_synth::model::{AutomatonBuilder, StateSet};
/// use lha_synth::polyhedra::Poly;
/// use lha_synth::reach::{Answer, verify};
///
/// let mut tank = AutomatonBuilder::new("tank");
/// let level = tank.variable("level");
/// let fill = tank.location("fill", level.less_than(8), [level.equals(1)]);
/// tank.initially(fill, level.equals(0));
/// let tank = tank.build()?;
///
/// let answer = |limit| verify::<Poly>(&tank, &StateSet::everywhere(1, level.at_least(limit)), &Budget::default());
/// assert!(matches!(answer(8)?, Answer::Safe(_)));
/// assert!(matches!(answer(7)?, Answer::Unsafe(_)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If there is no initial state, or the set does not fit the automaton.
pub fn verify<P: Polyhedron>(
    automaton: &Automaton,
    unsafe_states: &StateSet,
    budget: &Budget,
) -> Result<Answer, VerifyError> {
    let answer = verify_while::<P>(automaton, unsafe_states, budget, &mut |_| true)?;
    Ok(answer.expect("nothing has told it to give up"))
}

/// Verifies for as long as `may_go_on` agrees to the work that will have been done after the next step.
pub(crate) fn verify_while<P: Polyhedron>(
    automaton: &Automaton,
    unsafe_states: &StateSet,
    budget: &Budget,
    may_go_on: &mut dyn FnMut(u64) -> bool,
) -> Result<Option<Answer>, VerifyError> {
    automaton.with_initial(unsafe_states.clone()).map_err(|_| VerifyError::ForeignSet)?;
    let plant = Plant::<P>::new(automaton);
    let initial = plant.initial_states();
    if initial.is_empty() {
        return Err(VerifyError::NoInitialState);
    }
    let reduction = Pruning::new(&plant, &initial, unsafe_states);
    let mut answer = match reduction.as_ref().map(|reduction| Plant::<P>::new(&reduction.automaton)) {
        Some(reduced) => portfolio::decide(&reduced, &reduced.initial_states(), unsafe_states, budget, may_go_on),
        None => portfolio::decide(&plant, &initial, unsafe_states, budget, may_go_on),
    };
    if let Some(Answer::Unsafe(run)) = &mut answer {
        if let Some(reduction) = reduction {
            let lost = || VerifyError::Replay("its dead variables can be given no values".to_owned());
            *run = reduction.restore(&plant, &initial, run).ok_or_else(lost)?;
        }
        check_run(automaton, unsafe_states, run)?;
    }
    Ok(answer)
}

/// Replays a run from an initial state to an unsafe one on the model's formulas.
fn check_run(automaton: &Automaton, unsafe_states: &StateSet, run: &Run) -> Result<(), VerifyError> {
    run.replay(automaton).map_err(|error| VerifyError::Replay(error.to_string()))?;
    let (start, end) = (&run.start, run.end());
    if !automaton.initial().contains(start.location, &start.values)
        || !unsafe_states.contains(end.location, &end.values)
    {
        return Err(VerifyError::Replay("it does not join an initial state to an unsafe one".to_owned()));
    }
    Ok(())
}

/// Exactly the states that can be reached from the initial ones.
///
/// # Errors
/// The limit that was reached before the set was complete.
pub fn reachable<P: Polyhedron>(automaton: &Automaton, budget: &Budget) -> Result<States<P>, Stop> {
    explore(automaton, None, budget)
}

/// The reachable states, or only those that are found up to the first one in `until`.
pub(crate) fn explore<P: Polyhedron>(
    automaton: &Automaton,
    until: Option<&StateSet>,
    budget: &Budget,
) -> Result<States<P>, Stop> {
    let (plant, goal) = (Plant::new(automaton), until.map(Goal::new));
    let mut search = Exploration::new(&plant, Direction::Forward, automaton.initial(), goal.as_ref());
    while let Status::Running = search.step(budget)? {
        budget.report(|| search.progress());
    }
    Ok(search.states())
}
