//! The command line: one file for each subcommand, on top of the library's public interface.
//!
//! The Python package compiles this folder too: as its program, and to read its keywords as flags.

mod backend;
mod cells;
mod compare;
mod completions;
pub mod controllers;
mod enumerate;
pub mod files;
mod hints;
mod info;
pub mod input;
mod interop;
mod last_words;
mod manual;
mod output;
mod pictures;
mod progress;
mod signals;
pub mod solve;
pub mod supervisor;
pub mod unfinished;
pub mod verify;

use std::ffi::OsString;
use std::fmt;

use clap::{CommandFactory, FromArgMatches, Parser};
use lha_synth::formats::Diagnostic;
use lha_synth::limits::Stop;
use lha_synth::report::json;

/// Exact safety-controller synthesis and verification for linear hybrid automata.
#[derive(Parser, Debug)]
#[command(name = "lha-synth", version = version(), max_term_width = 110, defer = true)]
#[command(after_help = "Exit status: 0 yes (controllable, safe, equal), 1 no, 2 error, 3 unknown.")]
enum Command {
    Solve(Box<solve::Args>),
    Verify(Box<verify::Args>),
    Compare(Box<compare::Args>),
    Info(Box<info::Args>),
    #[command(flatten)]
    Interop(interop::Command),
    #[command(flatten)]
    Controllers(controllers::Command),
    #[command(flatten)]
    Pictures(pictures::Command),
    Enumerate(Box<enumerate::Args>),
    Completions(completions::Args),
    Manual(manual::Args),
}

fn version() -> &'static str {
    #[cfg(feature = "ppl")]
    return concat!(env!("CARGO_PKG_VERSION"), " (PPL ", env!("LHA_SYNTH_PPL_VERSION"), ")");
    #[cfg(not(feature = "ppl"))]
    return concat!(env!("CARGO_PKG_VERSION"), " (without PPL)");
}

/// The exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Yes = 0,
    No = 1,
    Error = 2,
    Unknown = 3,
}

/// What ends a subcommand early.
#[derive(Debug)]
pub enum Error {
    /// A fault, for [`Status::Error`].
    Failed(String),
    /// The same, with its place in the input.
    Placed(Diagnostic),
    /// A limit, which the [last words](last_words) report.
    Stopped(Stop),
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub fn new(message: impl fmt::Display) -> Self {
        Self::Failed(message.to_string())
    }
}

impl<E: Into<lha_synth::Error>> From<E> for Error {
    fn from(error: E) -> Self {
        let error = error.into();
        match (error.stop(), error.diagnostic()) {
            (Some(stop), _) => Self::Stopped(stop),
            (None, Some(diagnostic)) => Self::Placed(diagnostic.clone()),
            (None, None) => Self::new(error),
        }
    }
}

/// Building every subcommand's flags would take a good part of a small solve, so only the program's own help does.
fn parse(words: &[OsString]) -> Command {
    let mut program = Command::command();
    if words.get(1).is_none_or(|word| program.find_subcommand(word).is_none()) {
        program.build();
    }
    let mut matches = program.try_get_matches_from_mut(words).unwrap_or_else(|error| error.exit());
    Command::from_arg_matches_mut(&mut matches).unwrap_or_else(|error| error.format(&mut program).exit())
}

/// Runs the program on its command line, which starts with its name.
pub fn main(words: &[OsString]) -> Status {
    signals::catch();
    let result = match parse(words) {
        Command::Solve(args) => solve::run(&args),
        Command::Verify(args) => verify::run(&args),
        Command::Compare(args) => compare::run(&args),
        Command::Info(args) => info::run(&args),
        Command::Interop(command) => interop::run(&command),
        Command::Controllers(command) => controllers::run(&command),
        Command::Pictures(command) => pictures::run(&command),
        Command::Enumerate(args) => enumerate::run(&args),
        Command::Completions(args) => completions::run(&args),
        Command::Manual(args) => manual::run(&args),
    };
    last_words::stand_down();
    match result {
        Ok(status) => status,
        Err(Error::Stopped(stop)) => last_words::speak(stop),
        Err(Error::Failed(message)) => {
            output::note(format_args!("error: {message}"));
            output::keep_json_promise(&json::error(&message, None));
            Status::Error
        }
        Err(Error::Placed(diagnostic)) => {
            output::note(&diagnostic);
            output::keep_json_promise(&json::error(diagnostic.message(), diagnostic.span()));
            Status::Error
        }
    }
}
