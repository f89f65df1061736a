//! From a game to another game, which records how it was made in its [provenance](crate::model::Game::provenance).

mod clock;
mod deadline;
mod delay;
mod memory;
mod pace;
mod positions;
mod timing;
mod until;

pub(crate) use deadline::with_deadline;
pub(crate) use memory::{VISIT_GAP, with_memory, with_visit_clock};
pub use timing::{Timing, TimingError};
pub(crate) use until::until;
