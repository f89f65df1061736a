//! What the drivers add to an outcome.

use std::fmt::{self, Display};

use nnc_polyhedra::BigRational;

use crate::geometry::State;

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

/// The cells on which a result was found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cells {
    /// Their number.
    pub count: usize,
    /// How many partitions were tried.
    pub attempts: usize,
    /// An initial state that loses at the cells' rates, if there is one. The plant itself may win from it.
    pub lost_state: Option<State>,
    /// Whether refining ended because the plays from that state follow the plant closely. That proves nothing.
    pub is_loss_likely: bool,
}

impl LeastDeadline {
    pub(crate) const NONE: Self = Self { bound: None, is_attained: false, is_exact: false };

    /// The least of the deadlines, or else one that is `slack` above the bound.
    pub(crate) fn deadline(&self, slack: &BigRational) -> Option<BigRational> {
        self.bound.as_ref().map(|bound| if self.is_attained { bound.clone() } else { bound + slack })
    }
}
