//! Limits, progress and threads for computations that may not end.

mod budget;
mod interrupt;
mod memory;
mod system;
mod workers;

pub use lha_model::model::Stop;

pub use self::budget::{Alarm, Budget, Progress};
pub use self::system::resident_bytes;
pub(crate) use self::workers::Workers;
