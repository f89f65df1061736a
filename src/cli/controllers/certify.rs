//! `lha-synth certify`.

use std::fmt::Display;
use std::path::PathBuf;

use super::stored::in_file;
use crate::Problem;
use crate::analysis::{Warning, WarningKind};
use crate::certificate::{Certificate, CheckError, Checked};
use crate::cli::flags::{Flags, to_play};
use crate::cli::output::{self, count, printable};
use crate::cli::supervisor::LimitArgs;
use crate::cli::{Error, Result, Status, last_words};
use crate::formats::{Diagnostic, Limits, Source};
use crate::limits::Budget;
use crate::model::Game;
use crate::plan::group;
use crate::report::json;
use crate::synthesis::Verdict;

/// A certificate may be this large, unless `--max-file-size` says otherwise.
const FILE_SIZE: usize = 1 << 30;

const AS_WRITTEN: &str = "as written, where time need not pass";

/// Have z3 prove a certificate's claim of its model, or name the obligation that fails
///
/// Every obligation is derived anew from the model, with the settings that the certificate holds. With --model, or a
/// flag that changes the game, those settings do not count: the command line alone says which game is meant.
///
/// The exit status is 0 if the claim is proved of the model, 1 if an obligation is refuted, and 3 if one stays undecided
/// or no model is found.
#[derive(clap::Args, Debug)]
pub struct Args {
    /// A file that `solve --certificate` wrote
    #[arg(value_name = "CERTIFICATE")]
    file: PathBuf,
    /// Prove the claim of the game in these files [default: those that the certificate names]
    #[arg(long, value_name = "FILE", num_args = 1..)]
    model: Vec<PathBuf>,
    /// The solver, which may also be cvc5 [default: $LHA_SYNTH_Z3, or else z3 on the PATH]
    #[arg(long, value_name = "PROGRAM")]
    z3: Option<PathBuf>,
    /// Print one JSON object instead of the summary
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    flags: Flags<{ group::GAME | group::INPUT }>,
}

pub fn run(args: &Args) -> Result<Status> {
    output::promise_json(args.json);
    let budget = args.limits.supervise();
    let read = Certificate::read(Source::read(&args.file, &args.size_limit())?.text());
    let read = read.map_err(|error| in_file(&args.file, error))?;
    let tied = match args.model.is_empty() {
        true => args.tie_to_its_own_model(&read, &budget)?,
        false => Some(args.tie_to_the_given_model(&read, &budget)?),
    };
    let (certificate, game) = tied.map_or((read, None), |(certificate, game)| (certificate, Some(game)));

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

    // Those of a given model have just been printed.
    let is_new = |warning: &&Warning| args.model.is_empty() || warning.kind() != WarningKind::Model;
    certificate.warnings().iter().filter(is_new).for_each(output::note);
    if args.json {
        output::print_json(&json::checked(&certificate, &checked, game.as_ref()))?;
    } else {
        let solver = z3.file_name().unwrap_or_default().display();
        let lines = summary(&certificate, &checked, game.as_ref(), &solver);
        output::print(lines.iter().map(|line| printable(line)).collect::<Vec<_>>().join("\n  ") + "\n")?;
    }
    Ok(match checked {
        Checked::Proved => Status::Yes,
        Checked::Refuted { .. } => Status::No,
        _ => Status::Unknown,
    })
}

impl Args {
    fn size_limit(&self) -> Limits {
        let mut limits = self.flags.limits();
        if !self.flags.has("--max-file-size") {
            limits.file_size = FILE_SIZE;
        }
        limits
    }

    fn tie_to_the_given_model(&self, certificate: &Certificate, budget: &Budget) -> Result<(Certificate, Game)> {
        let problem = to_play(self.flags.applied_to(Problem::from_files(&self.model))?)?.budget(budget.clone());
        problem.tie(certificate).map_err(|error| match error.diagnostic() {
            Some(_) => error.into(),
            None => self.misfit(&error, certificate),
        })
    }

