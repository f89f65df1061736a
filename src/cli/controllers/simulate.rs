//! `lha-synth simulate`.

use std::path::PathBuf;

use lha_synth::controller::{Controller, Ending, Environment, Scenario, SimulateError, Simulator, Start, Trace};
use lha_synth::model::Game;
use lha_synth::polyhedra::Poly;
use lha_synth::report::json;
use serde_json::{Value, json};

use super::{ControllerArgs, state_of};
use crate::cli::files::Output;
use crate::cli::output::{self, count};
use crate::cli::supervisor::LimitArgs;
use crate::cli::{Error, Result, Status, last_words};

/// Run a controller against a random or a hostile environment, in exact arithmetic
///
/// The exit status is 0 if every run stays safe and in the winning region, and 1 at the first that does not.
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

    fn scenario(&self, controller: &Controller<Poly>) -> Result<Scenario> {
        let mut scenario = Scenario::default();
        (scenario.steps, scenario.explore) = (self.steps, self.explore);
        scenario.environment = match self.environment {
            Opponent::Random => Environment::Random,
            Opponent::Hostile => Environment::Hostile,
        };
        scenario.start = match &self.state {
            Some(text) => Start::At(state_of(controller, text).map_err(Error::new)?),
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
    simulate(args)
}

fn simulate(args: &Args) -> Result<Status> {
    let budget = args.limits.supervise();
    let file = args.controller.outputs().optional(args.trace.as_deref())?;
    let controller = args.controller.load(&budget)?;
    let (simulator, mut scenario, game) = (Simulator::new(&controller), args.scenario(&controller)?, controller.game());
    let (mut traces, mut steps, mut blocked, mut failure) = (Vec::new(), 0, 0u64, None);
    for run in 0..args.runs {
        scenario.seed = args.seed.wrapping_add(run);
        let trace = match simulator.run(&scenario, &budget) {
            Err(SimulateError::Stopped(stop)) => return Err(stop.into()),
            Err(SimulateError::NoStart) if scenario.start == Start::Initial => {
                let file = args.controller.file.display();
                return Err(Error::new(format!(
                    "{file}: no initial state wins; `--anywhere` or `--state` starts elsewhere"
                )));
            }
            trace => trace.map_err(|error| args.controller.error(error))?,
        };
        (steps, blocked) = (steps + trace.run.steps.len(), blocked + u64::from(trace.ending == Ending::Blocked));
        if trace.ending.is_failure() {
            let what = if trace.ending == Ending::Unsafe { "an unsafe state" } else { "a state with no safe move" };
            let (name, steps) = (trace.ending.name(), trace.run.display(game.automaton()));
            failure = Some(format!("{name}: the run with seed {} reaches {what}\n{steps}", scenario.seed));
        }
        traces.extend(file.is_some().then_some(trace));
        if failure.is_some() {
            break;
        }
    }
    last_words::stand_down();
    if let Some(file) = &file {
        file.write(match args.writes_json() {
            true => format!("{}\n", object(game, &traces, args.seed)),
            false => Trace::to_csv(&traces, game, args.decimals),
        })?;
    }
    if blocked > 0 {
        output::warn(format_args!("time stopped in {}: the model is not well formed", count(blocked, "run")));
    }
    let status = if failure.is_some() { Status::No } else { Status::Yes };
    let text = failure.unwrap_or(format!("safe: {} with {} in all\n", count(args.runs, "run"), count(steps, "step")));
    if file.as_ref().is_some_and(Output::is_stdout) {
        output::note(text);
    } else {
        output::print(text)?;
    }
    Ok(status)
}

fn object(game: &Game, traces: &[Trace], first_seed: u64) -> Value {
    let runs = traces.iter().zip(0..).map(|(trace, run)| {
        let mut object = json::run(game.automaton(), &trace.run);
        object["seed"] = first_seed.wrapping_add(run).to_string().into();
        object["ending"] = trace.ending.name().into();
        object
    });
    json!({ "format_version": json::FORMAT_VERSION, "runs": runs.collect::<Value>() })
}
