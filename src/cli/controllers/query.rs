//! `lha-synth query`.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::stored::{ControllerArgs, Stored, print_warnings, state_of};
use crate::cli::output::count;
use crate::cli::supervisor::LimitArgs;
use crate::cli::{Error, Result, Status, last_words, output};
use crate::controller::{Advice, Controller, Decision, Permit, Steering};
use crate::formats::{Limits, Source, parse_states};
use crate::geometry::{State, float};
use crate::model::{Automaton, Game};
use crate::polyhedra::Poly;
use crate::report::json;

/// Ask a controller about a state: does it win, how long may it wait, and which commands are permitted?
///
/// The exit status is 0 if every state is in the controller's winning region, and 1 if not.
#[derive(clap::Args, Debug)]
#[command(group = clap::ArgGroup::new("which").required(true))]
pub struct Args {
    /// The state, as in "fill & x == 1/2 & t == 0"
    #[arg(long, group = "which")]
    state: Option<String>,
    /// A file with one state on each line, or a CSV table whose header names `location` and the variables; - is
    /// standard input
    #[arg(long, value_name = "FILE", group = "which")]
    states: Option<PathBuf>,
    /// Print a line with one JSON object for each state
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    controller: ControllerArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: &Args) -> Result<Status> {
    output::promise_json(args.json);
    let budget = args.limits.supervise();
    let stored = args.controller.load(true, &budget)?;
    let states = match &args.states {
        Some(path) => states_in(path, stored.game(), &args.controller.limits.limits())?,
        None => args.state.iter().map(|text| state_of(stored.game(), text)).collect::<Result<_>>()?,
    };
    let warnings =
        stored.controllers().first().map_or(Ok(&[][..]), |controller| print_warnings(controller, &budget))?;
    let mut status = Status::Yes;
    for (state, number) in states.iter().zip(1..) {
        budget.check()?;
        let (is_winning, answer) = match &stored {
            Stored::Steering(steering) => {
                let readings = steering.readings_of(state);
                let advice = steering.control(&readings).zip(steering.ranges(&readings));
                let object = || format!("{}\n", json::controls(steering, state, advice.as_ref()));
                (advice.is_some(), if args.json { object() } else { controls_text(steering, state, advice.as_ref()) })
            }
            _ => {
                let controller = &stored.controllers()[0];
                let advice = controller.query(state, &budget)?;
                let object = || format!("{}\n", json::advice(controller, state, &advice, warnings));
                (advice.is_winning, if args.json { object() } else { text(controller, state, &advice) })
            }
        };
        if !is_winning {
            status = Status::No;
        }
        if number == states.len() {
            last_words::stand_down();
        }
        output::print(answer)?;
    }
    Ok(status)
}

fn states_in(path: &Path, game: &Game, limits: &Limits) -> Result<Vec<State>> {
    let source = if path == Path::new("-") { standard_input(limits)? } else { Source::read(path, limits)? };
    match parse_states(game.automaton(), source.text(), &game.provenance().default_values()) {
        Ok(states) if states.is_empty() => Err(Error::new(format!("{} holds no state", source.name()))),
        Ok(states) => Ok(states),
        Err(error) => Err(Error::new(format!("{}:{}: {error}", source.name(), error.line().unwrap_or(1)))),
    }
}

fn standard_input(limits: &Limits) -> Result<Source> {
    let mut bytes = Vec::new();
    let mut input = std::io::stdin().take((limits.file_size as u64).saturating_add(1));
    input.read_to_end(&mut bytes).map_err(|error| Error::new(format!("cannot read standard input: {error}")))?;
    if bytes.len() > limits.file_size {
        let limit = limits.file_size;
        return Err(Error::new(format!("standard input exceeds the limit of {limit} bytes (`--max-file-size`)")));
    }
    Ok(Source::from_bytes("standard input", bytes))
}

