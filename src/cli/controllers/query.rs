//! `lha-synth query`.

use std::path::PathBuf;

use lha_synth::controller::{Advice, Controller, Decision};
use lha_synth::formats::Source;
use lha_synth::geometry::State;
use lha_synth::polyhedra::Poly;
use lha_synth::report::json;
use serde_json::{Value, json};

use super::{ControllerArgs, state_of};
use crate::cli::supervisor::LimitArgs;
use crate::cli::{Error, Result, Status, output};

/// Ask a controller about a state: does it win, how long may it wait, and which commands are permitted?
///
/// The exit status is 0 if every state is in the controller's winning region, and 1 if not.
#[derive(clap::Args, Debug)]
#[command(group = clap::ArgGroup::new("which").required(true))]
pub struct Args {
    /// The state, as in "fill & x == 1/2 & t == 0"
    #[arg(long, group = "which")]
    state: Option<String>,
    /// A file with one state on each line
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
    let controller = args.controller.load(&budget)?;
    let mut status = Status::Yes;
    for state in states(args, &controller)? {
        let advice = match budget.check().and_then(|()| controller.query(&state, &budget)) {
            Ok(advice) => advice,
            Err(stop) => return Err(stop.into()),
        };
        if !advice.is_winning {
            status = Status::No;
        }
        output::print(match args.json {
            true => format!("{}\n", object(&controller, &state, &advice)),
            false => text(&controller, &state, &advice),
        })?;
    }
    Ok(status)
}

fn states(args: &Args, controller: &Controller<Poly>) -> Result<Vec<State>> {
    let Some(path) = &args.states else {
        return args.state.iter().map(|text| state_of(controller, text).map_err(Error::new)).collect();
    };
    let source = Source::read(path, &args.controller.limits.limits())?;
    let lines = source.text().lines().zip(1..).filter(|(line, _)| !line.trim().is_empty());
    let read = |(line, number): (&str, usize)| {
        state_of(controller, line).map_err(|cause| Error::new(format!("{}:{number}: {cause}", path.display())))
    };
    let states = lines.map(read).collect::<Result<Vec<_>>>()?;
    if states.is_empty() { Err(Error::new(format!("{} holds no state", path.display()))) } else { Ok(states) }
}

fn text(controller: &Controller<Poly>, state: &State, advice: &Advice) -> String {
    let automaton = controller.game().automaton();
    if !advice.is_winning {
        let valid = automaton.locations()[state.location].invariant().holds_at(&state.values);
        let cause = if valid { "it is outside the controller's winning region" } else { "it violates its invariant" };
        return format!("not winning: {}\n  {cause}\n", state.display(automaton));
    }
    let wait = match &advice.time_to_act {
        _ if !advice.may_wait => "no: it must act now".to_owned(),
        Some(time) => format!("yes, for {time} at worst"),
        None => "yes, until the environment jumps".to_owned(),
    };
    let describe = |&command: &usize| {
        let command = &controller.commands(state.location)[command];
        let targets =
            command.edges().iter().map(|&edge| automaton.locations()[automaton.edges()[edge].target()].name());
        format!("{} (to {})", automaton.labels()[command.label()], targets.collect::<Vec<_>>().join(" or "))
    };
    let permitted: Vec<String> = advice.permitted.iter().map(describe).collect();
    let permitted = if permitted.is_empty() { "nothing".to_owned() } else { permitted.join(", ") };
    format!("winning: {}\n  may wait   {wait}\n  permitted  {permitted}\n", state.display(automaton))
}

fn object(controller: &Controller<Poly>, state: &State, advice: &Advice) -> Value {
    let automaton = controller.game().automaton();
    let command = |&command: &usize| {
        let command = &controller.commands(state.location)[command];
        json!({ "label": automaton.labels()[command.label()], "edges": command.edges() })
    };
    json!({
        "format_version": json::FORMAT_VERSION,
        "state": json::state(automaton, state),
        "winning": advice.is_winning,
        "may_wait": advice.may_wait,
        "time_to_act": advice.time_to_act.as_ref().map(ToString::to_string),
        "permitted": advice.permitted.iter().map(command).collect::<Value>(),
        "decision": match controller.decide(state) {
            Decision::Wait => "wait".into(),
            Decision::Act(first) => command(&first),
            Decision::Lost => Value::Null,
        },
    })
}
