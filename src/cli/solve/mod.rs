//! `lha-synth solve`.

mod checkpoints;
pub mod files;
mod method;
pub mod summary;
mod threshold;
mod timing;

use std::path::PathBuf;
use std::time::Duration;

use lha_synth::polyhedra::BigRational;
use lha_synth::synthesis::Verdict;
use lha_synth::transform::Timing;
use lha_synth::{CrossCheck, Json, Problem, Solved};

use self::checkpoints::CheckpointArgs;
use self::files::Files;
pub use self::method::MethodArgs;
pub use self::summary::LOST_TO_SENSORS;
use self::threshold::ThresholdArgs;
pub use self::timing::TimingArgs;
use super::input::ModelArgs;
use super::supervisor::LimitArgs;
use super::unfinished::{self, Asked, Known};
use super::{Error, Result, Status, hints, last_words, output};

/// After this long, a run for the complete region says what else could be asked.
const PATIENCE: Duration = Duration::from_secs(10);

const SMALLER_QUESTIONS: &str = "the region may be huge or endless; `--from-initial` often finds the verdict and a \
controller without it, and `--within SET` solves an operating envelope alone";

/// Compute the states from which the controller can stay safe for ever or achieve a goal, and the verdict
///
/// The exit status is 0 if the controller wins from every initial state, 1 if not, and 3 if the run stopped before
/// it knew, or before it had all that was asked for. The winning region is printed unless a file is asked for.
#[derive(clap::Args, Debug)]
pub struct Args {
    #[command(flatten)]
    how: MethodArgs,
    /// Keep the controller in this operating envelope too, written like --safe; a loss within it is `unknown`
    #[arg(long, value_name = "SET", conflicts_with = "losing", allow_hyphen_values = true)]
    within: Option<String>,
    #[command(flatten)]
    pub results: ResultArgs,
    #[command(flatten)]
    timing: TimingArgs,
    #[command(flatten)]
    threshold: ThresholdArgs,
    #[command(flatten)]
    pub limits: LimitArgs,
    #[command(flatten)]
    pub checkpoints: CheckpointArgs,
    #[command(flatten)]
    pub model: ModelArgs,
}

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Results")]
pub struct ResultArgs {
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
    /// Exit 2 and write nothing if there is a warning
    #[arg(long)]
    strict: bool,
    /// Print one JSON object instead of the summary
    #[arg(long)]
    pub json: bool,
    /// Leave the regions out of the summary or the JSON
    #[arg(long)]
    no_region: bool,
    /// Report the solver's time, which makes the output differ between runs
    #[arg(long)]
    time: bool,
    /// Solve on both back ends, and exit 2 if the regions differ
    #[arg(long)]
    cross_check: bool,
}

impl Args {
    /// The problem with every flag that says what is solved and how, but for those of the model and the limits.
    pub fn configured(&self, problem: Problem) -> Result<Problem> {
        let results = &self.results;
        let mut problem = self.threshold.apply(self.timing.apply(self.how.apply(problem)?));
        problem = problem
            .strict(results.strict)
            .cross_check(results.cross_check)
            .keep_reasons(results.certificate.is_some() || results.report.is_some());
        if let Some(margin) = &results.margin {
            problem = problem.margin(margin);
        }
        if let Some(set) = &self.within {
            problem = problem.within(set);
        }
        Ok(problem)
    }
}

pub fn status_of(verdict: Verdict) -> Status {
    match verdict {
        Verdict::Controllable => Status::Yes,
        Verdict::Uncontrollable => Status::No,
        Verdict::Unknown => Status::Unknown,
    }
}

/// Prints the warnings that solving has added to those of the model.
pub fn print_new_warnings(problem: &Problem, solved: &Solved) -> Result<()> {
    let printed = if solved.threshold().is_some() { 0 } else { problem.warnings()?.len() };
    solved.warnings()?.iter().skip(printed).for_each(output::note);
    Ok(())
}

