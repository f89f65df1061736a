//! Limits, progress and threads for computations that may not end.

mod budget;
mod interrupt;
mod memory;
mod workers;

pub use budget::{Budget, Progress, Stop};
pub use memory::resident_bytes;
pub(crate) use workers::Workers;
