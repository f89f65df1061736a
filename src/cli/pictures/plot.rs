//! `lha-synth plot`.

use std::path::{Path, PathBuf};

use crate::Problem;
use crate::cli::files::Outputs;
use crate::cli::flags::{ModelArgs, to_inspect, to_play};
use crate::cli::solve::print_new_warnings;
use crate::cli::supervisor::LimitArgs;
use crate::cli::unfinished::NotWritten;
use crate::cli::{Error, Result, Status, last_words, output};
use crate::formats::{Source, parse_number};
use crate::limits::Budget;
use crate::model::Automaton;
use crate::plan::group;
use crate::polyhedra::Poly;
use crate::report::plot::{self, PlotError, Trace, View};
use crate::report::scene::note_on_left_out;
use crate::synthesis::Verdict;
use crate::verification::Answer;

/// Draw a game's regions, or a model's reachable states, as SVG with a panel for each location
///
/// The exit status is 0 if the picture is complete, whatever the verdict, and 3 if a limit stopped the run.
#[derive(clap::Args, Debug)]
pub struct Args {
    /// Where to write the picture
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    out: PathBuf,
    /// Draw the reachable states, with a run to an unsafe one if there is any
    #[arg(long, conflicts_with_all = ["margin", "no_controller", "algorithm", "from-initial", "period", "delay", "dwell", "deadline", "cells"])]
    reachable: bool,
    /// Leave out where the controller must act
    #[arg(long, conflicts_with = "margin")]
    no_controller: bool,
    #[command(flatten)]
    view: ViewArgs,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    model: ModelArgs<{ group::SOLVING | group::MARGIN }>,
}

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "The view")]
struct ViewArgs {
    /// The variables across and upward [default: the first two that are neither fixed nor projected]
    #[arg(long, value_name = "X[,Y]", value_delimiter = ',')]
    axes: Vec<String>,
    /// Give other variables a value [default for a game: that of an initial state]
    #[arg(long, value_name = "NAME=VALUE", value_delimiter = ',')]
    fix: Vec<String>,
    /// Project other variables away [default for reachable states: all]
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    project: Vec<String>,
    /// The range of an axis [default: around all corners]
    #[arg(long, value_name = "NAME=LOW..HIGH", value_delimiter = ',')]
    window: Vec<String>,
    /// Draw only these locations, in this order
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    locations: Vec<String>,
    /// The panels in a row
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    columns: Option<u16>,
    /// The line above the panels [default: the model's name and what is fixed]
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    title: Option<String>,
    /// Draw the first run in a file from `simulate`, `explain --json` or `verify --json`
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
}

/// The position of a name among those of its kind.
fn find<'a>(kind: &str, name: &str, known: impl Iterator<Item = &'a str> + Clone) -> Result<usize> {
    known.clone().position(|other| other == name.trim()).ok_or_else(|| {
        let more = if known.clone().count() > 12 { ", ..." } else { "" };
        let some = known.take(12).collect::<Vec<_>>().join(", ");
        Error::new(format!("`{name}` is no {kind} of the model, which has {some}{more}"))
    })
}

impl ViewArgs {
    /// The view, and the variables that are to stay projected.
    fn view(&self, automaton: &Automaton) -> Result<(View, Vec<usize>)> {
        let variable = |name: &str| find("variable", name, automaton.variables().iter().map(String::as_str));
        let variables = |names: &[String]| names.iter().map(|name| variable(name)).collect::<Result<Vec<usize>>>();
        let number = |text: &str| parse_number(text).map_err(Error::new);
        let value = |text: &String| {
            let parts = text.rsplit_once('=').ok_or_else(|| Error::new(format!("`--fix {text}` is not NAME=VALUE")))?;
            Ok((variable(parts.0)?, number(parts.1)?))
        };
        let (fixed, projected) = (self.fix.iter().map(value).collect::<Result<Vec<_>>>()?, variables(&self.project)?);
        let is_fixed = |variable: &usize| fixed.iter().any(|fixed| fixed.0 == *variable);

        let mut axes = variables(&self.axes)?;
        if axes.is_empty() {
            axes.extend((0..automaton.dimension()).filter(|free| !is_fixed(free) && !projected.contains(free)).take(2));
        }
        if !(1..=2).contains(&axes.len()) {
            return Err(Error::new(format!("a picture needs one or two variables as its axes, not {}", axes.len())));
        }
        if let Some(&used) = projected.iter().find(|variable| axes.contains(variable) || is_fixed(variable)) {
            let name = &automaton.variables()[used];
            return Err(Error::new(format!("`{name}` cannot be projected away, as it is fixed or on an axis")));
        }
        let mut view = View::new(axes[0], axes.get(1).copied());
        for text in &self.window {
            let parts = text.rsplit_once('=').and_then(|(name, range)| Some((name, range.split_once("..")?)));
            let (name, (low, high)) =
                parts.ok_or_else(|| Error::new(format!("`--window {text}` is not NAME=LOW..HIGH")))?;
            let named = variable(name)?;
            let axis = axes.iter().position(|&axis| axis == named);
            let axis = axis.ok_or_else(|| Error::new(format!("`--window` names `{name}`, which is on no axis")))?;
            view.window[axis] = Some([number(low)?, number(high)?]);
        }
        if !self.locations.is_empty() {
            let names: Vec<_> = automaton.locations().iter().map(|location| location.written_name()).collect();
            self.locations
                .iter()
                .try_for_each(|name| find("location", name, names.iter().map(|it| &**it)).map(drop))?;
            view.locations = Some(self.locations.iter().flat_map(|name| automaton.locations_written(name)).collect());
        }
        (view.fixed, view.columns, view.title) = (fixed, self.columns.map(usize::from), self.title.clone());
        Ok((view, projected))
    }
}

