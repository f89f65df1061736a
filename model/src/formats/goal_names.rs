//! The names of goals and objectives in a model.

use super::reading::Result;
use super::slips::{Slip, SlipKind};
use super::{Diagnostic, Span};
use crate::model::Objective;

pub(super) fn objective_named(word: &str) -> Result<Objective> {
    Objective::named(word).ok_or_else(|| {
        Diagnostic::error(format!("the objective is `safety`, `reach`, `stay` or `recur`, not `{word}`"))
            .suggesting(word, Objective::ALL.iter().map(|objective| objective.name()))
    })
}

/// The name of the goal at a position: `goal`, `goal2`, `goal3` and so on.
pub fn goal_name(position: usize) -> String {
    if position == 0 { "goal".to_owned() } else { format!("goal{}", position + 1) }
}

/// Whether a name is `goal`, perhaps with a number.
pub(super) fn is_goal_name(name: &str) -> bool {
    name.strip_prefix("goal").is_some_and(|number| number.bytes().all(|byte| byte.is_ascii_digit()))
}

/// The slip of a goal that plays no part. `used` is the number of those that do.
pub(super) fn unused_goal(name: &str, span: &Span, objective: Objective, used: usize) -> Slip {
    let help = match objective {
        Objective::Safety => "add `--objective reach`, `stay` or `recur`, or state `objective` in the model".to_owned(),
        Objective::Recur => format!("the goals are numbered without a gap, and `{}` is missing", goal_name(used)),
        Objective::Reach | Objective::Stay => {
            "only the set `goal` counts; `recur` is the objective with several".to_owned()
        }
    };
    let message = format!("the objective is {objective}, which does not use the goal `{name}`");
    Slip::new(SlipKind::UnusedSet, name, span, message).with_help(help)
}
