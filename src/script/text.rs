//! What a script prints for plotting programs, and its list of objects. Floating point is only for show.

use nnc_polyhedra::{BigRational, Constraint, GeneratorKind, Polyhedron, Region, Relation};
use num_traits::Signed;

use crate::formats::script::{ScriptAutomaton, SetShape};
use crate::geometry::{States, float};
use crate::model::{Automaton, Update};

/// For each piece its rows, and then an empty line.
fn blocks<P: Polyhedron>(states: &States<P>, rows: impl Fn(&P) -> Vec<Vec<f64>>) -> String {
    // Adding zero turns -0 into 0.
    let line = |row: &Vec<f64>| row.iter().map(|value| (value + 0.0).to_string()).collect::<Vec<_>>().join(" ") + "\n";
    let pieces = states.regions().iter().flat_map(Region::pieces);
    pieces.map(|piece| rows(piece).iter().map(line).collect::<String>() + "\n").collect()
}

/// Each row `a b` stands for `a·x + b >= 0`, with `a` of length one.
pub(super) fn constraints<P: Polyhedron>(states: &States<P>) -> String {
    let rows = |constraint: &Constraint, dimension: usize| {
        let largest = constraint.variables().map(|variable| constraint.coefficient(variable).abs()).max()?;
        let entries = (0..dimension).map(|variable| constraint.coefficient(variable)).chain([constraint.constant()]);
        let row: Vec<f64> = entries.map(|entry| float(&BigRational::new(entry, largest.clone()))).collect();
        let length = row[..dimension].iter().map(|entry| entry * entry).sum::<f64>().sqrt();
        let signs: &[f64] = if constraint.relation() == Relation::Equal { &[1.0, -1.0] } else { &[1.0] };
        Some(signs.iter().map(move |sign| row.iter().map(|entry| sign * entry / length).collect()))
    };
    blocks(states, |piece| piece.constraints().iter().filter_map(|c| rows(c, piece.dimension())).flatten().collect())
}

/// The vertices of each piece's closure. Those of a polygon go round it and back to the first.
pub(super) fn vertices<P: Polyhedron>(states: &States<P>) -> String {
    blocks(states, |piece| {
        let closure = piece.closure();
        let generators = closure.generators();
        let points = generators.iter().filter(|generator| generator.kind() == GeneratorKind::Point);
        let mut points: Vec<_> = points.map(|point| point.coordinates(piece.dimension())).collect();
        points.sort();
        if piece.dimension() == 2 && points.len() > 2 {
            let first = points[0].clone();
            let turn = |a: &[BigRational], b: &[BigRational]| (&a[1] - &first[1]) * (&b[0] - &first[0]);
            points[1..].sort_by(|a, b| turn(a, b).cmp(&turn(b, a)));
            points.push(first);
        }
        points.iter().map(|point| point.iter().map(float).collect()).collect()
    })
}

pub(super) fn is_bounded<P: Polyhedron>(states: &States<P>) -> bool {
    let mut pieces = states.regions().iter().flat_map(Region::pieces);
    pieces.all(|piece| !piece.generators().iter().any(|generator| generator.kind().is_direction()))
}

/// The automaton for Graphviz.
pub(super) fn graph(automaton: &Automaton) -> String {
    let quoted = |lines: &[&str]| {
        let lines = lines.iter().filter(|line| !line.is_empty());
        let lines: Vec<String> = lines.map(|line| line.replace('\\', "\\\\").replace('"', "\\\"")).collect();
        format!("\"{}\"", lines.join("\\n"))
    };
    let (variables, dimension) = (automaton.variables(), automaton.dimension());
    let names: Vec<String> = variables.iter().cloned().chain(variables.iter().map(|name| format!("{name}'"))).collect();
    let all = |constraints: &[Constraint], names: &[String]| {
        constraints.iter().map(|constraint| constraint.display(names).to_string()).collect::<Vec<_>>().join(" & ")
    };
    let mut text = format!("digraph {} {{\n  rankdir=LR;\n", quoted(&[automaton.name()]));
    for (number, at) in automaton.locations().iter().enumerate() {
        let (invariant, flow) = (at.invariant().display(variables).to_string(), all(at.flow(), &names[dimension..]));
        let rings = if automaton.initial().at(number).as_truth() == Some(false) { 1 } else { 2 };
        text += &format!("  {number} [peripheries={rings}, label={}];\n", quoted(&[at.name(), &invariant, &flow]));
    }
    let identity = Update::identity(dimension);
    for edge in automaton.edges() {
        let label = edge.label().map_or("", |label| &automaton.labels()[label]);
        let update = if *edge.update() == identity { String::new() } else { all(edge.update().constraints(), &names) };
        let label = quoted(&[label, &edge.guard().display(variables).to_string(), &update]);
        text += &format!("  {} -> {} [label={label}];\n", edge.source(), edge.target());
    }
    text + "}\n"
}

/// The answer to `who`.
pub(super) fn inventory<'a>(
    automata: &[(String, ScriptAutomaton)],
    constants: &[(String, BigRational)],
    sets: impl Iterator<Item = (&'a str, &'a SetShape)>,
) -> String {
    let mut text = "Automata in memory:\n".to_owned();
    for (name, automaton) in automata {
        let automaton = automaton.automaton();
        let (locations, edges) = (automaton.locations().len(), automaton.edges().len());
        text += &format!("{name}: {locations} loc., {edges} trans., {} dim.\n", automaton.dimension());
    }
    text += "\nConstants in memory:\n";
    text.extend(constants.iter().map(|(name, value)| format!("{name} := {value}\n")));
    text += "\nSymbolic states in memory:\n";
    text.extend(
        sets.map(|(name, shape)| format!("{name}: of {}, {} dim.\n", shape.automaton().name(), shape.variables.len())),
    );
    text
}
