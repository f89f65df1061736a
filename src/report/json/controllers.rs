//! The objects for what is done with a controller or a certificate.

use std::ops::RangeInclusive;

use nnc_polyhedra::{BigRational, Poly};
use serde_json::{Map, Value, json};

use super::{FORMAT_VERSION, run, state, warnings};
use crate::analysis::Warning;
use crate::certificate::{Certificate, Checked};
use crate::controller::{Advice, Controller, Decision, Permit, Trace};
use crate::geometry::State;
use crate::model::{Automaton, Game, Outcomes, Sensors};
use crate::transform::Timing;

/// What a controller says about a state.
pub fn advice(controller: &Controller<Poly>, at: &State, advice: &Advice, caveats: &[Warning]) -> Value {
    let automaton = controller.game().automaton();
    let command = |&command: &usize| {
        let command = &controller.commands(at.location)[command];
        let mut object = json!({ "label": automaton.labels()[command.label()], "edges": command.edges() });
        if let parts @ [_, _, ..] = &controller.game().provenance().commands_of(command.label())[..] {
            object["commands"] = parts.iter().map(|&part| automaton.labels()[part].as_str()).collect();
        }
        object
    };
    let permit = |permit: &Permit| {
        let range = |(variable, range): &(usize, RangeInclusive<BigRational>)| json!({ "name": automaton.variables()[*variable], "low": range.start().to_string(), "high": range.end().to_string() });
        let command = permit.command.map(|label| &automaton.labels()[label]);
        json!({ "command": command, "controls": permit.ranges.iter().map(range).collect::<Value>() })
    };
    let mut object = json!({
        "format_version": FORMAT_VERSION,
        "state": state(automaton, at),
        "winning": advice.is_winning,
        "rank": advice.rank,
        "arrived": advice.has_arrived,
        "may_wait": advice.may_wait,
        "time_to_act": advice.time_to_act.as_ref().map(ToString::to_string),
        "permitted": advice.permitted.iter().map(command).collect::<Value>(),
        "decision": match controller.decide(at) {
            Decision::Wait => "wait".into(),
            Decision::Act(first) => command(&first),
            Decision::Lost => Value::Null,
        },
        "warnings": warnings(caveats),
    });
    if controller.game().provenance().levels().is_some() {
        object["permits"] = controller.permits(at, advice).iter().map(permit).collect();
    }
    object
}

/// Simulated runs, of which each has the seed after that of the one before.
pub fn traces(automaton: &Automaton, traces: &[Trace], first_seed: u64, caveats: &[Warning]) -> Value {
    let runs = traces.iter().zip(0..).map(|(trace, number)| {
        let mut object = run(automaton, &trace.run);
        for (step, reading) in &trace.readings {
            object["steps"][step]["reading"] = state(automaton, reading);
        }
        object["seed"] = first_seed.wrapping_add(number).to_string().into();
        object["arrival"] = trace.arrival.as_ref().map(ToString::to_string).into();
        object["visits"] = trace.visits.clone().into();
        object["ending"] = trace.ending.name().into();
        object
    });
    json!({ "format_version": FORMAT_VERSION, "runs": runs.collect::<Value>(), "warnings": warnings(caveats) })
}

/// What the solver made of a certificate, and the game from which its obligations were derived, if they were.
pub fn checked(certificate: &Certificate, checked: &Checked, game: Option<&Game>) -> Value {
    let (verdict, failed, values, stop) = match checked {
        Checked::Proved => ("proved", None, &[][..], None),
        Checked::Consistent => ("unknown", None, &[][..], None),
        Checked::Refuted { obligation, values } => ("refuted", Some(obligation), &values[..], None),
        Checked::Undecided { obligation, stop } => ("unknown", Some(obligation), &[][..], *stop),
    };
    let model = game.map(|game| {
        let Timing { period, delay, dwell, commands_per_tick, .. } = Timing::of(game);
        json!({
            "automaton": game.automaton().name(),
            "files": certificate.model_files(),
            "settings": certificate.settings(),
            "verdict": certificate.verdict().filter(|_| *checked == Checked::Proved).map(|verdict| verdict.name()),
            "outcomes": if game.outcomes() == Outcomes::Chosen { "chosen" } else { "adversarial" },
            "objective": game.objective(),
            "deadline": game.provenance().deadline().map(ToString::to_string),
            "period": period.map(|period| period.to_string()),
            "delay": delay.map(|(least, most)| [least.to_string(), most.to_string()]),
            "dwell": dwell.map(|dwell| dwell.to_string()),
            "sensors": game.provenance().sensors().map(|it| super::sensors(game.automaton(), it)["errors"].take()),
            "scale": game.provenance().sensors().filter(|it| it.are_rounded()).map(Sensors::scale),
            "commands_per_tick": commands_per_tick.to_string(),
        })
    });
    json!({
        "format_version": FORMAT_VERSION,
        "verdict": verdict,
        "consistent": matches!(checked, Checked::Proved | Checked::Consistent),
        "as_written": certificate.is_as_written(),
        "model": model,
        "claims": certificate.claims(),
        "obligations": certificate.obligation_count(),
        "failed": failed,
        "values": values.iter().map(|(name, value)| (name.clone(), value.to_string().into())).collect::<Map<_, _>>(),
        "stopped_by": stop.map(|stop| stop.name()),
        "warnings": warnings(certificate.warnings()),
    })
}
