//! How time can stop in a location.

use nnc_polyhedra::{BigRational, LinearExpr};

use super::Formula;

/// The states of a location from which the environment cannot let time go on. A play that stops time is lost.
///
/// They are worked out once, for the game that is asked about. The games that are made from it inherit them, although
/// those have invariants and jumps that are not the plant's.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Standstill {
    /// No time passes, and the environment has no jump. Only a command leads on.
    pub halted: Formula,
    /// The environment can neither get to a jump nor wait for ever, and time may run into one of the `open_ends`.
    pub blocked: Formula,
    /// Points that the invariant just lacks.
    pub open_ends: Formula,
    /// No time passes, and every jump of the environment leads to such a state.
    pub frozen: Formula,
    /// The frozen states from which it can jump for ever. It wins ties, so no command helps.
    pub looping: Formula,
    pub drift: Option<Drift>,
}

/// Why all states of a location lose once time must pass: a form rises without end, and is bounded where it is safe.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Drift {
    /// The locations of one group share the form, and no jump within it lowers that. Others lead to earlier groups.
    pub group: usize,
    pub form: LinearExpr,
    /// Its greatest safe value in the group.
    pub bound: BigRational,
    pub ascent: Ascent,
}

/// How the form of a [`Drift`] rises in one location.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ascent {
    /// No time passes here.
    Timeless,
    /// The environment keeps these rates, which keep the invariant wherever any do.
    Steered(Vec<BigRational>),
    /// The flow is affine, and in a safe state all its rates raise the form at least this fast.
    Inevitable(BigRational),
}

impl Default for Standstill {
    fn default() -> Self {
        let nowhere = Formula::truth(false);
        Self {
            halted: nowhere.clone(),
            blocked: nowhere.clone(),
            open_ends: nowhere.clone(),
            frozen: nowhere.clone(),
            looping: nowhere,
            drift: None,
        }
    }
}
