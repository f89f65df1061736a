//! The paper's games in any size, and its experiments.

pub mod families;
