//! What a caller may override.

use nnc_polyhedra::BigRational;

use super::{Diagnostic, Limits};
use crate::model::{Objective, Outcomes};

/// Overrides of what the files say, and the limits. Each field is a flag of the command line.
///
/// ```
/// # use lha_model as lha_synth;
/// use lha_synth::formats::LoadOptions;
///
/// let mut options = LoadOptions::default();
/// options.forbidden = Some("level > 8".into());
/// options.set("top=10.5")?;
/// # Ok::<(), lha_synth::formats::Diagnostic>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct LoadOptions {
    /// `--controllable`: the controller's labels.
    pub controllable: Option<Vec<String>>,
    /// `--safe`: a set's name, a formula, or a list of `PATTERN & formula`.
    ///
    /// It replaces the files' set `safe`. What they forbid stays forbidden.
    pub safe: Option<String>,
    /// `--forbidden`, written like [`safe`](Self::safe). It replaces the files' set `forbidden` and a script's query.
    pub forbidden: Option<String>,
    /// `--objective`: what the controller has to achieve.
    pub objective: Option<Objective>,
    /// `--goal`: the goals, each written like [`safe`](Self::safe). If there is any, those of the files do not count.
    pub goals: Vec<String>,
    /// `--set`: names of constants, each with its new value as a constant expression.
    pub constants: Vec<(String, String)>,
    /// `--outcomes`: who picks the result of a command that has several.
    pub outcomes: Option<Outcomes>,
    /// `--system`: the automaton, composition or SpaceEx component to work on.
    pub system: Option<String>,
    /// `--as-written`: the paper's formulas alone. See [`Game::as_written`](crate::model::Game::as_written). Slips only
    /// warn, too.
    pub as_written: bool,
    /// The `--max-…` flags.
    pub limits: Limits,
    /// A problem with cells sets this. Nothing else could tell that the automaton then allows more than the model.
    #[doc(hidden)]
    pub keeps_affine_flows: bool,
    /// The one of the constants that `--threshold` names.
    pub(crate) varied: Option<String>,
}

impl LoadOptions {
    /// Overrides a constant, given as `NAME=VALUE`.
    ///
    /// # Errors
    /// If there is no `=`.
    pub fn set(&mut self, assignment: &str) -> Result<&mut Self, Diagnostic> {
        let malformed = || Diagnostic::error(format!("`--set` takes NAME=VALUE, not `{assignment}`"));
        let (name, value) = assignment.split_once('=').ok_or_else(malformed)?;
        self.constants.push((name.trim().to_owned(), value.to_owned()));
        Ok(self)
    }

    /// The options of one solve in the search for a threshold.
    #[doc(hidden)]
    pub fn varying(&self, constant: &str, value: &BigRational) -> Self {
        let mut options = Self { varied: Some(constant.to_owned()), ..self.clone() };
        options.constants.push((constant.to_owned(), value.to_string()));
        options
    }

    /// Whether an option is the name of this set.
    #[doc(hidden)]
    pub fn names_set(&self, name: &str) -> bool {
        self.safe.iter().chain(&self.forbidden).chain(&self.goals).any(|text| text.trim() == name)
    }

    /// The flag that gives a constant its value.
    pub(crate) fn flag_for(&self, constant: &str) -> &'static str {
        if self.varied.as_deref() == Some(constant) { "--threshold" } else { "--set" }
    }
}

pub(crate) fn outcomes_named(word: &str) -> Result<Outcomes, Diagnostic> {
    let found = Outcomes::ALL.iter().copied().find(|outcomes| outcomes.name() == word);
    found.ok_or_else(|| Diagnostic::error(format!("the outcomes are `chosen` or `adversarial`, not `{word}`")))
}
