//! `lha-synth solve`.

mod checkpoints;
mod cross_check;
mod page;
mod results;
mod summary;
mod timing;
mod well_formed;

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use lha_synth::certificate::CertificateError;
use lha_synth::controller::ControllerError;
use lha_synth::formats::Document;
use lha_synth::geometry::State;
use lha_synth::limits::{Budget, Stop};
use lha_synth::model::Game;
use lha_synth::polyhedra::{BigRational, Polyhedron};
use lha_synth::report::{json, winning_file};
use lha_synth::synthesis::{self, Algorithm, Options, Outcome, SolveError, Verdict};

use self::checkpoints::CheckpointArgs;
use self::results::Results;
pub use self::timing::TimingArgs;
use super::backend::{BackendArg, on_backend};
use super::input::{ModelArgs, at_initial_states};
use super::output::{self, Output};
use super::supervisor::{self, LimitArgs};
use super::{Error, Result, Status};

/// Compute the states from which the controller can stay safe for ever, and the verdict
///
/// The exit status is 0 if the controller wins from every initial state, 1 if not, and 3 if the run stopped before
/// it knew. The winning region is printed unless a file is asked for.
#[derive(clap::Args, Debug)]
pub struct Args {
    #[command(flatten)]
    how: MethodArgs,
    #[command(flatten)]
    results: ResultArgs,
    #[command(flatten)]
    timing: TimingArgs,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    checkpoints: CheckpointArgs,
    #[command(flatten)]
    model: ModelArgs,
}

/// How a game is solved.
#[derive(clap::Args, Debug)]
pub struct MethodArgs {
    #[command(flatten)]
    pub backend: BackendArg,
    /// The worklist is the fastest; the others are the paper's
    #[arg(long, default_value = "worklist", value_parser = algorithms())]
    algorithm: Algorithm,
    /// Use at most this many threads; PPL uses one [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    threads: Option<u16>,
    /// Decide the verdict without the complete region, which often works where that is huge or endless
    #[arg(long)]
    from_initial: bool,
}

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Results")]
struct ResultArgs {
    /// Write the winning region
    #[arg(long, value_name = "FILE")]
    winning: Option<PathBuf>,
    /// Write the losing region
    #[arg(long, value_name = "FILE", conflicts_with = "from_initial")]
    losing: Option<PathBuf>,
    /// Write the controller, for `query`, `simulate` and `export`
    #[arg(long, value_name = "FILE")]
    controller: Option<PathBuf>,
    /// Where a deadline is open, the controller acts once each variable is this near to it [default: 0.1]
    #[arg(long, value_name = "E", value_parser = timing::positive, allow_hyphen_values = true)]
    margin: Option<BigRational>,
    /// Write an SMT-LIB proof of the verdict and the region, for `certify`
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// Write a self-contained HTML report
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Exit 2 and write nothing if the controller might win by stopping time
    #[arg(long)]
    strict: bool,
    /// Print one JSON object instead of the summary
    #[arg(long)]
    json: bool,
    /// Print the summary without the winning region
    #[arg(long, conflicts_with = "json")]
    no_region: bool,
    /// Report the solver's time, which makes the output differ between runs
    #[arg(long)]
    time: bool,
    /// Solve on both back ends, and exit 2 if the regions differ
    #[arg(long)]
    cross_check: bool,
}

impl ResultArgs {
    fn prints_region(&self, files: &Files) -> bool {
        !self.json && !self.no_region && files.all().next().is_none()
    }
}

fn algorithms() -> impl TypedValueParser<Value = Algorithm> {
    let named =
        |name: String| Algorithm::ALL.iter().copied().find(|algorithm| algorithm.name() == name).unwrap_or_default();
    PossibleValuesParser::new(Algorithm::ALL.iter().map(|algorithm| algorithm.name())).map(named)
}

impl MethodArgs {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        (options.algorithm, options.threads, options.from_initial) =
            (self.algorithm, self.threads.map(usize::from), self.from_initial);
        options
    }
}

/// Solves a document's game, and warns if the answer rests on a reading that nobody chose.
pub fn solve_game<P: Polyhedron>(document: &Document, game: &Game, options: &Options) -> Result<Outcome<P>> {
    let outcome = synthesis::solve::<P>(game, options).map_err(|error| match error {
        SolveError::NoInitialState => at_initial_states(document, error),
        _ => Error::new(error),
    })?;
    if game.stated_outcomes().is_none()
        && let Some(edge) = outcome.arena().edge_with_several_outcomes()
    {
        let (automaton, edge) = (game.automaton(), &game.automaton().edges()[edge]);
        output::warn(format_args!(
            "the command `{}` in `{}` can have several outcomes, and the controller is allowed to pick one\n  \
             say `--outcomes chosen` if it can, or `--outcomes adversarial` if the environment picks",
            edge.label().map_or("", |label| &automaton.labels()[label]),
            automaton.locations()[edge.source()].name(),
        ));
    }
    Ok(outcome)
}

pub fn status_of(verdict: Verdict) -> Status {
    match verdict {
        Verdict::Controllable => Status::Yes,
        Verdict::Uncontrollable => Status::No,
        Verdict::Unknown => Status::Unknown,
    }
}

/// The budget for what follows the solving. A run that a limit stopped gets a short one of its own, since what it
/// has proved can still be explained and certified.
pub fn budget_after<P: Polyhedron>(outcome: &Outcome<P>, budget: &Budget) -> Budget {
    if outcome.solution().is_some() || budget.check().is_ok() {
        return budget.clone();
    }
    supervisor::stand_down();
    Budget::default().timeout(outcome.statistics().time.max(Duration::from_secs(10)))
}

