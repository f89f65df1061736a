#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]
#![warn(missing_docs, clippy::missing_errors_doc)]

mod affine;
mod analysis;
mod assignment;
mod bounds;
mod box_index;
mod constraint;
mod cover;
mod expr;
mod flow;
mod generator;
mod habits;
mod interrupt;
mod kernel;
mod piece_set;
mod point_index;
mod polyhedron;
mod program;
mod region;
mod row;
#[cfg(feature = "serde")]
mod stored;
mod subtraction;
mod text;

pub use affine::AffineMap;
pub use analysis::{Analysis, ConstraintRelation, is_partial_permutation, simplified_in};
pub use bounds::Bounds;
pub use constraint::{Comparison, Constraint, Relation};
pub use cover::CoverRule;
pub use expr::{LinearExpr, Variable};
pub use flow::positive_post_flow_generators;
pub use generator::{Generator, GeneratorKind};
pub use habits::order_of_sets;
pub use interrupt::{Interrupted, interruptible};
pub use kernel::Poly;
pub use num_bigint::BigInt;
pub use num_rational::BigRational;
pub use piece_set::PieceSet;
pub use polyhedron::{Optimum, Polyhedron};
pub use program::{LinearProgram, ProgramOutcome};
pub use region::Region;
#[cfg(feature = "serde")]
pub use stored::StoredPolyhedron;
pub use text::{ParseError, parse_constraints};

/// The largest dimension of a space. Products of rows this long still fit 128 bits.
pub const MAX_DIMENSION: usize = 4096;
