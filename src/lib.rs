//! Exact safety-controller synthesis and verification for linear hybrid automata.
//!
//! A [`Problem`] is a model with its settings, and [`Solved`] is all that comes of it:
//!
//! ```
//! use lha_synth::{Backend, Problem};
//!
//! let solved = Problem::from_files(["models/first.pha"]).period("1/2").backend(Backend::Rust).solve()?;
//! println!("{}", solved.verdict().name());
//! println!("{}", solved.program(1000)?.to_c("tank"));
//! # Ok::<(), lha_synth::Error>(())
//! ```
//!
//! The modules are the layer below, whose algorithms are generic over a back end: [`polyhedra::Poly`], which is pure
//! Rust and the faster one, or, with the feature `ppl`, `ppl::NncPolyhedron`. No floating-point value decides an answer.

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
mod front;
pub mod geometry;
pub mod limits;
pub mod model;
pub mod reach;
pub mod report;
pub mod script;
pub mod synthesis;
pub mod transform;

pub use front::{
    Backend, Cells, CrossCheck, Error, ErrorKind, Json, LeastDeadline, Problem, ScriptRun, Solved, Unreached, Verified,
};

/// The earlier name of [`limits`].
pub mod control {
    #[doc(no_inline)]
    pub use crate::limits::{Budget, Progress, Stop, resident_bytes};
}

/// Runs the Rust examples of the manual.
#[cfg(doctest)]
#[doc = concat!(include_str!("../README.md"), include_str!("../docs/library.md"))]
struct Manual;
