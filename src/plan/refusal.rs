//! Settings that do not go together.

use std::fmt::Display;

/// Why some settings do not fit each other, the model or this build.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Refusal(String);

impl Refusal {
    pub(crate) fn new(cause: impl Display) -> Self {
        Self(cause.to_string())
    }

    pub(crate) fn no_ppl() -> Self {
        Self::new("this needs PPL, and lha-synth was built without its `ppl` feature")
    }
}
