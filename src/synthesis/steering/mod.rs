//! Convex plants with controls that are real numbers. The winning set is one polytope.
//!
//! It is found in floating point. The checker decides it by exact sums of sides, for the solver and the certificate
//! alike. One iteration serves three aims: the largest set, the set of a linear law, and a set around all winning
//! states. Each cut is made deeper than it must be, so the iteration ends with few sides, and a row is rounded as it is
//! added, so nothing is lost to rounding afterwards.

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
