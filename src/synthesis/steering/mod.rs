//! Convex plants with controls that are real numbers. The winning set is one polytope.

mod chart;
mod closure;
mod feedback;
mod framing;
mod rows;
mod search;
mod solver;
mod stages;
mod starts;
mod steered;

pub(crate) use self::search::holds_all;
pub(crate) use self::solver::steer;
pub(crate) use self::starts::Initial;
pub(crate) use self::steered::Steered;
