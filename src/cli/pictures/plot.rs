//! `lha-synth plot`.

use std::path::PathBuf;

use lha_synth::controller::{Controller, ControllerError, parse_number};
use lha_synth::formats::{Document, Source};
use lha_synth::limits::{Budget, Stop};
use lha_synth::model::Automaton;
use lha_synth::polyhedra::{BigRational, Polyhedron};
use lha_synth::reach::{self, Answer};
use lha_synth::report::plot::{self, PlotError, Trace, View};
use lha_synth::synthesis::Outcome;

use crate::cli::backend::on_backend;
use crate::cli::input::{ModelArgs, at_initial_states};
use crate::cli::output::{self, Outputs};
use crate::cli::solve::{MethodArgs, solve_game};
use crate::cli::supervisor::{self, LimitArgs};
use crate::cli::{Error, Result, Status};

/// Draw a game's regions, or a model's reachable states, as SVG with a panel for each location
///
/// The exit status is 0 if the picture is complete, whatever the verdict, and 3 if a limit stopped the run.
#[derive(clap::Args, Debug)]
pub struct Args {
    /// Where to write the picture
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    out: PathBuf,
    /// Draw the reachable states, with a run to an unsafe one if there is any
    #[arg(long, conflicts_with_all = ["margin", "no_controller", "algorithm", "from_initial"])]
    reachable: bool,
    /// How far before an open deadline the controller acts [default: 1/10]
    #[arg(long, value_name = "NUMBER", value_parser = parse_number)]
    margin: Option<BigRational>,
    /// Leave out where the controller must act
    #[arg(long, conflicts_with = "margin")]
    no_controller: bool,
    #[command(flatten)]
    how: MethodArgs,
    #[command(flatten)]
    view: ViewArgs,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    model: ModelArgs,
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
            let location = |name: &String| find("location", name, automaton.locations().iter().map(|it| it.name()));
            view.locations = Some(self.locations.iter().map(location).collect::<Result<_>>()?);
        }
        (view.fixed, view.columns, view.title) = (fixed, self.columns.map(usize::from), self.title.clone());
        Ok((view, projected))
    }
}

pub fn run(args: &Args) -> Result<Status> {
    let budget = args.limits.supervise();
    let document = args.model.load()?;
    let automaton = document.automaton()?;
    let file = args.model.outputs(&document).add(&args.out)?;
    let (mut view, projected) = args.view.view(automaton)?;
    if let Some(path) = &args.view.trace {
        Outputs::beside([path.as_path()]).add(&args.out)?;
        let trace = Trace::parse(automaton, Source::read(path, &args.model.overrides.limits())?.text());
        view.trace = Some(trace.map_err(|cause| Error::new(format!("{}: {cause}", path.display())))?);
    }
    view.check(automaton).map_err(|error| match error {
        PlotError::Panels(_) => Error::new(format!("{error}; choose some with `--locations`")),
        _ => Error::new(error),
    })?;
    let (picture, status) = on_backend!(args.how.backend.backend, P => {
        if args.reachable {
            reachable::<P>(&document, view, &budget)
        } else {
            view.fix_others_initially::<P>(automaton, &projected);
            game::<P>(args, &document, &view, &budget)
        }
    })?;
    supervisor::stand_down();
    match picture {
        Ok(picture) => file.write(picture).map(|()| status),
        Err(PlotError::Stopped(stop)) => {
            output::note(format_args!("stopped: {stop} before the picture was complete"));
            Ok(Status::Unknown)
        }
        Err(error) => Err(Error::new(error)),
    }
}

/// A picture, and the status with which to end once it is written.
type Drawn = (std::result::Result<String, PlotError>, Status);

fn stopped(stop: Stop) -> Result<Drawn> {
    Ok((Err(stop.into()), Status::Unknown))
}

fn game<P: Polyhedron>(args: &Args, document: &Document, view: &View, budget: &Budget) -> Result<Drawn> {
    let mut options = args.how.options();
    options.budget = budget.clone();
    let outcome = solve_game::<P>(document, &document.game()?, &options)?;
    if let Outcome::Stopped(partial) = &outcome {
        // The budget is spent, and what is known deserves its picture all the same.
        supervisor::stand_down();
        partial.stop().inspect(|stop| output::note(format_args!("stopped: {stop}; some states are undecided")));
        let status = if partial.stop().is_some() { Status::Unknown } else { Status::Yes };
        return Ok((plot::game(&outcome, None, view, &Budget::default()), status));
    }
    let solution = outcome.solution().filter(|_| !args.no_controller);
    match solution.map(|solution| Controller::extract(solution, args.margin.as_ref(), budget)).transpose() {
        Ok(controller) => {
            if controller.as_ref().is_some_and(|it| !it.must_act().is_empty() && view.misses(it.must_act())) {
                output::note("note: the controller must act only at other values; try `--fix` or `--project`");
            }
            Ok((plot::game(&outcome, controller.as_ref(), view, budget), Status::Yes))
        }
        Err(ControllerError::Stopped(stop)) => stopped(stop),
        Err(error) => Err(Error::new(error)),
    }
}

fn reachable<P: Polyhedron>(document: &Document, mut view: View, budget: &Budget) -> Result<Drawn> {
    let automaton = document.automaton()?;
    let states = match reach::reachable::<P>(automaton, budget) {
        Ok(states) if states.is_empty() => return Err(at_initial_states(document, reach::VerifyError::NoInitialState)),
        Ok(states) => states,
        Err(stop) => return stopped(stop),
    };
    let problem = document.safety_problem();
    let unsafe_states = problem.as_ref().map(|problem| &problem.unsafe_states);
    let unsafe_states = unsafe_states
        .inspect_err(|cause| output::warn(format_args!("no unsafe states are drawn: {}", cause.message())))
        .ok();
    if let Some(unsafe_states) = unsafe_states.filter(|_| view.trace.is_none())
        && let Answer::Unsafe(run) = reach::verify::<P>(automaton, unsafe_states, budget).map_err(Error::new)?
    {
        view.trace = Some(Trace::from(&run));
    }
    Ok((plot::reachable(automaton, &states, unsafe_states, &view, budget), Status::Yes))
}
