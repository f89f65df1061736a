//! The question that a verifier is asked.

use super::{Automaton, StateSet};

/// Whether an automaton can reach some states, with nobody in control.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SafetyProblem {
    /// The automaton.
    pub automaton: Automaton,
    /// The states that it should not reach. They are not cut by the invariants.
    pub unsafe_states: StateSet,
}
