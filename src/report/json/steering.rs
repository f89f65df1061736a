//! What a controller with controls says about a reading.

use std::ops::RangeInclusive;

use nnc_polyhedra::BigRational;
use serde_json::{Value, json};

use super::{FORMAT_VERSION, state};
use crate::controller::Steering;
use crate::geometry::State;

/// The values that it gives, and the range of each.
pub(crate) type Controls = (Vec<BigRational>, Vec<RangeInclusive<BigRational>>);

pub(crate) fn controls(steering: &Steering, at: &State, advice: Option<&Controls>) -> Value {
    let automaton = steering.game().automaton();
    let each = advice.into_iter().flat_map(|(own, ranges)| steering.controls().iter().zip(own).zip(ranges));
    let control = |((&variable, own), range): ((&usize, &BigRational), &RangeInclusive<BigRational>)| {
        json!({
            "name": automaton.variables()[variable],
            "value": own.to_string(),
            "low": range.start().to_string(),
            "high": range.end().to_string(),
        })
    };
    json!({
        "format_version": FORMAT_VERSION,
        "state": state(automaton, at),
        "winning": advice.is_some(),
        "rank": steering.rank(&steering.readings_of(at)).filter(|_| !steering.game().objective().is_safety()),
        "controls": each.map(control).collect::<Value>(),
        "warnings": [],
    })
}
