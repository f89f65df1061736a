//! What a run on a game with a goal has beyond its outcome.

use std::fmt::{self, Display};

use nnc_polyhedra::{BigRational, Poly};

use crate::synthesis::{Options, Pursuit};

pub(super) struct Pursued {
    pub pursuit: Pursuit<Poly>,
    /// How to solve a variant of the game.
    pub options: Options,
    pub least: Option<LeastDeadline>,
}

/// The deadlines that the controller can meet from every initial state.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LeastDeadline {
    /// All longer deadlines are met. `None` if no deadline is known to be.
    pub bound: Option<BigRational>,
    /// Whether the bound itself is met.
    pub is_attained: bool,
    /// Whether all other deadlines are proved to be missed. If not, the run stopped early or kept to an envelope.
    pub is_exact: bool,
}

impl Display for LeastDeadline {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.bound, self.is_exact, self.is_attained) {
            (None, true, _) => write!(out, "none is met from every initial state"),
            (None, false, _) => write!(out, "none is known to be met"),
            (Some(bound), true, true) => write!(out, "{bound} is the least, and it is attained"),
            (Some(bound), true, false) => write!(out, "any above {bound} is met, but {bound} itself is not attained"),
            (Some(bound), false, true) => write!(out, "{bound} is met, and a shorter one may be"),
            (Some(bound), false, false) => write!(out, "any above {bound} is met, and a shorter one may be"),
        }
    }
}
