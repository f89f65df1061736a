//! Sampled games in steps of whole periods: a strategy for either side, and the rules that prove it.
//!
//! All that is stored is whole numbers, which count the small steps of a [`Frame`].
//!
//! A strategy's memory is a *phase*. In each location a phase has a convex set that holds the true state, and a tree
//! from readings to moves. For each leaf and move, the certificate proves that the command is enabled, that all is safe
//! until the next decision, that time passes, and that the next phase holds the state and answers each of its readings.
//! With a goal, ranks fall.
//!
//! - **The enclosure** of a period comes from the model, in exact arithmetic: the series of the matrix exponential with
//!   its remainder, and for each part of the period three maps whose convex hull holds every trajectory. The
//!   certificate gives only a domain and a precision.
//! - **Jumps of the environment and invariants that bind** have no closed form. Bounds then move at constant rates
//!   through the period. That is exact for constant rates. For an affine flow it costs room, and a law is then seldom
//!   confirmed. A delay is such a jump.
//! - **z3** decides the obligations. Only inequalities that follow from a polytope are decided by the checker, as exact
//!   sums of its sides, since z3 takes minutes over those.

mod frame;
mod law;
mod proof;
mod refutation;
pub(crate) mod rules;
mod span;
mod strategy;

pub use self::frame::Frame;
pub use self::law::{ControlLaw, Stage, Stretch};
pub use self::proof::{Leg, MOMENTS, Reply, Route, Snare, StepProof, Trap, Win, faces};
pub use self::refutation::{Reason, Refutation, Siege};
pub use self::span::{Cuboid, Shape, Side, Span};
pub use self::strategy::{Duty, Move, Node, Rule, Station, Strategy};
