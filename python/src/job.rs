//! What `solve` and `verify` share: a model, and keywords that are read as the program's flags.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, Command, FromArgMatches};
use lha_synth::Problem;
use lha_synth::cli::supervisor::LimitArgs;
use lha_synth::formats::Source;
use pyo3::prelude::*;
use serde_json::{Value, json};

use crate::errors::{Failure, Result};
use crate::worker::Worker;

/// A model is either in files, or in texts that have names.
#[derive(FromPyObject)]
pub struct Job {
    files: Vec<PathBuf>,
    texts: Vec<(String, String)>,
    flags: Vec<OsString>,
}

/// Reads flags as the program does.
pub fn parse<A: Args + FromArgMatches>(words: impl IntoIterator<Item = OsString>) -> Result<A> {
    let command = A::augment_args(Command::new("lha-synth").no_binary_name(true));
    command.try_get_matches_from(words).and_then(|matches| A::from_arg_matches(&matches)).map_err(|error| {
        // The rest is advice for a command line.
        let text = error.to_string();
        Failure::input(text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default())
    })
}

impl Job {
    pub fn args<A: Args + FromArgMatches>(&self) -> Result<A> {
        let names = self.texts.iter().map(|(name, _)| name.into());
        let inputs = self.files.iter().map(OsString::from).chain(names);
        parse(self.flags.iter().cloned().chain(["--".into()]).chain(inputs))
    }

    /// The problem with the limits. The time limit is for each request.
    pub fn problem(&self, limits: &LimitArgs, worker: &Worker) -> Problem {
        let problem = match self.files.is_empty() {
            true => Problem::from_sources(self.texts.iter().map(|(name, text)| Source::new(name, text))),
            false => Problem::from_files(&self.files),
        };
        let watcher = worker.clone();
        let mut budget = worker.budget().on_progress(move |progress| watcher.note_progress(progress));
        if let Some(iterations) = limits.max_iterations {
            budget = budget.max_iterations(iterations);
        }
        if let Some(bytes) = limits.max_memory {
            budget = budget.max_memory(bytes);
        }
        limits.timeout.into_iter().fold(problem.budget(budget), Problem::timeout)
    }
}

/// The name and the text of each file that was read.
pub fn texts(problem: &Problem) -> Result<Value> {
    Ok(problem.document()?.sources().iter().map(|source| json!([source.name(), source.text()])).collect())
}
