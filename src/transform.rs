//! From a game to another game, which records how it was made in its [provenance](crate::model::Game::provenance).

pub(crate) use lha_model::transform::*;
pub use lha_model::transform::{CommandsPerTick, Timing, TimingError};
