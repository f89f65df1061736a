//! Runs to draw, and reading them back from the files that other commands write.

use serde_json::Value;

use super::PlotError;
use crate::formats::parse_number;
use crate::geometry::{Action, Run, State};
use crate::model::Automaton;

/// The states that a run visits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trace {
    /// Each state, and whether a delay led to it.
    pub(super) visits: Vec<(State, bool)>,
}

impl From<&Run> for Trace {
    fn from(run: &Run) -> Self {
        let steps = run.steps.iter().map(|(action, state)| (state.clone(), matches!(action, Action::Delay(_))));
        Self { visits: [(run.start.clone(), false)].into_iter().chain(steps).collect() }
    }
}

impl Trace {
    /// Reads the first run in the JSON of `simulate`, `explain` or `verify`, or in the CSV of `simulate`.
    ///
    /// # Errors
    /// If the text holds no run, or a state that is not one of the automaton.
    pub fn parse(automaton: &Automaton, text: &str) -> Result<Self, PlotError> {
        let is_json = text.trim_start().starts_with(['{', '[']);
        match if is_json { from_json(automaton, text) } else { from_csv(automaton, text) } {
            Ok(visits) if visits.is_empty() => Err(PlotError::Trace("it holds no run".to_owned())),
            Ok(visits) => Ok(Self { visits }),
            Err(cause) => Err(PlotError::Trace(cause)),
        }
    }

    pub(super) fn states(&self) -> impl Iterator<Item = &State> {
        self.visits.iter().map(|visit| &visit.0)
    }
}

fn state<'a>(automaton: &Automaton, location: &str, value: impl Fn(&str) -> Option<&'a str>) -> Result<State, String> {
    let number = |name: &String| {
        parse_number(value(name).ok_or(format!("a state has no value for `{name}`"))?)
            .map_err(|error| error.to_string())
    };
    let values: Vec<_> = automaton.variables().iter().map(number).collect::<Result<_, _>>()?;
    let copy = automaton.locations_written(location).next().and_then(|any| automaton.copy_for(any, &values));
    Ok(State { location: copy.ok_or(format!("the model has no location `{location}`"))?, values })
}

fn first_run(value: &Value) -> Option<(&Value, &Vec<Value>)> {
    match value {
        Value::Object(fields) => (fields.get("start").zip(fields.get("steps").and_then(Value::as_array)))
            .or_else(|| fields.values().find_map(first_run)),
        Value::Array(items) => items.iter().find_map(first_run),
        _ => None,
    }
}

fn from_json(automaton: &Automaton, text: &str) -> Result<Vec<(State, bool)>, String> {
    let document: Value = serde_json::from_str(text).map_err(|error| format!("it is not JSON: {error}"))?;
    let Some((start, steps)) = first_run(&document) else { return Ok(Vec::new()) };
    let visits =
        [(start, false)].into_iter().chain(steps.iter().map(|step| (&step["to"], step.get("delay").is_some())));
    let read = |(object, is_delay): (&Value, bool)| {
        let location = object["location"].as_str().ok_or("a state has no location")?;
        Ok((state(automaton, location, |name| object["values"][name].as_str())?, is_delay))
    };
    visits.map(read).collect()
}

fn from_csv(automaton: &Automaton, text: &str) -> Result<Vec<(State, bool)>, String> {
    let mut table = csv::Reader::from_reader(text.as_bytes());
    let headings = table.headers().map_err(|error| error.to_string())?.clone();
    let column = |name: &str| {
        let found = headings.iter().position(|heading| heading == name);
        found.ok_or(format!("it is neither JSON nor a table with the column `{name}`"))
    };
    let (event, location) = (column("event")?, column("location")?);
    // The variables follow the location in their order, and one that is called like another column is renamed.
    let column_of = |name: &str| {
        let after = || headings.iter().enumerate().skip(location + 1);
        let renamed = || after().find(|(_, heading)| heading.trim_start_matches('\'').trim_end_matches('_') == name);
        after().find(|(_, heading)| *heading == name).or_else(renamed).map(|found| found.0)
    };
    let mut visits = Vec::new();
    for row in table.records() {
        let row = row.map_err(|error| error.to_string())?;
        if &row[event] == "start" && !visits.is_empty() {
            break;
        }
        // A table may put an apostrophe before a name that a spreadsheet would take for a formula.
        let bare =
            row[location].strip_prefix('\'').filter(|_| automaton.locations_written(&row[location]).next().is_none());
        visits.push((
            state(automaton, bare.unwrap_or(&row[location]), |name| row.get(column_of(name)?))?,
            &row[event] == "delay",
        ));
    }
    Ok(visits)
}
