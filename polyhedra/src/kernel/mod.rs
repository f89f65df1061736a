//! The pure-Rust back end.

mod adjacency;
mod big;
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
mod order;
mod poly;
mod shape;
mod span;
mod sparse;
mod tier;
mod words;
mod workspace;

pub use poly::Poly;
