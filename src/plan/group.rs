//! Settings are in groups, and a subcommand takes some of those. Each is a bit.

pub const MODEL: u16 = 1;
pub const TIMING: u16 = 1 << 1;
pub const CELLS: u16 = 1 << 2;
pub const STATE: u16 = 1 << 3;
pub const QUESTION: u16 = 1 << 4;
pub const MARGIN: u16 = 1 << 5;
pub const BACKEND: u16 = 1 << 6;
pub const METHOD: u16 = 1 << 7;
pub const THREADS: u16 = 1 << 8;
pub const INPUT: u16 = 1 << 9;

/// All that makes the game differ from the one in the files.
pub const GAME: u16 = MODEL | TIMING | CELLS;
/// What every subcommand takes that reads a model.
#[cfg(feature = "cli")]
pub const READING: u16 = MODEL | INPUT;
/// What every subcommand takes that solves a game.
#[cfg(feature = "cli")]
pub const SOLVING: u16 = GAME | INPUT | BACKEND | METHOD | THREADS;
