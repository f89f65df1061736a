//! The PHAVer language: automata, sets and scripts.

mod automaton;
mod commands;
mod declarations;
mod families;
mod integers;
mod located;
mod statements;
mod words;
mod write;

pub(super) use self::automaton::ends_location;
pub(crate) use self::families::{Shorthands, written_out};
pub(crate) use self::statements::read_statements;
pub(crate) use self::words::is_reserved;
pub use self::write::{RegionWriter, write_phaver, write_region, write_set};
