//! `lha-synth verify`.

use std::path::PathBuf;

use lha_synth::formats::{Document, SafetyProblem, write_region};
use lha_synth::limits::Budget;
use lha_synth::model::Automaton;
use lha_synth::polyhedra::Polyhedron;
use lha_synth::reach::{self, Answer, Method, VerifyError};
use lha_synth::report::json;

use super::backend::{BackendArg, on_backend};
use super::input::{ModelArgs, at_initial_states};
use super::output::{self, Output};
use super::supervisor::{self, LimitArgs};
use super::{Error, Result, Status};

/// Decide whether an unsafe state can be reached, with nobody in control
///
/// The exit status is 0 if none can, 1 if one can, and 3 if the run stopped before it knew. The verdict is exact,
/// whatever the files say about hulls or iterations.
#[derive(clap::Args, Debug)]
pub struct Args {
    #[command(flatten)]
    backend: BackendArg,
    /// An upper bound on the threads; verification uses one
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    threads: Option<u16>,
    /// Also compute the exact reachable set, which may take much longer, and write it
    #[arg(long, value_name = "FILE")]
    reachable: Option<PathBuf>,
    /// Print one JSON object instead of the summary
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: &Args) -> Result<Status> {
    let budget = args.limits.supervise();
    let document = args.model.load()?;
    let file = args.model.outputs(&document).optional(args.reachable.as_deref())?;
    if args.json && file.as_ref().is_some_and(Output::is_stdout) {
        return Err(Error::new("`--json` takes standard output, so no file can be written there too"));
    }
    let problem = document.safety_problem()?;
    let status = on_backend!(args.backend.backend, P => verify::<P>(args, &document, &problem, file.as_ref(), &budget));
    // Freeing a large product takes time that nobody gains from.
    std::mem::forget(document);
    status
}

fn verify<P: Polyhedron>(
    args: &Args,
    document: &Document,
    problem: &SafetyProblem,
    file: Option<&Output>,
    budget: &Budget,
) -> Result<Status> {
    let (automaton, style) =
        (&problem.automaton, Style { json: args.json, aside: file.is_some_and(Output::is_stdout) });
    report_if_abandoned(automaton, None, style);
    let mut answer = reach::verify::<P>(automaton, &problem.unsafe_states, budget).map_err(|error| match error {
        VerifyError::NoInitialState => at_initial_states(document, error),
        _ => Error::new(error),
    })?;
    let mut complete = true;
    if let Some(file) = file {
        report_if_abandoned(
            automaton,
            Some(answer.clone()).filter(|answer| matches!(answer, Answer::Unsafe(_))),
            style,
        );
        let reached =
            if let Answer::Unknown(stop) = answer { Err(stop) } else { reach::reachable::<P>(automaton, budget) };
        supervisor::stand_down();
        match reached {
            Ok(states) => file.write(write_region("reachable", automaton, &states.to_state_set()))?,
            Err(stop) => {
                output::note(format_args!(
                    "{} is not written: {stop} before the set was complete",
                    file.path().display()
                ));
                complete = false;
                if let Answer::Safe(_) = answer {
                    output::note("the model is safe: without `--reachable`, the run ends with that verdict");
                    answer = Answer::Unknown(stop);
                }
            }
        }
    }
    supervisor::stand_down();
    report(automaton, &answer, complete, style)
}

#[derive(Clone, Copy)]
struct Style {
    json: bool,
    /// Standard output is taken by a file.
    aside: bool,
}

fn report_if_abandoned(automaton: &Automaton, known: Option<Answer>, style: Style) {
    let automaton = automaton.clone();
    supervisor::if_abandoned(move |stop| {
        report(&automaton, &known.unwrap_or(Answer::Unknown(stop)), false, style).unwrap_or(Status::Error)
    });
}

fn report(automaton: &Automaton, answer: &Answer, complete: bool, style: Style) -> Result<Status> {
    let (status, text) = match answer {
        Answer::Safe(method) => {
            let proof = match method {
                Method::Hulls => "a convex set around each location's reachable states",
                Method::Backward => "an exact search backward from the unsafe states",
                _ => "an exact search forward from the initial states",
            };
            (Status::Yes, format!("safe: no unsafe state can be reached\n  proved by {proof}\n"))
        }
        Answer::Unsafe(run) => {
            (Status::No, format!("unsafe: this run reaches an unsafe state\n{}", run.display(automaton)))
        }
        Answer::Unknown(stop) => (Status::Unknown, format!("unknown: {stop}\n")),
    };
    if style.json {
        let mut object = json::answer(automaton, answer);
        object["complete"] = (complete && status != Status::Unknown).into();
        output::print(format!("{object}\n"))?;
    } else if style.aside {
        output::note(text);
    } else {
        output::print(text)?;
    }
    Ok(status)
}
