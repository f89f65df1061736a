//! What a guess hands to the proof. Nothing in it is trusted.

use nnc_polyhedra::LinearExpr;

/// A run by its choices. Each list of shares picks a point of a [`Choice`](super::choice::Choice).
pub(super) struct Outline {
    pub location: usize,
    /// The number of a convex part of the location's initial states.
    pub part: usize,
    pub shares: Vec<f64>,
    pub steps: Vec<Step>,
}

pub(super) enum Step {
    /// With a face, the wait ends just where that expression is zero, after about that duration.
    Wait {
        shares: Vec<f64>,
        duration: f64,
        face: Option<LinearExpr>,
    },
    Jump {
        edge: usize,
        shares: Vec<f64>,
    },
}
