//! One period of a sampled game as a step: where a flow leads in a given time, and by which way.
//!
//! All but the [`simplex`] is exact rational arithmetic that errs outward, so a proof may rest on it.

mod ball;
mod enclosure;
mod exponential;
mod flow;
mod interval;
mod leap;
mod plant;
pub mod simplex;
mod steered;
mod tube;

pub use self::ball::{Ball, Matrix};
pub use self::enclosure::Enclosure;
pub use self::exponential::exponential;
pub use self::flow::LinearFlow;
pub use self::interval::Interval;
pub use self::leap::Leap;
pub use self::plant::{Order, SampledPlant, Site};
pub use self::steered::SteeredPlant;
pub use self::tube::{Accuracy, Tube};