/// Why the results are not complete.
enum Failure {
    Stopped(Stop),
    Error(Error),
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

impl From<ControllerError> for Failure {
    fn from(error: ControllerError) -> Self {
        if let ControllerError::Stopped(stop) = error { stop.into() } else { Error::new(error).into() }
    }
}

impl From<CertificateError> for Failure {
    fn from(error: CertificateError) -> Self {
        if let CertificateError::Stopped(stop) = error { stop.into() } else { Error::new(error).into() }
    }
}

/// The files that the run will write.
struct Files {
    winning: Option<Output>,
    losing: Option<Output>,
    controller: Option<Output>,
    certificate: Option<Output>,
    report: Option<Output>,
}

impl Files {
    fn all(&self) -> impl Iterator<Item = &Output> {
        [&self.winning, &self.losing, &self.controller, &self.certificate, &self.report].into_iter().flatten()
    }
}

pub fn run(args: &Args) -> Result<Status> {
    let mut options = args.how.options();
    options.budget = args.limits.supervise();
    let document = args.model.load()?;
    let game = args.timing.apply(&document.game()?)?;
    let mut outputs = args.model.outputs(&document);
    let saved = args.checkpoints.prepare(&mut options, &mut outputs)?;
    let files = Files {
        winning: outputs.optional(args.results.winning.as_deref())?,
        losing: outputs.optional(args.results.losing.as_deref())?,
        controller: outputs.optional(args.results.controller.as_deref())?,
        certificate: outputs.optional(args.results.certificate.as_deref())?,
        report: outputs.optional(args.results.report.as_deref())?,
    };
    options.keep_reasons = files.certificate.is_some() || files.report.is_some();
    if args.results.json && files.all().any(Output::is_stdout) {
        return Err(Error::new("`--json` takes standard output, so no file can be written there too"));
    }
    report_if_abandoned(&game, None, args.results.json);
    let check = args
        .results
        .cross_check
        .then(|| cross_check::solve_on_other(args.how.backend.backend, &game, &options))
        .transpose()?;
    on_backend!(args.how.backend.backend, P => {
        let outcome = solve_game::<P>(&document, &game, &options)?;
        saved.check()?;
        check.map(|other| cross_check::compare(&outcome, &other)).transpose()?;
        let status = report(args, &document, &options, &outcome, &files);
        // Freeing a large region takes time that nobody gains from.
        std::mem::forget(outcome);
        status
    })
}

/// A run that cannot hand over its regions counts as stopped, so it claims only an initial state that is lost.
fn report_stop(game: &Game, lost: Option<&State>, stop: Stop, as_json: bool) -> Result<Status> {
    let (automaton, verdict) = (game.automaton(), lost.map_or(Verdict::Unknown, |_| Verdict::Uncontrollable));
    output::print(if as_json {
        let mut object = json::abandoned_game(game, verdict, Some(stop));
        object["lost_initial_state"] = lost.map(|state| json::state(automaton, state)).into();
        format!("{object}\n")
    } else {
        let row = lost.map_or(String::new(), |state| format!("  lost state  {}\n", state.display(automaton)));
        format!("{}: {stop} before the results were complete\n{row}", verdict.name())
    })?;
    Ok(status_of(verdict))
}

fn report_if_abandoned(game: &Game, lost: Option<&State>, as_json: bool) {
    let (game, lost) = (game.clone(), lost.cloned());
    supervisor::if_abandoned(move |stop| report_stop(&game, lost.as_ref(), stop, as_json).unwrap_or(Status::Error));
}

fn report<P: Polyhedron>(
    args: &Args,
    document: &Document,
    options: &Options,
    outcome: &Outcome<P>,
    files: &Files,
) -> Result<Status> {
    let (game, ResultArgs { json, time, .. }) = (outcome.arena().game(), &args.results);
    report_if_abandoned(game, outcome.lost_initial_state(), *json);
    let results = Results::new(args, document, outcome, files, &budget_after(outcome, &options.budget));
    supervisor::stand_down();
    let results = match results {
        Ok(results) => results,
        Err(Failure::Stopped(stop)) => return report_stop(game, outcome.lost_initial_state(), stop, *json),
        Err(Failure::Error(error)) => return Err(error),
    };
    for (file, text) in &results.texts {
        match text {
            Some(text) => file.write(text)?,
            None => output::note(format_args!("{} is not written: the region is not complete", file.path().display())),
        }
    }

    let summary = || summary::of(outcome, options, &results, *time);
    if *json {
        let mut object = json::outcome(outcome);
        results.fields.iter().for_each(|(key, value)| object[key] = value.clone());
        if *time {
            object["statistics"]["seconds"] = outcome.statistics().time.as_secs_f64().into();
        }
        output::print(format!("{object}\n"))?;
    } else if files.all().any(Output::is_stdout) {
        output::note(summary());
    } else {
        let solution = outcome.solution().filter(|_| args.results.prints_region(files));
        let region = solution.map(|solution| format!("\n{}", winning_file(solution)));
        output::print(summary() + &region.unwrap_or_default())?;
    }
    if outcome.verdict() == Verdict::Unknown && !options.from_initial {
        output::note("help: the region may be huge or endless; `--from-initial` often finds the verdict without it");
    }
    Ok(status_of(outcome.verdict()))
}
