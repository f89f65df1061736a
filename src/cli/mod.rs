//! The command line: one file for each subcommand, on top of the library's public interface.

mod backend;
mod compare;
mod completions;
mod controllers;
mod info;
mod input;
mod interop;
mod manual;
mod output;
mod pictures;
mod solve;
mod supervisor;
mod verify;

use std::fmt;
use std::process::ExitCode;

use clap::Parser;
use lha_synth::formats::Diagnostic;

/// Exact safety-controller synthesis and verification for linear hybrid automata.
#[derive(Parser, Debug)]
#[command(name = "lha-synth", version = version(), max_term_width = 110)]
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

/// A message that ends the program with [`Status::Error`].
#[derive(Debug)]
pub struct Error(String);

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub fn new(message: impl fmt::Display) -> Self {
        Self(format!("error: {message}"))
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(diagnostic.to_string())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

pub fn main() -> ExitCode {
    let result = match Command::parse() {
        Command::Solve(args) => solve::run(&args),
        Command::Verify(args) => verify::run(&args),
        Command::Compare(args) => compare::run(&args),
        Command::Info(args) => info::run(&args),
        Command::Interop(command) => interop::run(&command),
        Command::Controllers(command) => controllers::run(&command),
        Command::Pictures(command) => pictures::run(&command),
        Command::Completions(args) => completions::run(&args),
        Command::Manual(args) => manual::run(&args),
    };
    supervisor::stand_down();
    let status = result.unwrap_or_else(|error| {
        output::note(error);
        Status::Error
    });
    ExitCode::from(status as u8)
}
