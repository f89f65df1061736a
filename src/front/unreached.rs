//! The parts of a model that no play reaches.

use std::fmt;

use serde_json::{Value, json};

use super::Problem;
use crate::error::Result;
use crate::formats::{Origin, Span};
use crate::verification::is_used;

/// A location or a jump, as a component has it, that no play was found to reach.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Unreached {
    /// The automaton that has it.
    pub component: String,
    /// The location, or the source of the jump.
    pub location: String,
    /// For a jump, its label, unless it is silent, and its target.
    pub jump: Option<(Option<String>, String)>,
    /// Where it is written.
    pub span: Span,
    /// Whether it is proved that no play reaches it. If not, the search for one has given up.
    pub is_proved: bool,
}

impl Problem {
    /// `info --unreached`: the locations that no play enters and the jumps that none takes, whatever the controller does.
    ///
    /// # Errors
    /// If the model cannot be read or has no initial state, or a limit is reached.
    pub fn unreached(&self) -> Result<Vec<Unreached>> {
        let (plan, document) = (self.plan()?, self.document()?);
        let (automaton, origins) = (document.automaton()?, document.origins()?);
        let questions: Vec<_> = origins.iter().map(|origin| &origin.uses).collect();
        let answers = self
            .requests
            .run(|budget| Ok(is_used(automaton, &questions, budget).map_err(|error| plan.unverifiable(error))??))?;
        let unreached = |(Origin { component, location, jump, span, .. }, answer): (Origin, Option<bool>)| {
            (answer != Some(true)).then_some(Unreached { component, location, jump, span, is_proved: answer.is_some() })
        };
        Ok(origins.into_iter().zip(answers).filter_map(unreached).collect())
    }
}

impl Unreached {
    /// Its entry in what `info --unreached --json` prints.
    pub fn json(&self) -> Value {
        let jump = self.jump.as_ref().map(|(label, target)| json!({ "label": label, "target": target }));
        json!({
            "component": self.component, "location": self.location, "jump": jump,
            "file": self.span.source().name(), "line": self.span.line(), "proved": self.is_proved,
        })
    }
}

impl fmt::Display for Unreached {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { component, location, span, .. } = self;
        match &self.jump {
            None => write!(out, "{component}: location {location}")?,
            Some((None, target)) => write!(out, "{component}: jump from {location} to {target}")?,
            Some((Some(label), target)) => write!(out, "{component}: jump {label} from {location} to {target}")?,
        }
        write!(out, " ({span})")
    }
}
