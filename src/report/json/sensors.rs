//! The objects for a game with sensors.

use serde_json::{Map, Value, json};

use super::state;
use crate::analysis::{Confusion, Risk};
use crate::model::{Automaton, Sensors};

/// For each variable, the sensor's error, and how far the reading may be off once it is rounded too.
pub fn sensors(automaton: &Automaton, sensors: &Sensors) -> Value {
    let each = |of: &dyn Fn(usize) -> String| {
        automaton.variables().iter().zip(0..).map(|(name, at)| (name.clone(), of(at).into())).collect::<Map<_, _>>()
    };
    json!({
        "errors": each(&|variable| sensors.error(variable).to_string()),
        "tolerances": each(&|variable| sensors.tolerance(variable).to_string()),
        "scale": sensors.scale(),
    })
}

/// A reading that no command suits.
pub fn confusion(automaton: &Automaton, confusion: &Confusion) -> Value {
    let risk = |risk: &Risk| {
        let failure = if risk.is_disabled { "disabled" } else { "loses" };
        json!({ "label": automaton.labels()[risk.label], "state": state(automaton, &risk.state), "failure": failure })
    };
    json!({
        "reading": state(automaton, &confusion.reading),
        "commands": confusion.risks.iter().map(risk).collect::<Value>(),
    })
}
