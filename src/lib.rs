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

pub use self::backend::Backend;
pub use self::error::{Error, ErrorKind};
pub use self::front::{Problem, ScriptRun, Solved, Unreached, Verified};
pub use self::plan::Refusal;
pub use self::report::json::Json;
pub use self::synthesis::{Cells, CrossCheck, LeastDeadline};

pub mod analysis;
mod backend;
pub mod certificate;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod controller;
mod error;
pub mod experiments;
mod explain;
pub mod formats;
mod front;
pub mod geometry;
pub mod limits;
pub mod model;
mod plan;
pub mod report;
pub mod script;
pub mod synthesis;
pub mod transform;
mod verification;

/// Reachability: what an automaton can do with nobody in control.
pub mod reach {
    pub use crate::verification::{Answer, Drive, Method, VerifyError, reachable, verify};
}

/// Runs the Rust examples of the manual.
#[cfg(doctest)]
#[doc = concat!(include_str!("../README.md"), include_str!("../docs/library.md"))]
struct Manual;
