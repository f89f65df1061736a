//! Whether linear constraints, and choices among them, can hold together.
//!
//! The answer is exact, and comes from the simplex method. It needs no back end and never lists vertices, so it suits
//! both a quick look at one jump and a long path through dozens of variables.

mod requirement;
mod simplex;
mod sum;
mod system;
#[cfg(test)]
pub(super) mod tests;

pub use self::sum::Sum;
pub use self::system::{Feasibility, LinearSystem};