pub fn run(args: &Args) -> Result<Status> {
    let budget = args.limits.supervise();
    report_if_stopped(&args.out, Verdict::Unknown);
    let read = if args.reachable { to_inspect } else { to_play };
    let problem = read(args.model.problem()?.complete_unless_from_initial())?.budget(budget.clone());
    let document = problem.document()?;
    let automaton = if args.reachable { document.automaton()? } else { problem.game()?.automaton() };
    let file = args.model.outputs(document).add(&args.out)?;
    let (mut view, projected) = args.view.view(automaton)?;
    if let Some(path) = &args.view.trace {
        Outputs::beside([path.as_path()]).add(&args.out)?;
        let trace = Trace::parse(automaton, Source::read(path, &args.model.flags.limits())?.text());
        view.trace = Some(trace.map_err(|cause| Error::new(format!("{}: {cause}", path.display())))?);
    }
    view.check(automaton).map_err(|error| match error {
        PlotError::Panels(_) => Error::new(format!("{error}; choose some with `--locations`")),
        _ => Error::new(error),
    })?;
    let (picture, status) = if args.reachable {
        (reachable(&problem, view, &budget)?, Status::Yes)
    } else {
        view.fix_others_initially::<Poly>(automaton, &projected);
        game(args, &problem, &view)?
    };
    last_words::stand_down();
    file.write(picture).map(|()| status)
}

fn report_if_stopped(picture: &Path, verdict: Verdict) {
    let picture = picture.to_owned();
    last_words::if_stopped(move |stop| {
        output::note(NotWritten::stopped(&picture, stop));
        let headline = if verdict == Verdict::Unknown { "stopped" } else { verdict.name() };
        output::note(format_args!("{headline}: {stop} before the picture was complete"));
        Status::Unknown
    });
}

/// A picture, and the status with which to end once it is written.
fn game(args: &Args, problem: &Problem, view: &View) -> Result<(String, Status)> {
    let mut solved = problem.solve()?;
    report_if_stopped(&args.out, solved.verdict());
    args.limits.allow_overtime(&mut solved);
    print_new_warnings(problem, &solved)?;
    if let Some(stop) = solved.stop() {
        output::note(format_args!("stopped: {stop}; some states are undecided"));
    }
    note_on_left_out(solved.outcome()).iter().for_each(|note| output::note(format_args!("note: {note}")));
    if !solved.losing().is_empty() && view.misses(solved.losing()) {
        output::note("note: no state loses at these values; try `--fix` or `--project`");
    }
    if !args.no_controller
        && let Some(controller) = solved.pictured_controller()?
    {
        let must_act = controller.must_act();
        if !must_act.is_empty() && view.misses(must_act) {
            output::note("note: the controller must act only at other values; try `--fix` or `--project`");
        }
    }
    Ok((solved.plot(view, !args.no_controller)?, solved.stop().map_or(Status::Yes, |_| Status::Unknown)))
}

fn reachable(problem: &Problem, mut view: View, budget: &Budget) -> Result<String> {
    let (automaton, states) = problem.reachable()?;
    let question = problem.document()?.safety_problem();
    let unsafe_states = (question.as_ref().map(|question| &question.unsafe_states))
        .inspect_err(|cause| output::warn(format_args!("no unsafe states are drawn: {}", cause.message())))
        .ok();
    if unsafe_states.is_some()
        && view.trace.is_none()
        && let Answer::Unsafe(run) = problem.verify()?.answer()
    {
        view.trace = Some(Trace::from(run));
    }
    Ok(plot::reachable(automaton, &states, unsafe_states, &view, budget)?)
}
