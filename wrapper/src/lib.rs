#![doc = include_str!("../README.md")]
#![warn(missing_docs, clippy::missing_errors_doc)]

mod analysis;
mod backend;
mod description;
mod direct;
mod domain;
mod error;
mod habits;
mod library;
mod operations;
mod parametric;
mod polyhedron;
mod powerset;
mod program;
mod ranking;
pub mod raw;
mod rows;
pub mod shapes;
mod topology;

#[doc(hidden)]
pub use direct::Direct;
pub use direct::Widening;
pub use domain::Domain;
pub use error::{Error, Result};
pub use library::ppl_version;
pub use nnc_polyhedra::{
    AffineMap, Analysis, BigInt, BigRational, Bounds, Comparison, Constraint, ConstraintRelation, Generator,
    GeneratorKind, LinearExpr, LinearProgram, MAX_DIMENSION, Optimum, ParseError, Polyhedron, ProgramOutcome, Region,
    Relation, Variable, parse_constraints,
};
pub use parametric::{ParametricNode, ParametricProgram, ParametricSolution};
pub use polyhedron::{ClosedPolyhedron, NncPolyhedron, PplPolyhedron};
pub use powerset::Powerset;
pub use program::{IncrementalProgram, try_solve};
pub use shapes::{BoundedDifferences, Congruence, Grid, Octagon, RationalBox};
pub use topology::{Closed, Nnc, Topology};
