//! The PHAVer language: automata, sets and scripts.

mod automaton;
mod commands;
mod statements;
mod words;
mod write;

pub(crate) use statements::read_statements;
pub(crate) use words::is_reserved;
pub(crate) use write::RegionWriter;
pub(crate) use write::write_set;
pub use write::{write_phaver, write_region};
