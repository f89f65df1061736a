//! Exact safety-controller synthesis and verification for linear hybrid automata.
//!
//! Read a model with [`formats`] or build one with [`model`], then [`synthesis::solve`] it as a game or
//! [`reach::verify`] it. From a solution come a [`controller`] and a [`certificate`].
//!
//! Algorithms are generic over a back end: [`polyhedra::Poly`], which is pure Rust and the faster one, or, with the
//! feature `ppl`, `ppl::NncPolyhedron`. No floating-point value decides an answer.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

pub use nnc_polyhedra as polyhedra;
#[cfg(feature = "ppl")]
pub use ppl_polyhedra as ppl;

pub mod analysis;
pub mod certificate;
pub mod controller;
pub mod experiments;
pub mod formats;
pub mod geometry;
pub mod limits;
pub mod model;
pub mod reach;
pub mod report;
pub mod script;
pub mod synthesis;
pub mod transform;

/// The earlier name of [`limits`].
pub mod control {
    #[doc(no_inline)]
    pub use crate::limits::{Budget, Progress, Stop, resident_bytes};
}

/// Runs the Rust examples of the manual.
#[cfg(doctest)]
#[doc = concat!(include_str!("../README.md"), include_str!("../docs/library.md"))]
struct Manual;
