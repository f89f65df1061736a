//! The model, the readers and the writers.

#[path = "../common/mod.rs"]
mod common;
mod easier_games;
mod encodings;
mod limits;
mod model;
mod mutation;
mod options;
mod phaver;
mod readers;
mod round_trip;
mod scripts;
mod short;
mod slips;
mod spaceex;
mod support;
mod texts;
mod tolerance;
