//! `lha-synth verify`.

use std::path::{Path, PathBuf};

use super::files::Output;
use super::flags::{ModelArgs, to_inspect};
use super::supervisor::LimitArgs;
use super::unfinished::{self, NotWritten};
use super::{Result, Status, cells, last_words, output};
use crate::formats::write_region;
use crate::limits::Stop;
use crate::plan::group;
use crate::verification::{Answer, Method};
use crate::{Problem, Verified};

/// Decide whether an unsafe state can be reached, with nobody in control
///
/// The exit status is 0 if none can, 1 if one can, and 3 if the run stopped before it knew or before it had
/// the reachable set. The verdict is exact, whatever the files say about hulls or iterations.
#[derive(clap::Args, Debug)]
pub struct Args {
    /// Also compute the exact reachable set, which may take much longer, and write it
    #[arg(long, value_name = "FILE", conflicts_with = "cells")]
    pub reachable: Option<PathBuf>,
    /// Print one JSON object instead of the summary
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub model: ModelArgs<{ group::READING | group::CELLS | group::BACKEND | group::THREADS }>,
    #[command(flatten)]
    pub limits: LimitArgs,
}

pub fn run(args: &Args) -> Result<Status> {
    output::promise_json(args.json);
    let budget = args.limits.supervise();
    let problem = to_inspect(args.model.problem()?)?.budget(budget);
    let mut outputs = args.model.outputs(problem.document()?);
    let file = outputs.optional(args.reachable.as_deref())?;
    let style = Style { json: args.json, stdout_is_taken: outputs.takes_stdout() };
    if problem.settings().cells.is_some() {
        cells::hint_if_long(problem.settings());
    }
    let verified = problem.verify()?;
    if let Some(file) = file {
        let (known, path) = (verified.clone(), file.path().to_owned());
        last_words::if_stopped(move |stop| report_without_set(&known, &path, stop, style).unwrap_or(Status::Error));
        write_reachable(&problem, &verified, &file)?;
    }
    last_words::stand_down();
    let status = report(&verified, style)?;
    if let Some(cells) = verified.cells().filter(|_| verified.suspect_run().is_some()) {
        cells::advise(problem.settings(), cells);
    }
    // Freeing a large product takes time that nobody gains from.
    std::mem::forget(problem);
    Ok(status)
}

pub fn write_reachable(problem: &Problem, verified: &Verified, file: &Output) -> Result<()> {
    if let Answer::Unknown(stop) = verified.answer() {
        return Err((*stop).into());
    }
    let (automaton, states) = problem.reachable()?;
    let text = write_region("reachable", automaton, &states.to_state_set());
    last_words::stand_down();
    file.write(text)
}

#[derive(Clone, Copy)]
struct Style {
    json: bool,
    stdout_is_taken: bool,
}

/// Says the verdict, with the exit status of a stop, so that a script does not go on with an earlier file.
fn report_without_set(verified: &Verified, file: &Path, stop: Stop, style: Style) -> Result<Status> {
    let missing = NotWritten::stopped(file, stop);
    output::note(&missing);
    if style.json {
        let mut object = verified.json();
        object["complete"] = false.into();
        object["stopped_by"] = stop.name().into();
        unfinished::print_json(&object, &[missing])?;
    } else {
        report(verified, style)?;
    }
    Ok(Status::Unknown)
}

pub fn summary(verified: &Verified) -> (Status, String) {
    let (status, mut text) = match verified.answer() {
        Answer::Safe(method) => {
            let proof = match method {
                Method::Hulls => "a convex set around each location's reachable states",
                Method::Backward => "an exact search backward from the unsafe states",
                Method::Abstraction => "an abstraction of the network, which has all its runs and more",
                _ => "an exact search forward from the initial states",
            };
            (Status::Yes, format!("safe: no unsafe state can be reached\n  proved by {proof}\n"))
        }
        Answer::Unsafe(run) => {
            let automaton = verified.automaton();
            let steps =
                verified.real_run().map_or_else(|| run.display(automaton).to_string(), |real| real.display(automaton));
            (Status::No, format!("unsafe: this run reaches an unsafe state\n{steps}"))
        }
        Answer::Unknown(stop) => (Status::Unknown, format!("unknown: {stop}\n")),
    };
    if let Some((halt, automaton)) = verified.halt() {
        text += &format!("  but {}\n  so a run may be safe only because it ends there\n", halt.describe(automaton));
    }
    if let Some(cells) = verified.cells().filter(|_| verified.real_run().is_none()) {
        text += &format!("  cells: {}\n", cells::summary(cells));
    }
    if let Some(run) = verified.suspect_run() {
        let automaton = verified.automaton();
        let (start, end) = (run.start.display(automaton), automaton.locations()[run.end().location].written_name());
        text += &format!("  at the cells' rates, a run leads from {start} to an unsafe state in `{end}`\n");
    }
    (status, text)
}

fn report(verified: &Verified, style: Style) -> Result<Status> {
    let (status, text) = summary(verified);
    if style.json {
        output::print_json(&verified.json())?;
    } else {
        output::print_or_note(text, style.stdout_is_taken)?;
    }
    Ok(status)
}
