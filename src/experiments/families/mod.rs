//! Families of games, each written as a commented PHAVer model.
//!
//! ```
//! use lha_synth::experiments::families::{self, Obstacles, Speeds};
//! use lha_synth::formats::{self, LoadOptions, Source};
//!
//! let text = families::truck(&Obstacles::Staircase(9), Speeds::Exact);
//! let game = formats::load_sources(&[Source::new("truck.pha", text)], &LoadOptions::default())?.game()?;
//! assert_eq!(game.automaton().locations().len(), 4);
//! # Ok::<(), formats::Diagnostic>(())
//! ```

mod maze;
mod random;
mod tanks;
mod text;
mod vehicle;

pub use maze::{MAX_MAZE_SIDE, maze};
pub use random::random;
pub use tanks::{MAX_TANKS, tanks};
pub use vehicle::{Obstacles, Speeds, drone, truck};
