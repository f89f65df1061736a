//! Limits, progress and threads for computations that may not end.

mod budget;
mod interrupt;
mod memory;
mod system;
mod workers;

pub use budget::{Alarm, Budget, Progress, Stop};
pub use system::resident_bytes;
pub(crate) use workers::Workers;