fn controls_text(steering: &Steering, state: &State, advice: Option<&json::Controls>) -> String {
    let names = steering.game().automaton().variables();
    let readings = steering.measured().into_iter().map(|at| format!("{} == {}", names[at], state.values[at]));
    let readings = readings.collect::<Vec<_>>().join(" & ");
    let Some((own, ranges)) = advice else {
        return format!("not winning: {readings}\n  no state of the controller's winning region gives this reading\n");
    };
    let lines = steering.controls().iter().zip(own).zip(ranges).map(|((&at, own), range)| {
        format!(
            "  {} may be from {} to {}, and the controller gives {}\n",
            names[at],
            float(range.start()),
            float(range.end()),
            float(own)
        )
    });
    let caveat = if own.len() > 1 { "  each range holds while the other controls are the controller's\n" } else { "" };
    let rank = steering.rank(&steering.readings_of(state)).filter(|_| !steering.game().objective().is_safety());
    if rank == Some(0) && steering.game().objective().ends_in_goal() {
        return format!("winning: the reading {readings}\n  it is in the goal, where the play ends\n");
    }
    let rank = rank.map(|rank| format!("  the goal is at most {} away\n", count(rank, "tick"))).unwrap_or_default();
    format!("winning: the reading {readings}\n{rank}{}{caveat}", lines.collect::<String>())
}

fn permit_text(automaton: &Automaton, permit: &Permit) -> String {
    let ranges =
        permit.ranges.iter().map(|(variable, range)| match (&automaton.variables()[*variable], range.start()) {
            (name, low) if low == range.end() => format!("{name} at {}", float(low)),
            (name, low) => format!("{name} from {} to {}", float(low), float(range.end())),
        });
    let command = permit.command.map(|label| format!("{} with ", automaton.labels()[label])).unwrap_or_default();
    command + &ranges.collect::<Vec<_>>().join(" and ")
}

fn text(controller: &Controller<Poly>, state: &State, advice: &Advice) -> String {
    let automaton = controller.game().automaton();
    if !advice.is_winning {
        let valid = automaton.locations()[state.location].invariant().holds_at(&state.values);
        let cause = match valid {
            _ if controller.takes_as_reading(state) => "no state of the controller's winning region gives this reading",
            true => "it is outside the controller's winning region",
            false => "it violates its invariant",
        };
        return format!("not winning: {}\n  {cause}\n", state.display(automaton));
    }
    if advice.has_arrived {
        return format!("winning: {}\n  it is in the goal, where the play ends\n", state.display(automaton));
    }
    let wait = match &advice.time_to_act {
        _ if !advice.may_wait => "no: it must act now".to_owned(),
        _ if matches!(controller.decide(state), Decision::Act(_)) => {
            "only for a jump at this instant; code that is called once a tick gives a command".to_owned()
        }
        Some(time) => format!("yes, for {time} at worst"),
        None => "yes, until the environment jumps".to_owned(),
    };
    let describe = |&command: &usize| {
        let command = &controller.commands(state.location)[command];
        let targets =
            command.edges().iter().map(|&edge| automaton.locations()[automaton.edges()[edge].target()].written_name());
        format!("{} (to {})", automaton.labels()[command.label()], targets.collect::<Vec<_>>().join(" or "))
    };
    let permitted = match &controller.permits(state, advice)[..] {
        _ if advice.permitted.is_empty() => "nothing".to_owned(),
        [] => advice.permitted.iter().map(describe).collect::<Vec<_>>().join(", "),
        permits => permits.iter().map(|permit| permit_text(automaton, permit)).collect::<Vec<_>>().join(", or "),
    };
    let rank = advice.rank.map_or(String::new(), |rank| format!("  rank       {rank}\n"));
    let seen = if controller.takes_as_reading(state) { "the reading " } else { "" };
    format!("winning: {seen}{}\n{rank}  may wait   {wait}\n  permitted  {permitted}\n", state.display(automaton))
}
