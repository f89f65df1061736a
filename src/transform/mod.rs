//! From a game to another game, which records how it was made in its [provenance](crate::model::Game::provenance).

mod clock;
mod delay;
mod pace;
mod positions;
mod timing;

pub use timing::{Timing, TimingError};
