//! The answer to a game.

/// Whether the controller wins from every initial state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// It does.
    Controllable,
    /// Some initial state is lost.
    Uncontrollable,
    /// The run stopped before either was proved.
    Unknown,
}

impl Verdict {
    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Controllable => "controllable",
            Self::Uncontrollable => "uncontrollable",
            Self::Unknown => "unknown",
        }
    }
}
