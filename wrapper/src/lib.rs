#![doc = include_str!("../README.md")]
#![warn(missing_docs)]

mod analysis;
mod backend;
mod description;
mod direct;
mod error;
mod habits;
mod library;
mod operations;
mod polyhedron;
mod program;
pub mod raw;
mod rows;
mod topology;

#[doc(hidden)]
pub use direct::Direct;
pub use direct::Widening;
pub use error::{Error, Result};
pub use library::ppl_version;
pub use nnc_polyhedra::{
    AffineMap, Analysis, BigInt, BigRational, Bounds, Comparison, Constraint, ConstraintRelation, Generator,
    GeneratorKind, LinearExpr, LinearProgram, MAX_DIMENSION, Optimum, ParseError, Polyhedron, ProgramOutcome, Region,
    Relation, Variable, parse_constraints,
};
pub use polyhedron::{ClosedPolyhedron, NncPolyhedron, PplPolyhedron};
pub use program::try_solve;
pub use topology::{Closed, Nnc, Topology};
