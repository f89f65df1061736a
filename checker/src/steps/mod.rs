//! Sampled games in steps of whole periods: a strategy for either side, and the rules that prove it.
//!
//! All that is stored is whole numbers, which count the small steps of a [`Frame`].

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
