#![doc = include_str!("../README.md")]
#![warn(missing_docs)]

mod backend;
mod description;
mod direct;
mod error;
mod library;
mod operations;
mod polyhedron;
mod rows;
mod topology;

#[doc(hidden)]
pub use direct::Direct;
pub use direct::Widening;
pub use error::{Error, Result};
pub use library::ppl_version;
pub use nnc_polyhedra::{
    AffineMap, BigInt, BigRational, Bounds, Constraint, Generator, GeneratorKind, LinearExpr, MAX_DIMENSION, Optimum,
    Polyhedron, Region, Relation, Variable,
};
pub use polyhedron::{ClosedPolyhedron, NncPolyhedron, PplPolyhedron};
pub use topology::{Closed, Nnc, Topology};
