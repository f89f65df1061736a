//! Choosing the objective and its goals from the options and the files.

use super::aim::Aim;
use super::problem::{Chooser, named_set, option_set};
use super::reading::Result;
use super::slips::{Slip, SlipKind};
use super::stated::Stated;
use super::system::System;
use super::{Diagnostic, Format, Source, Span};
use crate::model::Objective;

pub(super) fn objective_named(word: &str) -> Result<Objective> {
    Objective::named(word).ok_or_else(|| {
        Diagnostic::error(format!("the objective is `safety`, `reach`, `stay` or `recur`, not `{word}`"))
            .suggesting(word, Objective::ALL.iter().map(|objective| objective.name()))
    })
}

/// The name of the goal at a position: `goal`, `goal2`, `goal3` and so on.
pub(crate) fn goal_name(position: usize) -> String {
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
        _ => "only the set `goal` counts; `recur` is the objective with several".to_owned(),
    };
    let message = format!("the objective is {objective}, which does not use the goal `{name}`");
    Slip::new(SlipKind::UnusedSet, name, span, message).with_help(help)
}

impl Chooser<'_> {
    pub(super) fn aim(&self, system: &System) -> Result<Aim> {
        let stated = self.names.objective.as_ref().map(|(objective, _)| *objective);
        let objective = self.options.objective.or(stated).unwrap_or_default();
        let goals = match self.options.goals.is_empty() {
            true => self.goals_by_names(objective, system),
            false => Ok(self.goals_by_options(objective, system)?),
        };
        Ok(Aim::new(objective, goals))
    }

    fn goals_by_options(&self, objective: Objective, system: &System) -> Result<Vec<Stated>> {
        if self.options.goals.len() > objective.most_goals() {
            let (fault, help) = match objective {
                Objective::Safety => ("uses no `--goal`", "add `--objective reach`, `stay` or `recur`"),
                _ => (
                    "takes one `--goal`",
                    "join the sets with `&` to ask for all at once, or visit each in turn with `--objective recur`",
                ),
            };
            return Err(Diagnostic::error(format!("the objective is {objective}, which {fault}")).with_help(help));
        }
        let read = |text: &String| {
            let source = Source::new("--goal", text);
            self.reading.admit(&source)?;
            option_set(&source, system, self.names, self.format, self.reading)
        };
        self.options.goals.iter().map(read).collect()
    }

    fn goals_by_names(&self, objective: Objective, system: &System) -> Result<Vec<Stated>> {
        let mut goals = Vec::new();
        while goals.len() < objective.most_goals()
            && let Some(goal) = named_set(&goal_name(goals.len()), system, self.names)?
        {
            goals.push(goal);
        }
        // An option that overrides the model's objective is expected to leave goals over.
        if self.options.objective.is_none() || objective == Objective::Recur {
            self.report_unused_goals(objective, goals.len());
        }
        if goals.is_empty() && !objective.is_safety() {
            return Err(self.missing_goal(objective, system));
        }
        Ok(goals)
    }

    fn report_unused_goals(&self, objective: Objective, used: usize) {
        let is_safety_stated = objective.is_safety() && self.names.objective.is_some();
        for (name, set) in self.names.sets.iter().filter(|(name, set)| is_goal_name(name) && !set.is_used()) {
            if !self.options.names_set(name) && (0..used).all(|position| goal_name(position) != *name) {
                self.reading.report(unused_goal(name, &set.span, objective, used).easing(!is_safety_stated));
            }
        }
    }

    fn missing_goal(&self, objective: Objective, system: &System) -> Diagnostic {
        let example = match self.format {
            Format::Phaver => format!("goal = {}.{{ $ & x > 1 }};", system.composition.name),
            Format::SpaceEx => "goal = \"x > 1\"".to_owned(),
        };
        let error = Diagnostic::error(format!("the objective is {objective}, but nothing says what the goal is"))
            .with_help(format!("add a line like `{example}`, or pass `--goal`"));
        match &self.names.objective {
            Some((_, span)) if self.options.objective.is_none() => error.at(span),
            _ => error,
        }
    }
}
