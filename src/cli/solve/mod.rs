//! `lha-synth solve`.

mod checkpoints;
pub mod files;
mod more_commands;
mod results;
pub mod summary;

use std::io::IsTerminal;
use std::time::Duration;

use self::checkpoints::CheckpointArgs;
use self::files::Files;
pub use self::more_commands::suggest_more_commands;
use self::results::ResultArgs;
use super::flags::{ModelArgs, to_play};
use super::supervisor::LimitArgs;
use super::unfinished::{self, Asked, Known};
use super::{Error, Result, Status, hints, last_words, output, progress};
use crate::cli::cells;
use crate::plan::group;
use crate::polyhedra::Poly;
use crate::report::Json;
use crate::synthesis::{Outcome, Threshold, Verdict};
use crate::{CrossCheck, Problem, Solved};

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
    pub results: ResultArgs,
    #[command(flatten)]
    pub limits: LimitArgs,
    #[command(flatten)]
    pub checkpoints: CheckpointArgs,
    #[command(flatten)]
    pub model: ModelArgs<{ group::SOLVING | group::QUESTION | group::MARGIN }>,
}

impl Args {
    /// The problem with every flag but those of the limits and the checkpoints.
    pub fn configured(&self, problem: Problem) -> Result<Problem> {
        let needs_reasons = self.results.certificate.is_some() || self.results.report.is_some();
        let problem = self.model.flags.applied_to(problem)?.keep_reasons(needs_reasons);
        let writes_region = self.results.winning.is_some() || self.results.losing.is_some();
        Ok(if writes_region { problem.complete_unless_from_initial() } else { problem })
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
    let mut problem = args.configured(Problem::from_files(&args.model.files))?.budget(budget);
    let settings = problem.settings().clone();
    // The model's warnings may depend on the constant, so those of a search wait for its result.
    if settings.threshold.is_none() {
        problem = to_play(problem)?;
    }

    let mut outputs = args.model.outputs(problem.document()?);
    let (problem, saved) = args.checkpoints.prepare(problem, &mut outputs)?;
    let files = Files::new(results, &mut outputs)?;
    let asked = Asked {
        files: files.paths(),
        stdout_is_taken: outputs.takes_stdout(),
        prints_more_if: (!results.no_region && (results.json || files.is_empty())).then_some(Verdict::Controllable),
    };
    let game = problem.first_game()?;
    let wants_region = !settings.from_initial && (settings.is_complete || args.checkpoints.is_given());
    if game.automaton().is_affine() {
        cells::hint_if_long(&settings);
    } else if wants_region {
        hints::after(PATIENCE, SMALLER_QUESTIONS);
    }
    Known::before_solving(game).tell_if_stopped(&asked);
    let (of_search, of_verdict) = (asked.clone(), asked.clone());
    let problem = problem.on_verdict(move |known| show_verdict(known, &of_verdict));
    let problem = problem.on_trial(move |so_far| watch_threshold(so_far, &of_search));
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
    } else if solved.verdict() == Verdict::Unknown && !solved.game().provenance().controls().is_empty() {
        output::note(
            "help: a shorter period or fewer initial states may win, and `--levels N` goes on with N values of each \
             control; bounds on every variable help both ways",
        );
    } else if solved.verdict() == Verdict::Unknown && solved.statistics().is_in_steps {
        output::note("help: a shorter period may win; with `--deadline`, the general solver tries a goal too");
    } else if let Some(cells) = solved.cells() {
        cells.lost_state.iter().for_each(|_| cells::advise(&settings, cells));
    } else if solved.verdict() == Verdict::Unknown && !solved.course.is_from_initial {
        output::note(format_args!("help: {SMALLER_QUESTIONS}"));
    } else if solved.verdict() != Verdict::Unknown
        && solved.course.is_from_initial
        && !settings.from_initial
        && solved.teams().is_empty()
    {
        output::note("help: the complete region takes more work, and `--complete` goes on to it");
    }
    suggest_more_commands(&problem, &solved, &args.limits)?;
    // Freeing a large region takes time that nobody gains from.
    std::mem::forget((problem, solved));
    Ok(status)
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

/// Shows the verdict while the region is being tried, and keeps it in case that is cut short.
fn show_verdict(known: &Outcome<Poly>, asked: &Asked) {
    if std::io::stderr().is_terminal() {
        progress::print_above(&format!("{}; the complete region gets a few more seconds", known.verdict().name()));
    }
    Known::of_outcome(known).tell_if_stopped(asked);
}

/// Shows each verdict as it comes, and keeps what the search has proved in case it is cut short.
fn watch_threshold(so_far: &Threshold, asked: &Asked) {
    if let Some(trial) = so_far.trials().last().filter(|_| std::io::stderr().is_terminal()) {
        progress::print_above(&format!("{} = {}: {}", so_far.constant(), trial.value, trial.verdict.name()));
    }
    Known::during_search(so_far).tell_if_stopped(asked);
}
