//! Tests of the wrapper, and of the pure-Rust kernel against PPL.
//!
//! `POLYHEDRA_CASES` sets the number of cases of each random test, and `POLYHEDRA_SEED` the seed of the first.
//! A failure prints the values of both that replay it.

mod analysis;
mod api;
mod differential;
mod domains;
mod flow;
mod forced;
mod habits;
mod large;
mod operations;
mod oracle;
mod programs;
mod random;
mod regions;
mod soundness;
