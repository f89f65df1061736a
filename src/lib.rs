//! Exact safety-controller synthesis for linear hybrid automata.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

pub use nnc_polyhedra as polyhedra;
#[cfg(feature = "ppl")]
pub use ppl_polyhedra as ppl;

pub mod certificate;
pub mod control;
pub mod controller;
pub mod experiments;
pub mod formats;
pub mod geometry;
pub mod model;
pub mod reach;
pub mod report;
pub mod synthesis;
