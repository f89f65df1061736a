#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod affine;
mod assignment;
mod bounds;
mod box_index;
mod constraint;
mod cover;
mod expr;
mod flow;
mod generator;
mod interrupt;
mod kernel;
mod piece_set;
mod polyhedron;
mod region;
mod row;
mod subtraction;

pub use affine::AffineMap;
pub use bounds::Bounds;
pub use constraint::{Constraint, Relation};
pub use cover::CoverRule;
pub use expr::{LinearExpr, Variable};
pub use flow::positive_post_flow_generators;
pub use generator::{Generator, GeneratorKind};
pub use interrupt::{Interrupted, interruptible};
pub use kernel::Poly;
pub use num_bigint::BigInt;
pub use num_rational::BigRational;
pub use piece_set::PieceSet;
pub use polyhedron::{Optimum, Polyhedron};
pub use region::Region;

/// The largest dimension of a space. Products of rows this long still fit 128 bits.
pub const MAX_DIMENSION: usize = 4096;
