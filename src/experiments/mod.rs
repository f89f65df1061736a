//! The paper's games in any size, and its experiments.

pub mod families;
mod reproduce;

pub use reproduce::{Backend, Plan, ReproduceError, Reproduction};
