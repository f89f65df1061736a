//! Loops that solve game after game: on finer cells, on larger parts, or for other values.

mod cells;
mod cross_check;
mod fallback;
mod growth;
mod least_deadline;
mod parts;
mod refinement;
mod threshold;
mod variant;

pub(crate) use self::cells::OnCells;
pub use self::cross_check::CrossCheck;
pub(crate) use self::cross_check::cross_check;
pub(crate) use self::least_deadline::solve_for_least_deadline;
pub(crate) use self::parts::{Parts, solve_in_parts};
pub(crate) use self::refinement::Refinement;
pub use self::threshold::{Threshold, Trial};
pub(crate) use self::variant::solve_variant;
