//! `lha-synth certify`.

use std::fmt::Display;
use std::path::PathBuf;

use lha_synth::analysis::{Warning, WarningKind};
use lha_synth::certificate::{Certificate, CheckError, Checked};
use lha_synth::formats::Source;
use lha_synth::model::Game;
use lha_synth::report::json;
use lha_synth::transform::Timing;

use super::in_file;
use crate::cli::input::Overrides;
use crate::cli::output::{self, count};
use crate::cli::solve::TimingArgs;
use crate::cli::supervisor::LimitArgs;
use crate::cli::{Error, Result, Status, last_words};

/// A certificate may be this large, unless `--max-file-size` says otherwise.
const FILE_SIZE: usize = 1 << 30;

/// Have z3 check a certificate, and name the obligation that fails
///
/// With --model, only the witness is taken from the certificate, and every obligation is derived anew from the model.
/// Give the flags that changed the game when it was solved.
///
/// The exit status is 0 if every obligation is proved, 1 if one is refuted, and 3 if one stays undecided.
#[derive(clap::Args, Debug)]
pub struct Args {
    /// A file that `solve --certificate` wrote
    #[arg(value_name = "CERTIFICATE")]
    file: PathBuf,
    /// Prove the claim of the game in these files
    #[arg(long, value_name = "FILE", num_args = 1..)]
    model: Vec<PathBuf>,
    /// The solver, which may also be cvc5 [default: $LHA_SYNTH_Z3, or else z3 on the PATH]
    #[arg(long, value_name = "PROGRAM")]
    z3: Option<PathBuf>,
    /// Print one JSON object instead of the summary
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    timing: TimingArgs,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    overrides: Overrides,
}

pub fn run(args: &Args) -> Result<Status> {
    output::promise_json(args.json);
    let budget = args.limits.supervise();
    let is_timed = args.timing.timing() != Timing::default() || args.timing.deadline.is_some();
    if args.model.is_empty() && (!args.overrides.changes().is_empty() || is_timed) {
        return Err(Error::new("a flag that changes the game needs `--model`"));
    }
    let mut limits = args.overrides.limits();
    limits.file_size = args.overrides.stated_file_size().unwrap_or(FILE_SIZE);
    let read = Certificate::read(Source::read(&args.file, &limits)?.text());
    let mut certificate = read.map_err(|error| in_file(&args.file, error))?;
    let mut game = None;
    if !args.model.is_empty() {
        let problem = args.timing.apply(args.overrides.problem(&args.model)?).budget(budget.clone());
        let tied = problem.tie(&certificate).map_err(|error| match error.diagnostic() {
            Some(_) => error.into(),
            None => in_file(&args.file, error),
        })?;
        (certificate, game) = (tied.0, Some(tied.1));
    }

    let named = std::env::var_os("LHA_SYNTH_Z3").filter(|name| !name.is_empty()).map(PathBuf::from);
    let z3 = args.z3.clone().or(named).unwrap_or_else(|| "z3".into());
    let checked = certificate.check(&z3, &budget).map_err(|error| match error {
        CheckError::Run(cause) => Error::new(format!(
            "cannot run {}: {cause}\n  help: `pip install z3-solver` installs z3; `--z3` or LHA_SYNTH_Z3 says where it is",
            z3.display()
        )),
        _ => in_file(&args.file, error),
    })?;
    last_words::stand_down();

    // Those of the model have just been printed, if it was read.
    let is_new = |warning: &&Warning| game.is_none() || warning.kind() != WarningKind::Model;
    certificate.warnings().iter().filter(is_new).for_each(output::note);
    if args.json {
        output::print_json(&json::checked(&certificate, &checked, game.as_ref()))?;
    } else {
        let solver = z3.file_name().unwrap_or_default().display();
        output::print(summary(args, &certificate, &checked, game.as_ref(), &solver).join("\n  ") + "\n")?;
    }
    Ok(match checked {
        Checked::Proved => Status::Yes,
        Checked::Refuted { .. } => Status::No,
        _ => Status::Unknown,
    })
}

/// A headline and its details.
fn summary(
    args: &Args,
    certificate: &Certificate,
    checked: &Checked,
    game: Option<&Game>,
    solver: &dyn Display,
) -> Vec<String> {
    let accepted = format!("{solver} accepts {}", count(certificate.obligation_count(), "obligation"));
    match (checked, game.zip(certificate.verdict())) {
        (Checked::Proved, Some((game, verdict))) => {
            let files: Vec<String> = args.model.iter().map(|file| file.display().to_string()).collect();
            let headline =
                format!("proved: `{}` of {} is {}", game.automaton().name(), files.join(", "), verdict.name());
            let details = [settings(args, game), format!("{accepted}, derived from the model")];
            [headline].into_iter().chain(details).chain(certificate.claims().iter().skip(1).cloned()).collect()
        }
        (Checked::Proved, None) => {
            let remedy = if certificate.verdict().is_some() { "`--model` does that" } else { "it is of version 1" };
            let caveat = format!("the file is consistent in itself, and has not been tied to a model: {remedy}");
            let claims = certificate.claims().iter().map(|claim| format!("it claims: {claim}"));
            [format!("proved: {accepted}"), caveat].into_iter().chain(claims).collect()
        }
        (Checked::Refuted { obligation, values }, _) => {
            let values: Vec<String> = values.iter().map(|(name, value)| format!("{name} == {value}")).collect();
            let details = (!values.is_empty()).then(|| format!("it fails at {}", values.join(" & ")));
            [format!("refuted: obligation {obligation}")].into_iter().chain(details).collect()
        }
        (Checked::Undecided { obligation, stop }, _) => {
            let cause = stop.map_or(format!("{solver} gave up"), |stop| stop.to_string());
            vec![format!("unknown: obligation {obligation}"), cause]
        }
        _ => vec!["unknown".to_owned()],
    }
}

/// What makes the game differ from the files' own.
fn settings(args: &Args, game: &Game) -> String {
    let deadline = game.provenance().deadline().map(|deadline| format!("deadline {deadline}"));
    let sensors = game.provenance().sensors().map(|it| format!("sensors for {}", it.describe(game.automaton())));
    let settings =
        [Timing::of(game).to_string()].into_iter().chain(sensors).chain(deadline).chain(args.overrides.changes());
    format!("with {}", settings.collect::<Vec<_>>().join("; "))
}
