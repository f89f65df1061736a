//! What a user should know about a result.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::formats::Diagnostic;

/// Something that is no error, but may make a result mean less than it seems to.
///
/// It travels with the result: into JSON, controllers, certificates, generated code and reports.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Warning {
    kind: WarningKind,
    message: String,
    #[serde(skip)]
    diagnostic: Option<Diagnostic>,
}

/// What a warning is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum WarningKind {
    /// Something in the model's text looks like a slip.
    Model,
    /// A command has several outcomes, and nobody said who picks.
    SeveralOutcomes,
    /// Time can stop, which a game as it is written counts as safe.
    TimeStops,
    /// The controller may win by acting infinitely often in finite time.
    Zeno,
    /// The environment may jump infinitely often in finite time, which keeps the play from a goal.
    EnvironmentZeno,
    /// The controller bears the errors of its sensors, but not the rounding of its readings too.
    Rounding,
}

impl Warning {
    #[doc(hidden)]
    pub fn new(kind: WarningKind, message: String) -> Self {
        Self { kind, message, diagnostic: None }
    }

    /// What it is about.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }

    /// What it says, perhaps on several lines.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Its place in the model's text, if it has one and was not read from a stored file.
    pub fn diagnostic(&self) -> Option<&Diagnostic> {
        self.diagnostic.as_ref()
    }

    /// Whether the controller might win only by stopping time, which no real one can.
    pub fn may_stop_time(&self) -> bool {
        matches!(self.kind, WarningKind::TimeStops | WarningKind::Zeno)
    }
}

impl From<Diagnostic> for Warning {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { kind: WarningKind::Model, message: diagnostic.message().to_owned(), diagnostic: Some(diagnostic) }
    }
}

/// As the program prints it, starting with `warning:`.
impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.diagnostic {
            Some(diagnostic) => diagnostic.fmt(out),
            None => write!(out, "warning: {}", self.message),
        }
    }
}
