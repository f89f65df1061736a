//! Choosing the objective and its goals from the options and the files.

use super::aim::Aim;
use super::chooser::Chooser;
use super::goal_names::{is_goal_name, unused_goal};
use super::problem::{named_set, option_set};
use super::reading::Result;
use super::stated::Stated;
use super::system::System;
use super::{Diagnostic, Format, Source, goal_name};
use crate::model::Objective;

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
                Objective::Reach | Objective::Stay | Objective::Recur => (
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
            && let Some(goal) = named_set(&self.goal_set(goals.len()), system, self.names)?
        {
            goals.push(goal);
        }
        // An option that overrides the model's objective is expected to leave goals over.
        if self.options.objective.is_none() || objective.revisits() {
            self.report_unused_goals(objective, goals.len());
        }
        if goals.is_empty() && !objective.is_safety() {
            return Err(self.missing_goal(objective, system));
        }
        Ok(goals)
    }

    /// The name of the set that is the goal at a position. A loop can only call the first `goal1`.
    fn goal_set(&self, position: usize) -> String {
        let is_numbered =
            position == 0 && !self.names.sets.contains_key("goal") && self.names.sets.contains_key("goal1");
        if is_numbered { "goal1".to_owned() } else { goal_name(position) }
    }

    fn report_unused_goals(&self, objective: Objective, used: usize) {
        let is_safety_stated = objective.is_safety() && self.names.objective.is_some();
        for (name, set) in self.names.sets.iter().filter(|(name, set)| is_goal_name(name) && !set.is_used()) {
            if !self.options.names_set(name) && (0..used).all(|position| self.goal_set(position) != *name) {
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
