//! The command line: one file for each subcommand.
//!
//! It is public for the program and the Python package alone, which reads its keywords as flags. It may change freely.

#![allow(missing_docs, reason = "doc comments here are the program's help")]

mod cells;
mod compare;
mod completions;
pub mod controllers;
mod enumerate;
pub mod files;
pub mod flags;
mod hints;
mod info;
mod interop;
mod last_words;
mod manual;
mod output;
mod pictures;
mod progress;
mod signals;
pub mod solve;
mod status;
pub mod supervisor;
pub mod unfinished;
pub mod verify;

use std::ffi::OsString;

use clap::{CommandFactory, FromArgMatches, Parser};

pub use self::status::{Error, Result, Status};
use crate::plan::{SETTINGS, Takes};
use crate::report::json;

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

/// Building every subcommand's flags would take a good part of a small solve, so only the program's own help does.
fn parse(words: &[OsString]) -> Command {
    let mut program = Command::command();
    if words.get(1).is_none_or(|word| program.find_subcommand(word).is_none()) {
        program.build();
    }
    let mut matches = program.try_get_matches_from_mut(words).unwrap_or_else(|error| error.exit());
    Command::from_arg_matches_mut(&mut matches).unwrap_or_else(|error| error.format(&mut program).exit())
}

/// Each flag of a subcommand: its name, its help, whether it takes a value, and whether it is given once for each item.
pub fn flags_of(subcommand: &str) -> Vec<(String, String, bool, bool)> {
    let mut program = Command::command();
    program.build();
    let described = |flag: &clap::Arg| {
        let name = flag.get_long().filter(|name| *name != "help")?;
        let is_for_each = SETTINGS.iter().any(|it| it.flag[2..] == *name && matches!(it.takes, Takes::Each(_)));
        Some((name.to_owned(), flag.get_help()?.to_string(), flag.get_action().takes_values(), is_for_each))
    };
    program
        .find_subcommand(subcommand)
        .into_iter()
        .flat_map(clap::Command::get_arguments)
        .filter_map(described)
        .collect()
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
        Command::Completions(args) => completions::run(&args, Command::command()),
        Command::Manual(args) => manual::run(&args, Command::command()),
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
