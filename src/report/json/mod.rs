//! The objects that `--json` prints. `docs/json.md` describes each field.

mod analysis;
mod controllers;
mod outcome;
mod sensors;
#[cfg(feature = "cli")]
mod steering;

use serde_json::{Map, Value, json};

pub(crate) use self::analysis::{controller, halt, least_deadline, pace, parameters, well_formedness};
pub use self::analysis::{explanation, threshold, warnings};
pub use self::controllers::{advice, checked, traces};
pub use self::outcome::Json;
pub(crate) use self::outcome::cells;
pub use self::sensors::{confusion, sensors};
#[cfg(feature = "cli")]
pub(crate) use self::steering::{Controls, controls};
use crate::formats::Span;
use crate::geometry::{Action, Run, State};
use crate::limits::Stop;
use crate::model::{Automaton, Game};
use crate::synthesis::Verdict;
use crate::verification::{Answer, RealRun};

/// The version of every object here. Fields may be added without changing it.
pub const FORMAT_VERSION: u32 = 1;

/// A state, as its location's name and each variable's value.
pub fn state(automaton: &Automaton, state: &State) -> Value {
    let values =
        automaton.variables().iter().zip(&state.values).map(|(name, value)| (name.clone(), value.to_string().into()));
    json!({ "location": automaton.locations()[state.location].written_name(), "values": values.collect::<Map<_, _>>() })
}

/// A run, as its start and its steps.
pub fn run(automaton: &Automaton, run: &Run) -> Value {
    let steps = run.steps.iter().map(|(action, to)| match action {
        Action::Delay(duration) => json!({ "delay": duration.to_string(), "to": state(automaton, to) }),
        Action::Jump(edge) => {
            let label = automaton.edges()[*edge].label().map(|label| &automaton.labels()[label]);
            json!({ "edge": edge, "label": label, "to": state(automaton, to) })
        }
    });
    json!({ "start": state(automaton, &run.start), "steps": steps.collect::<Value>() })
}

/// A run of an affine plant, with what drives it in each delay.
pub(crate) fn real_run(automaton: &Automaton, real: &RealRun) -> Value {
    let names = automaton.variables();
    let mut object = run(automaton, &real.run);
    object["rounded"] = true.into();
    for (number, drive) in real.drives.iter().enumerate() {
        let step = &mut object["steps"][number];
        if step.get("delay").is_some() {
            step["inputs"] = drive.inputs.iter().map(|(at, value)| (&names[*at], value.to_string())).collect();
            step["rates"] =
                drive.rates.iter().map(|(at, rate)| (&names[*at], rate.display(names).to_string())).collect();
        }
    }
    object
}

/// What is known of a run that a limit ended before it had read its input.
pub fn abandoned(stop: Stop) -> Value {
    json!({ "format_version": FORMAT_VERSION, "verdict": "unknown", "complete": false, "stopped_by": stop.name() })
}

/// A run that ended with an error.
pub fn error(message: &str, place: Option<&Span>) -> Value {
    json!({ "format_version": FORMAT_VERSION, "error": message, "place": place.map(ToString::to_string) })
}

/// What is known of a game whose solving was stopped before it reported anything.
pub fn abandoned_game(game: &Game, verdict: Verdict, stop: Option<Stop>) -> Value {
    let automaton = game.automaton();
    json!({
        "format_version": FORMAT_VERSION,
        "verdict": verdict.name(),
        "complete": false,
        "stopped_by": stop.map(Stop::name),
        "objective": game.objective(),
        "deadline": game.provenance().deadline().map(ToString::to_string),
        "automaton": automaton.name(),
        "variables": automaton.variables(),
        "controllable": game.controllable().iter().map(|&label| &automaton.labels()[label]).collect::<Vec<_>>(),
        "outcomes": game.outcomes().name(),
        "as_written": game.is_as_written(),
    })
}

/// The result of a question about reachability.
pub fn answer(automaton: &Automaton, answer: &Answer) -> Value {
    let (verdict, key, detail) = match answer {
        Answer::Safe(method) => ("safe", "proved_by", method.name().into()),
        Answer::Unsafe(found) => ("unsafe", "run", run(automaton, found)),
        Answer::Unknown(stop) => ("unknown", "stopped_by", stop.name().into()),
    };
    json!({
        "format_version": FORMAT_VERSION,
        "verdict": verdict,
        "complete": !matches!(answer, Answer::Unknown(_)),
        key: detail,
        "automaton": automaton.name(),
        "variables": automaton.variables(),
        "statistics": { "locations": automaton.locations().len(), "edges": automaton.edges().len() },
    })
}