pub fn run(args: &Args) -> Result<Status> {
    let results = &args.results;
    output::promise_json(results.json);
    let budget = args.limits.supervise();
    // The model's warnings may depend on the constant, so those of a search wait for its result.
    let problem = match args.threshold.is_given() {
        true => Problem::from_files(&args.model.files).load_options(args.model.overrides.options()?),
        false => args.model.problem()?,
    };
    let problem = args.configured(problem)?.budget(budget);
    args.timing.cells.hint_if_long();
    if !args.how.from_initial && !args.timing.cells.is_given() {
        hints::after(PATIENCE, SMALLER_QUESTIONS);
    }

    let mut outputs = args.model.outputs(problem.document()?);
    let (problem, saved) = args.checkpoints.prepare(problem, &mut outputs)?;
    let files = Files::new(results, &mut outputs)?;
    let asked = Asked {
        files: files.paths(),
        stdout_is_taken: outputs.takes_stdout(),
        prints_more_if: (!results.no_region && (results.json || files.is_empty())).then_some(Verdict::Controllable),
    };
    Known::before_solving(problem.first_game()?).tell_if_stopped(&asked);
    let of_search = asked.clone();
    let problem = problem.on_trial(move |so_far| threshold::watch(so_far, &of_search));
    let mut solved = problem.solve()?;
    saved.check()?;

    Known::of(&solved).tell_if_stopped(&asked);
    args.limits.allow_overtime(&mut solved);
    print_new_warnings(&problem, &solved)?;
    print_cross_check(&solved);
    let status = report(results, &solved, &files, &asked)?;
    if let Some(advice) = summary::advice_on_time(&solved) {
        output::note(format_args!("help: {advice}"));
    } else if solved.lost_within_envelope().is_some() {
        output::note("help: a wider envelope, or none, may still be controllable");
    } else if solved.is_lost_to_sensors() {
        output::note(
            "help: a shorter period or a better sensor may win, or `--within SET` with the states that can occur",
        );
    } else if let Some(cells) = solved.cells() {
        cells.lost_state.iter().for_each(|_| args.timing.cells.advise(cells));
    } else if solved.verdict() == Verdict::Unknown && !args.how.from_initial {
        output::note(format_args!("help: {SMALLER_QUESTIONS}"));
    }
    suggest_more_commands(&problem, &solved)?;
    // Freeing a large region takes time that nobody gains from.
    std::mem::forget((problem, solved));
    Ok(status)
}

/// After a loss, names the flag that allows more commands at a tick, if they could do something new.
pub fn suggest_more_commands(problem: &Problem, solved: &Solved) -> Result<()> {
    if solved.verdict() != Verdict::Controllable && solved.stop().is_none() && problem.more_commands_could_help()? {
        let allowed = Timing::of(solved.game()).commands_per_tick;
        output::note(format_args!(
            "help: the most commands at one tick is {allowed}; a larger `--commands-per-tick` may be controllable"
        ));
    }
    Ok(())
}

fn print_cross_check(solved: &Solved) {
    match solved.cross_check() {
        None => {}
        Some(CrossCheck::Regions) => output::note("cross-check: both back ends give the same regions"),
        Some(CrossCheck::Verdict) => {
            output::note("cross-check: both back ends give the same verdict; there are no complete regions to compare");
        }
        Some(_) => output::warn("nothing was cross-checked, since a run stopped before its verdict"),
    }
}

impl ResultArgs {
    pub fn json<'a>(&self, solved: &'a Solved) -> Result<Json<'a>> {
        let object = if self.no_region { solved.json_without_regions()? } else { solved.json()? };
        Ok(if self.time { object.with_time() } else { object })
    }

    /// The summary, and then the winning region unless it is unwanted or a file is asked for.
    pub fn text(&self, solved: &Solved, files: &Files) -> Result<String> {
        let prints_region = !self.no_region && files.is_empty() && solved.has_region();
        let region = prints_region.then(|| solved.winning_file()).transpose()?;
        let summary = summary::of(solved, self, prints_region)?;
        Ok(region.map_or_else(|| summary.clone(), |region| format!("{summary}\n{region}")))
    }
}

/// What goes to standard output.
enum Printed<'a> {
    Json(Json<'a>),
    Text(String),
}

/// Computes all results that the limits allow, and only then writes any.
fn report(args: &ResultArgs, solved: &Solved, files: &Files, asked: &Asked) -> Result<Status> {
    let texts = files.texts(solved)?;
    let printed =
        if args.json { args.json(solved).map(Printed::Json) } else { args.text(solved, files).map(Printed::Text) };
    let printed = match printed {
        Err(Error::Stopped(stop)) => Err(stop),
        printed => Ok(printed?),
    };
    last_words::stand_down();
    texts.write()?;
    match printed {
        Ok(Printed::Json(object)) => unfinished::print_json(&object, &texts.missing)?,
        Ok(Printed::Text(text)) => output::print_or_note(text, asked.stdout_is_taken)?,
        Err(stop) => return Known::of(solved).tell(stop, asked, &texts.missing),
    }
    Ok(unfinished::status(solved.verdict(), &texts.missing))
}
