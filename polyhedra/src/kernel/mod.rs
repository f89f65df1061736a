//! The pure-Rust back end.

mod bits;
mod body;
mod cone;
mod convex_union;
mod cut;
mod describe;
mod faces;
mod invariants;
mod minimize;
mod number;
mod poly;
mod shape;
mod span;
mod sparse;
mod tier;
mod workspace;

pub use poly::Poly;
