//! The PHAVer language: automata, sets and scripts.

mod automaton;
mod commands;
mod statements;
mod words;
mod write;

pub(crate) use self::statements::read_statements;
pub(crate) use self::words::is_reserved;
pub use self::write::{RegionWriter, write_phaver, write_region, write_set};
