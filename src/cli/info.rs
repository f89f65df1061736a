//! `lha-synth info`.

use std::collections::BTreeSet;

use serde_json::{Map, Value, json};

use super::flags::{ModelArgs, to_inspect};
use super::output::{self, count};
use super::{Result, Status};
use crate::Unreached;
use crate::plan::group;
use crate::report::json::FORMAT_VERSION;

/// Describe a model: its components, variables, labels, objective, constants and sets
#[derive(clap::Args, Debug)]
pub struct Args {
    /// Print one JSON object, which also names every location
    #[arg(long)]
    json: bool,
    /// Also list the locations that no play enters and the jumps that none takes
    #[arg(long)]
    unreached: bool,
    #[command(flatten)]
    model: ModelArgs<{ group::READING }>,
}

/// A list for a person, who does not want thousands of names.
fn listed(names: impl ExactSizeIterator<Item = impl AsRef<str>>) -> String {
    const MOST: usize = 24;
    let total = names.len();
    let shown = names.take(MOST).map(|name| name.as_ref().to_owned()).collect::<Vec<_>>().join(", ");
    match total {
        0 => "none".to_owned(),
        1..=MOST => format!("{total}: {shown}"),
        _ => format!("{total}: {shown}, and {} more", total - MOST),
    }
}

pub fn run(args: &Args) -> Result<Status> {
    output::promise_json(args.json);
    let problem = to_inspect(args.model.problem()?.keeping_affine_flows()?)?;
    let document = problem.document()?;
    let (automaton, description) = (document.automaton()?, document.description()?);
    let (mut seen, names) = (BTreeSet::new(), automaton.locations().iter().map(|location| location.written_name()));
    let locations: Vec<_> = names.filter(|name| seen.insert(name.clone())).collect();
    let unreached = args.unreached.then(|| problem.unreached()).transpose()?;
    if args.json {
        let components = description.components.iter().map(|part| {
            json!({
                "name": part.name, "variables": part.variables, "inputs": part.inputs, "parameters": part.parameters,
                "labels": part.labels, "locations": part.locations, "edges": part.edges,
            })
        });
        let constants = description.constants.iter().map(|(name, value)| (name.clone(), value.to_string().into()));
        let mut object = json!({
            "format_version": FORMAT_VERSION,
            "language": description.format.to_string(),
            "automaton": automaton.name(),
            "variables": automaton.variables(),
            "locations": locations,
            "edges": automaton.edges().len(),
            "affine": automaton.is_affine(),
            "labels": automaton.labels(),
            "controllable": description.controllable,
            "objective": description.objective.to_string(),
            "constants": constants.collect::<Map<_, _>>(),
            "sets": description.sets,
            "components": components.collect::<Value>(),
        });
        if let Some(unreached) = &unreached {
            object["unreached"] = unreached.iter().map(Unreached::json).collect();
        }
        output::print(format!("{object}\n"))?;
        return Ok(Status::Yes);
    }
    let mut rows = vec![
        ("variables", listed(automaton.variables().iter())),
        ("locations", listed(locations.iter())),
        ("transitions", automaton.edges().len().to_string()),
        ("labels", listed(automaton.labels().iter())),
        ("controllable", listed(description.controllable.clone().unwrap_or_default().iter())),
        ("objective", description.objective.to_string()),
        ("constants", listed(description.constants.iter().map(|(name, value)| format!("{name} = {value}")))),
        ("sets", listed(description.sets.iter())),
    ];
    rows.splice(3..3, automaton.is_affine().then(|| ("flows", "affine: rates depend on the state".to_owned())));
    for part in description.components.iter().filter(|_| description.components.len() > 1) {
        let mut text =
            format!("{}: {}, {}", part.name, count(part.locations, "location"), count(part.edges, "transition"));
        for (role, names) in [("owns", &part.variables), ("reads", &part.inputs), ("parameters", &part.parameters)] {
            text.extend((!names.is_empty()).then(|| format!("; {role} {}", names.join(", "))));
        }
        rows.push(("component", text));
    }
    if unreached.as_ref().is_some_and(Vec::is_empty) {
        rows.push(("unreached", "none".to_owned()));
    }
    for part in unreached.iter().flatten() {
        rows.push((if part.is_proved { "unreached" } else { "undecided" }, part.to_string()));
    }
    let rows: String = rows.iter().map(|(name, value)| format!("  {name:<12}  {value}\n")).collect();
    output::print(format!("{} ({})\n{rows}", automaton.name(), description.format))?;
    Ok(Status::Yes)
}