    /// `None` if that is not found.
    fn tie_to_its_own_model(&self, certificate: &Certificate, budget: &Budget) -> Result<Option<(Certificate, Game)>> {
        let found = certificate.find_model(&self.file, &self.size_limit());
        let found = found.map_err(|error| self.misfit(&error.into(), certificate))?;
        let problem = Problem::from_sources(found.iter().flatten().cloned());
        let problem = self.flags.applied_to(problem)?.budget(budget.clone());
        let has_flags = !problem.changes().is_empty();
        let Some(sources) = found else {
            let cause = format!("{}, so a flag that changes the game needs `--model`", why_no_model(certificate));
            return if has_flags { Err(Error::new(printable(&cause))) } else { Ok(None) };
        };
        let problem = if has_flags { Ok(problem) } else { problem.with_settings_of(certificate) };
        let tied = problem.and_then(|problem| problem.tie(certificate));
        tied.map(Some).map_err(|error| match error.diagnostic().and_then(Diagnostic::span) {
            // The certificate chose these files, so nothing in them is shown.
            Some(place) if sources.contains(place.source()) => Error::new(printable(&format!(
                "{}: the model that it names has a fault at {place}; `--model` with its files says which",
                self.file.display()
            ))),
            _ => self.misfit(&error, certificate),
        })
    }

    fn misfit(&self, error: &crate::Error, certificate: &Certificate) -> Error {
        if let Some(stop) = error.stop() {
            return Error::Stopped(stop);
        }
        let mut message = printable(&format!("{}: {}", self.file.display(), error.message()));
        if !certificate.model_files().is_empty() {
            let made = format!("{} {}", certificate.model_files().join(", "), settings(certificate));
            message += &format!("\n  help: it was made for {}", printable(&made));
        }
        Error::new(message)
    }
}

fn why_no_model(certificate: &Certificate) -> String {
    match certificate.model_files() {
        [] => "the certificate names no model".to_owned(),
        files => format!("the model {} is not found", files.join(", ")),
    }
}

fn settings(certificate: &Certificate) -> String {
    let flags = certificate.settings();
    format!("with {}", if flags.is_empty() { "no flag".to_owned() } else { flags.join(" ") })
}

/// A headline and its details. `game` is the one that the obligations were derived from.
fn summary(certificate: &Certificate, checked: &Checked, game: Option<&Game>, solver: &dyn Display) -> Vec<String> {
    let accepted = format!("{solver} accepts {}", count(certificate.obligation_count(), "obligation"));
    let name = |game: &Game| format!("`{}` of {}", game.automaton().name(), certificate.model_files().join(", "));
    let mut lines = match (checked, game.zip(certificate.verdict())) {
        (Checked::Proved, Some((game, verdict))) => {
            let headline = format!("proved: {} is {}{}", name(game), verdict.name(), caveats(certificate, game));
            let lines = [headline, settings(certificate), format!("{accepted}, derived from the model")];
            return lines.into_iter().chain(certificate.claims().iter().skip(1).cloned()).collect();
        }
        (Checked::Consistent, _) => {
            let remedy = match certificate.verdict() {
                Some(_) => "`--model` says where the model is, and takes the flags that changed the game",
                None => "it is of version 1, so the game must be solved again",
            };
            let lines = [
                format!("unknown: {}", why_no_model(certificate)),
                format!("{accepted} of the file's own, which shows only that it is consistent in itself"),
                remedy.to_owned(),
            ];
            lines.into_iter().chain(certificate.claims().iter().map(|claim| format!("it claims: {claim}"))).collect()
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
        (Checked::Proved, None) => vec!["unknown".to_owned()],
    };
    lines.extend(game.map(|game| format!("it is about {} {}", name(game), settings(certificate))));
    lines.extend(certificate.is_as_written().then(|| format!("its claims are for the game {AS_WRITTEN}")));
    lines
}

/// What makes a verdict mean less than it seems to.
fn caveats(certificate: &Certificate, game: &Game) -> String {
    let mut caveats = String::new();
    if certificate.is_as_written() {
        caveats += &format!(" {AS_WRITTEN}");
    }
    let is_win = certificate.verdict() == Some(Verdict::Controllable);
    if is_win && game.provenance().sensors().is_some_and(|sensors| !sensors.are_rounded()) {
        caveats += ", for readings that are not rounded";
    }
    caveats
}
