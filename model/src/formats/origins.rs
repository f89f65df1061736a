//! The locations and jumps of a model as they were written, each with what it has become in the product.

use rustc_hash::FxHashMap;

use super::Span;
use super::reading::{Reading, Result};
use super::system::System;
use crate::model::{Edge, Use, is_overflow};

/// A location or a jump of one component.
pub struct Origin {
    pub component: String,
    /// The location, or the source of the jump.
    pub location: String,
    /// For a jump, its label and its target.
    pub jump: Option<(Option<String>, String)>,
    pub span: Span,
    pub uses: Use,
}

pub(super) fn origins(system: &System, reading: &Reading) -> Result<Vec<Origin>> {
    let components = system.components()?;
    let automaton = system.automaton(reading)?;
    let mut locations: Vec<_> =
        components.iter().map(|part| vec![Vec::new(); part.automaton.locations().len()]).collect();
    let mut edges: Vec<_> = components.iter().map(|part| vec![Vec::new(); part.automaton.edges().len()]).collect();
    if matches!(&components[..], [lone] if lone.automaton == *automaton) {
        locations[0].iter_mut().enumerate().for_each(|(number, copies)| copies.push(number));
        edges[0].iter_mut().enumerate().for_each(|(number, copies)| copies.push(number));
    } else {
        let (product, wiring) = (system.composition.product(reading)?, system.composition.wiring(reading)?);
        let tuples = (0..automaton.locations().len()).map(|location| product.tuple(location));
        for (number, tuple) in tuples.clone().enumerate() {
            locations.iter_mut().zip(tuple).for_each(|(own, &at)| own[at as usize].push(number));
        }
        for (number, steps) in tuples.flat_map(|tuple| wiring.moves(tuple)).enumerate() {
            steps.iter().for_each(|step| edges[step.member as usize][step.edge as usize].push(number));
        }
    }
    let mut origins = Vec::new();
    for ((part, locations), edges) in components.iter().zip(locations).zip(edges) {
        let own = &part.automaton;
        let name = |location: usize| own.locations()[location].written_name().into_owned();
        // All copies for the values of the integers have one origin.
        let mut known: FxHashMap<_, usize> = FxHashMap::default();
        let mut add = |location: usize, edge: Option<&Edge>, span: &Span, copies: Vec<usize>| {
            let number = *known.entry((name(location), span.start(), edge.map(Edge::label))).or_insert(origins.len());
            if number == origins.len() {
                let label = |edge: &Edge| edge.label().map(|label| own.labels()[label].clone());
                origins.push(Origin {
                    component: own.name().to_owned(),
                    location: name(location),
                    jump: edge.map(|edge| (label(edge), name(edge.target()))),
                    span: span.clone(),
                    uses: if edge.is_some() { Use::Edges(Vec::new()) } else { Use::Locations(Vec::new()) },
                });
            }
            let (Use::Locations(all) | Use::Edges(all)) = &mut origins[number].uses;
            all.extend(copies);
        };
        let is_written = |location: usize| !is_overflow(own.locations()[location].name());
        for (number, (copies, span)) in locations.into_iter().zip(&part.location_spans).enumerate() {
            if is_written(number) {
                add(number, None, span, copies);
            }
        }
        for ((edge, copies), span) in own.edges().iter().zip(edges).zip(&part.edge_spans) {
            if is_written(edge.target()) {
                add(edge.source(), Some(edge), span, copies);
            }
        }
    }
    Ok(origins)
}
