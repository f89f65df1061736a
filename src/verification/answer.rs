//! What a verifier answers.

use crate::geometry::Run;
use crate::limits::Stop;

/// How a model was proved safe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The exact reachable set has no unsafe state.
    Forward,
    /// The exact set of states that can reach an unsafe one has no initial state.
    Backward,
    /// A convex set around each location's reachable states has no unsafe state.
    Hulls,
    /// A few components of a network, or its locations without their values, reach no unsafe state.
    Abstraction,
}

impl Method {
    /// One lower-case word for it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Forward => "forward",
            Self::Backward => "backward",
            Self::Hulls => "hulls",
            Self::Abstraction => "abstraction",
        }
    }
}

/// Whether an unsafe state can be reached.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// None can.
    Safe(Method),
    /// This run leads from an initial state to an unsafe one. It has been replayed on the model. Of an affine
    /// plant it has [rounded numbers](crate::Verified::drives), and the true run has been proved by enclosure.
    Unsafe(Run),
    /// A limit came first.
    Unknown(Stop),
}

/// Why a question about reachability has no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum VerifyError {
    /// Every property would hold vacuously.
    #[error("the initial set is empty: no initial state satisfies its location's invariant")]
    NoInitialState,
    /// The set has other locations or more variables than the automaton.
    #[error("the unsafe set belongs to another automaton")]
    ForeignSet,
    /// A run that was found did not pass the independent replay. This is a fault in lha-synth.
    #[error("internal error: the run to an unsafe state does not replay on the model: {0}")]
    Replay(String),
}
