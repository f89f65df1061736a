//! Sets that were meant to count, and that their name keeps out of the game.

use super::{Slip, SlipKind};
use crate::formats::chooser::{Chooser, Question};
use crate::formats::diagnostic::is_near;
use crate::formats::goal_names::is_goal_name;
use crate::formats::script::Replacement;
use crate::formats::{LoadOptions, Span, goal_name};
use crate::model::Objective;

/// A set that counts by its name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Demand {
    Safe,
    Forbidden,
    Goal,
}

impl Demand {
    fn name(self) -> &'static str {
        match self {
            Self::Safe => "safe",
            Self::Forbidden => "forbidden",
            Self::Goal => "goal",
        }
    }

    /// An option chooses among the sets of a file, which is then expected to have others.
    pub(crate) fn is_overridden(self, options: &LoadOptions) -> bool {
        match self {
            Self::Safe => options.safe.is_some(),
            Self::Forbidden => options.forbidden.is_some(),
            Self::Goal => !options.goals.is_empty() || options.objective == Some(Objective::Safety),
        }
    }

    /// The slip of something that has a name like this one's, and no effect.
    pub(crate) fn missed_by(self, name: &str, span: &Span, message: String) -> Slip {
        let help = match self {
            Self::Safe => "only `safe` counts by its name: call it so, and join several demands in it with `&`",
            Self::Forbidden => "only `forbidden` counts by its name: call it so, and list all that is unsafe in it",
            Self::Goal => "only `goal`, `goal2` and so on count by their name, and only with an objective",
        };
        Slip::new(SlipKind::UnusedSet, name, span, message).with_help(help)
    }
}

/// What a set of this name was probably meant to be.
pub(crate) fn resembled_demand(name: &str) -> Option<Demand> {
    let lower = name.to_lowercase();
    if is_near(name, "forbidden") || lower.contains("forbid") || lower.contains("unsafe") {
        return Some(Demand::Forbidden);
    }
    [Demand::Safe, Demand::Goal]
        .into_iter()
        .find(|demand| is_near(name, demand.name()) || lower.contains(demand.name()))
}

pub(super) fn check(chooser: &Chooser, problem: &Question) {
    let Chooser { options, names, reading, .. } = *chooser;
    let counted_goals = if options.goals.is_empty() { problem.aim.stated().len() } else { 0 };
    let counts = |name: &str| {
        options.names_set(name)
            || [Demand::Safe, Demand::Forbidden].iter().any(|it| it.name() == name && !it.is_overridden(options))
            || (0..counted_goals).any(|position| goal_name(position) == name)
    };
    for Replacement { name, earlier, later } in names.replacements.iter().filter(|it| counts(&it.name)) {
        let message = format!("this replaces the set `{name}`, which nothing has used");
        let help = format!("it was defined at {earlier}; only the last definition counts, so write both in one");
        reading.report(Slip::new(SlipKind::Replaced, name, later, message).with_help(help));
    }
    for (name, set) in names.sets.iter().filter(|(name, set)| set.stated.is_some() && !set.is_used() && !counts(name)) {
        // Goals that are left over are reported with the objective.
        let demand = resembled_demand(name).filter(|demand| !demand.is_overridden(options) && !is_goal_name(name));
        if let Some(demand) = demand {
            reading.report(demand.missed_by(name, &set.span, format!("the set `{name}` is never used")));
        }
    }
}
