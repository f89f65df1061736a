//! The ways in which a lost play ends.

use nnc_polyhedra::{BigRational, LinearExpr};

use crate::analysis::HaltCause;
use crate::model::{Game, Objective};

/// How the environment's play ends.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Finale {
    /// Its last state is unsafe.
    Unsafe,
    /// Time passes for ever outside the goal, and no command helps.
    #[non_exhaustive]
    WaitsForEver {
        /// Rates that the flow allows, to start with.
        first: Vec<BigRational>,
        /// The rates that they tend to. The flow may allow only those on the way there.
        limit: Vec<BigRational>,
    },
    /// Time stops: the environment need not jump, and no command helps.
    StopsTime,
    /// Invariants force the environment to jump for ever from the last state, while no time passes.
    ForcedLoop,
    /// From the last state on, a form rises without end whatever is commanded.
    #[non_exhaustive]
    Drifts {
        /// The form.
        form: LinearExpr,
        /// Its greatest safe value.
        bound: BigRational,
    },
    /// The last state is in the same convex set of losing states as the one after this many steps.
    Loops(usize),
}

impl Finale {
    /// Its name in JSON.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Unsafe => "unsafe",
            Self::WaitsForEver { .. } => "waits_for_ever",
            Self::StopsTime => "stops_time",
            Self::ForcedLoop => "forced_loop",
            Self::Drifts { .. } => "drifts",
            Self::Loops(_) => "loops",
        }
    }

    pub(crate) fn describe(&self, game: &Game, missed_goal: Option<usize>) -> String {
        let automaton = game.automaton();
        let goal = match missed_goal.filter(|_| game.goals().len() > 1) {
            Some(goal) => format!("goal {}", goal + 1),
            None => "the goal".to_owned(),
        };
        let place = if game.objective().ends_in_goal() { String::new() } else { format!(" outside {goal}") };
        let rates = |rates: &[BigRational]| {
            let each = automaton.variables().iter().zip(rates).map(|(name, rate)| format!("{name}' == {rate}"));
            each.collect::<Vec<_>>().join(" & ")
        };
        match self {
            Self::Unsafe => "this state is unsafe".to_owned(),
            Self::WaitsForEver { first, limit } if first == limit => {
                format!("the environment waits for ever{place}, at {}, and no command helps", rates(first))
            }
            Self::WaitsForEver { first, limit } => format!(
                "the environment waits for ever{place}, at rates that go from {} towards {}, and no command helps",
                rates(first),
                rates(limit)
            ),
            Self::StopsTime => format!(
                "the environment stops time: it cannot jump, and no command helps\n{}",
                HaltCause::Invariant.repairs()
            ),
            Self::ForcedLoop => format!("time stops: {}\n{}", HaltCause::Loop.describe(), HaltCause::Loop.repairs()),
            Self::Drifts { form, bound } => format!(
                "from here the environment keeps {} rising whatever is commanded, and no safe state has it above {bound}\n\
                 only infinitely many jumps in finite time would put that off",
                form.display(automaton.variables())
            ),
            Self::Loops(step) => {
                let start = if *step == 0 { "at the start".to_owned() } else { format!("after step {step}") };
                let result = match (game.objective(), missed_goal) {
                    (Objective::Stay, _) => "and the play never settles in the goal".to_owned(),
                    (Objective::Recur, Some(_)) => format!("on a round that misses {goal}"),
                    (Objective::Recur, None) => "and so keeps time from going on (Zeno)".to_owned(),
                    (Objective::Safety | Objective::Reach, _) => "and the goal is never reached".to_owned(),
                };
                format!("the play loops: the environment goes on as it did {start}, {result}")
            }
        }
    }
}
