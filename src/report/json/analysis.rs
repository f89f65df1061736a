//! The objects for what is found out about a solution.

use nnc_polyhedra::{BigRational, Polyhedron};
use serde_json::{Value, json};

use super::{FORMAT_VERSION, run, state};
use crate::analysis::{
    Explanation, Failure, Finale, Halt, Objection, Parameters, Threshold, Trial, Warning, WellFormedness,
};
use crate::controller::Controller;
use crate::explain::story::written_rates;
use crate::limits::Stop;
use crate::model::{Automaton, Pace};
use crate::synthesis::Verdict;

/// Warnings, each with its kind, its message and its place in the model's text or null.
pub fn warnings(warnings: &[Warning]) -> Value {
    let object = |warning: &Warning| {
        let place = warning.diagnostic().and_then(|diagnostic| diagnostic.span()).map(ToString::to_string);
        json!({ "kind": warning.kind(), "message": warning.message(), "place": place })
    };
    warnings.iter().map(object).collect()
}

/// A verdict, with the play that shows a loss and why each command on the way fails.
pub fn explanation(automaton: &Automaton, verdict: Verdict, explanation: Option<&Explanation>) -> Value {
    let play = explanation.map(|explanation| {
        let mut play = run(automaton, &explanation.run);
        for (step, objections) in explanation.objections.iter().enumerate() {
            play["steps"][step]["commands"] = objections.iter().map(|it| objection(automaton, it)).collect();
        }
        for (&step, rates) in &explanation.rates {
            play["steps"][step]["holds"] = written_rates(automaton, rates).into();
        }
        play["ending"] = explanation.finale.name().into();
        if let Some(goal) = explanation.missed_goal {
            play["missed_goal"] = (goal + 1).into();
        }
        let exact = |rates: &[BigRational]| rates.iter().map(ToString::to_string).collect::<Value>();
        match &explanation.finale {
            Finale::WaitsForEver { first, limit } => {
                play["rates"] = json!({ "first": exact(first), "limit": exact(limit) })
            }
            Finale::Loops(step) => play["loops_to"] = (*step).into(),
            Finale::Drifts { form, bound } => {
                play["drift"] =
                    json!({ "form": form.display(automaton.variables()).to_string(), "bound": bound.to_string() });
            }
            Finale::Unsafe | Finale::StopsTime | Finale::ForcedLoop => {}
        }
        if let Some(found) = &explanation.halt {
            play["halt"] = halt(automaton, found);
        }
        play
    });
    json!({ "format_version": FORMAT_VERSION, "verdict": verdict.name(), "run": play })
}

/// What is known of a threshold, with every solve that was made for it.
pub fn threshold(threshold: &Threshold) -> Value {
    let trial = |Trial { value, verdict, stop }: &Trial| json!({ "value": value.to_string(), "verdict": verdict.name(), "stopped_by": stop.map(Stop::name) });
    json!({
        "constant": threshold.constant(),
        "ends": threshold.ends().iter().map(ToString::to_string).collect::<Value>(),
        "winning": threshold.winning().map(ToString::to_string),
        "losing": threshold.losing().map(ToString::to_string),
        "unknown": threshold.unknown().iter().map(ToString::to_string).collect::<Value>(),
        "close": threshold.is_close(),
        "value": threshold.value().to_string(),
        "stopped_by": threshold.stop().map(Stop::name),
        "trials": threshold.trials().iter().map(trial).collect::<Value>(),
    })
}

fn objection(automaton: &Automaton, objection: &Objection) -> Value {
    let (label, state) = (&automaton.labels()[objection.label], |at| state(automaton, at));
    match &objection.failure {
        Failure::Disabled => json!({ "label": label, "failure": "disabled" }),
        Failure::Loses { from, edge, to } => {
            json!({ "label": label, "failure": "loses", "from": state(from), "edge": edge, "to": state(to) })
        }
        Failure::Preempted(from) => json!({ "label": label, "failure": "preempted", "from": state(from) }),
        Failure::TooLate(from) => json!({ "label": label, "failure": "too_late", "from": state(from) }),
    }
}

pub(crate) fn parameters<P: Polyhedron>(automaton: &Automaton, parameters: &Parameters<P>) -> Value {
    json!({
        "variables": parameters.variables.iter().map(|&at| automaton.variables()[at].as_str()).collect::<Value>(),
        "domain": parameters.describe(&parameters.domain, automaton),
        "good": parameters.describe(&parameters.good, automaton),
        "exact": parameters.is_exact,
    })
}

pub(crate) fn least_deadline(bound: Option<&BigRational>, is_attained: bool, is_exact: bool) -> Value {
    json!({ "bound": bound.map(ToString::to_string), "attained": is_attained, "exact": is_exact })
}

pub(crate) fn well_formedness(automaton: &Automaton, found: &WellFormedness) -> Value {
    let cycle = found.zeno_cycle.as_ref().map(|it| json!({ "edges": it.edges, "controllable": it.is_controllable }));
    json!({ "blocking_state": found.blocking_state.as_ref().map(|at| state(automaton, at)), "zeno_cycle": cycle })
}

pub(crate) fn halt(automaton: &Automaton, halt: &Halt) -> Value {
    json!({ "state": state(automaton, &halt.state), "cause": halt.cause.name() })
}

pub(crate) fn pace(automaton: &Automaton, pace: &Pace) -> Value {
    let labels: Value = pace.labels.iter().map(|&label| automaton.labels()[label].as_str()).collect();
    json!({ "labels": labels, "time": pace.time.to_string(), "burst": pace.burst })
}

pub(crate) fn controller<P: Polyhedron>(controller: &Controller<P>) -> Value {
    json!({ "most_permissive": controller.is_most_permissive(), "margin": controller.margin().map(ToString::to_string) })
}
