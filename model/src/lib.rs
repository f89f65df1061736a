//! From the text of a model to its game. This crate solves nothing.
//!
//! It is a part of `lha-synth`, which passes on all that is meant for users. A proof trusts it.

#![forbid(unsafe_code)]

pub use nnc_polyhedra as polyhedra;

pub mod formats;
pub mod model;
pub mod shapes;
pub mod steps;
pub mod teams;
pub mod transform;
