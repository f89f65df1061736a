//! `lha-synth simulate`.

use std::fmt::Display;
use std::path::PathBuf;

use super::stored::{ControllerArgs, Stored, print_warnings, state_of};
use crate::cli::files::Output;
use crate::cli::output::{self, count};
use crate::cli::supervisor::LimitArgs;
use crate::cli::{Error, Result, Status, last_words};
use crate::controller::{Ending, Environment, Scenario, SimulateError, Simulator, Start, Trace};
use crate::model::{Automaton, Game, Objective};
use crate::polyhedra::BigRational;
use crate::report::json;

/// Run a controller against a random or a hostile environment, in exact arithmetic
///
/// The exit status is 0 if every run stays safe and in the winning region, and 1 at the first that does not, or
/// in which time stops.
#[derive(clap::Args, Debug)]
pub struct Args {
    /// Who plays against the controller
    #[arg(long, value_enum, default_value = "random")]
    environment: Opponent,
    /// The number of runs
    #[arg(long, value_name = "N", default_value = "1", value_parser = clap::value_parser!(u64).range(1..))]
    runs: u64,
    /// The most delays and jumps in a run
    #[arg(long, value_name = "N", default_value = "100")]
    steps: usize,
    /// The seed of the first run; each further run takes the next
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u64,
    /// Start in this state [default: a random initial state that wins]
    #[arg(long)]
    state: Option<String>,
    /// Start in a random winning state
    #[arg(long, conflicts_with = "state")]
    anywhere: bool,
    /// Let the controller do at random whatever is permitted, instead of waiting for as long as it may
    #[arg(long)]
    explore: bool,
    /// Write the runs, as JSON if the name ends in .json and otherwise as CSV
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// The trace's format, whatever its name
    #[arg(long, value_enum, requires = "trace")]
    format: Option<Format>,
    /// Round the numbers of a CSV trace to this many decimals, instead of writing exact fractions
    #[arg(long, value_name = "N", requires = "trace")]
    decimals: Option<u8>,
    #[command(flatten)]
    controller: ControllerArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Opponent {
    /// Picks rates, durations and jumps at random
    Random,
    /// Steers for the edge of the winning region
    Hostile,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Csv,
    Json,
}

impl Args {
    fn writes_json(&self) -> bool {
        let extension = self.trace.as_ref().and_then(|path| path.extension());
        self.format.map_or(extension.is_some_and(|it| it.eq_ignore_ascii_case("json")), |format| format == Format::Json)
    }

