//! The locations and jumps of a model as they were written, each with what it has become in the product.

use super::Span;
use super::reading::{Reading, Result};
use super::system::System;
use crate::model::Use;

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
        let name = |location: usize| own.locations()[location].name().to_owned();
        let origin = |location, jump, span: &Span, uses| Origin {
            component: own.name().to_owned(),
            location: name(location),
            jump,
            span: span.clone(),
            uses,
        };
        for (number, (copies, span)) in locations.into_iter().zip(&part.location_spans).enumerate() {
            origins.push(origin(number, None, span, Use::Locations(copies)));
        }
        for ((edge, copies), span) in own.edges().iter().zip(edges).zip(&part.edge_spans) {
            let label = edge.label().map(|label| own.labels()[label].clone());
            origins.push(origin(edge.source(), Some((label, name(edge.target()))), span, Use::Edges(copies)));
        }
    }
    Ok(origins)
}