    fn scenario(&self, game: &Game) -> Result<Scenario> {
        let mut scenario = Scenario::default();
        (scenario.steps, scenario.explore) = (self.steps, self.explore);
        scenario.environment = match self.environment {
            Opponent::Random => Environment::Random,
            Opponent::Hostile => Environment::Hostile,
        };
        scenario.start = match &self.state {
            Some(text) => Start::At(state_of(game, text)?),
            None if self.anywhere => Start::Winning,
            None => Start::Initial,
        };
        Ok(scenario)
    }
}

pub fn run(args: &Args) -> Result<Status> {
    if args.decimals.is_some() && args.writes_json() {
        return Err(Error::new("`--decimals` is for a CSV trace; JSON is always exact"));
    }
    let budget = args.limits.supervise();
    let file = args.controller.outputs().optional(args.trace.as_deref())?;
    let takes_stdout = file.as_ref().is_some_and(Output::is_stdout);
    output::promise_json(takes_stdout && args.writes_json());
    // A state or a trace is in the terms of one team.
    let stored = args.controller.load(args.state.is_some() || args.trace.is_some(), &budget)?;
    let (game, mut runs, mut warnings) = (stored.game(), Runs::default(), &[][..]);
    for controller in stored.controllers() {
        let simulator = Simulator::new(controller);
        warnings = print_warnings(controller, &budget)?;
        runs.add(args, controller.game(), |scenario| simulator.run(scenario, &budget))?;
    }
    if let Stored::Steering(steering) = &stored {
        runs.add(args, game, |scenario| steering.simulate(scenario, &budget))?;
    }
    let trace = file.as_ref().map(|_| match args.writes_json() {
        true => format!("{}\n", json::traces(game.automaton(), &runs.traces, args.seed, warnings)),
        false => Trace::to_csv(&runs.traces, game, args.decimals),
    });
    last_words::stand_down();

    file.iter().zip(trace).try_for_each(|(file, trace)| file.write(trace))?;
    if runs.is_numerical {
        output::note(
            "note: the affine flows were integrated numerically; jumps and the controller's answers are exact",
        );
    }
    if runs.outgrown > 0 {
        output::warn(format_args!(
            "{} ended early, since the exact numbers grew too long",
            count(runs.outgrown, "run")
        ));
    }
    let status = if runs.failure.is_some() { Status::No } else { Status::Yes };
    let progress = runs.progress(game.objective(), args.runs);
    let teams = if let Stored::Teams(it) = &stored {
        format!(" of each of {} teams", it.controllers().len())
    } else {
        String::new()
    };
    let success =
        || format!("safe: {}{teams} with {} in all\n{progress}", count(args.runs, "run"), count(runs.steps, "step"));
    output::print_or_note(runs.failure.unwrap_or_else(success), takes_stdout)?;
    Ok(status)
}

/// The runs up to the first that fails.
#[derive(Default)]
struct Runs {
    /// Kept only if they are to be written.
    traces: Vec<Trace>,
    steps: usize,
    outgrown: u64,
    is_numerical: bool,
    failure: Option<String>,
    arrivals: Vec<BigRational>,
    /// For each goal, the fewest and the most visits of a run.
    visits: Vec<[usize; 2]>,
}

impl Runs {
    fn add(
        &mut self,
        args: &Args,
        game: &Game,
        simulate: impl Fn(&Scenario) -> std::result::Result<Trace, SimulateError>,
    ) -> Result<()> {
        let mut scenario = args.scenario(game)?;
        for run in 0..args.runs {
            if self.failure.is_some() {
                break;
            }
            scenario.seed = args.seed.wrapping_add(run);
            let trace = match simulate(&scenario) {
                Err(SimulateError::NoStart) if scenario.start == Start::Initial => {
                    let cause = "no initial state wins; `--anywhere` or `--state` starts elsewhere";
                    return Err(Error::new(format!("{}: {cause}", args.controller.file.display())));
                }
                trace => trace.map_err(|error| args.controller.error(error))?,
            };
            self.is_numerical |= trace.is_numerical;
            self.steps += trace.run.steps.len();
            self.outgrown += u64::from(trace.ending == Ending::Outgrown);
            self.arrivals.extend(trace.arrival.clone());
            self.visits.resize(trace.visits.len(), [usize::MAX, 0]);
            for ([fewest, most], &visits) in self.visits.iter_mut().zip(&trace.visits) {
                (*fewest, *most) = (visits.min(*fewest), visits.max(*most));
            }
            self.failure = failure(game.automaton(), &trace, scenario.seed);
            self.traces.extend(args.trace.is_some().then_some(trace));
        }
        Ok(())
    }

    /// Lines that say how the runs did with their goals.
    fn progress(&self, objective: Objective, runs: u64) -> String {
        let range = |least: &dyn Display, most: &dyn Display| match [least.to_string(), most.to_string()] {
            [least, most] if least == most => least,
            [least, most] => format!("{least} to {most}"),
        };
        let mut lines = Vec::new();
        if objective.ends_in_goal() || objective.settles() {
            let what = if objective.ends_in_goal() { "arrived" } else { "ended in the goal" };
            let since = if objective.ends_in_goal() { "at time" } else { "there since time" };
            let times = self.arrivals.iter().min().zip(self.arrivals.iter().max());
            let when = times.map_or(String::new(), |(first, last)| format!(", {since} {}", range(first, last)));
            let advice = if (self.arrivals.len() as u64) < runs { "; the others need more `--steps`" } else { "" };
            lines.push(format!("{} of {runs} {what}{when}{advice}", self.arrivals.len()));
        }
        let visits = self.visits.iter().zip(1..);
        lines.extend(
            visits.map(|([fewest, most], goal)| format!("visits to goal {goal}: {} a run", range(fewest, most))),
        );
        lines.iter().map(|line| format!("  {line}\n")).collect()
    }
}

fn failure(automaton: &Automaton, trace: &Trace, seed: u64) -> Option<String> {
    let (run, last) = (&trace.run, trace.run.end().display(automaton));
    let what = match trace.ending {
        Ending::Unsafe => format!("reaches an unsafe state\n{}", run.display(automaton)),
        Ending::Lost => format!("reaches a state with no safe move\n{}", run.display(automaton)),
        Ending::Blocked => format!("is safe only since time stops, and nothing can jump\n  it ends in {last}\n"),
        Ending::Zeno => format!("is safe only since time stops, while jump follows jump\n  it ends in {last}\n"),
        _ => return None,
    };
    Some(format!("{}: the run with seed {seed} {what}", trace.ending.name()))
}
