//! The command for each reading of a region.

use std::collections::BTreeSet;

use nnc_polyhedra::{PieceSet, Polyhedron};

use super::choice::outcomes_of;
use super::naming::{position, rows};
use crate::certificate::witness::{Landings, Response};
use crate::geometry::{Blur, Plant, meeting, within};
use crate::limits::{Budget, Stop};
use crate::synthesis::{Arena, Readings};

/// The commands of a location, each with all readings that permit it. So the proof covers whatever a shield lets pass.
pub(super) fn responses<P: Polyhedron>(
    arena: &Arena<P>,
    blur: &Blur,
    region: &[PieceSet<P>],
    location: usize,
    budget: &Budget,
) -> Result<Vec<Response>, Stop> {
    let (plant, readings) = (arena.plant(), Readings::new(arena, blur, region, location, budget)?);
    let ticks = readings.ticks.indexed();
    let mut responses = Vec::new();
    for (_, choice) in readings.answers() {
        let mut pieces = Vec::new();
        for piece in readings.permitting(choice)?.pieces() {
            budget.check()?;
            let sources: Vec<P> = within(&ticks, [blur.around_piece(piece)]).collect();
            pieces.push((rows(piece), landings(plant, &choice.edges, &sources, region)));
        }
        if !pieces.is_empty() {
            let (edge, outcomes) = (position(plant, choice.edges[0]), outcomes_of(plant, &choice.edges));
            responses.push(Response { edge, outcomes, readings: pieces });
        }
    }
    Ok(responses)
}

/// The pieces of the region that some edges can reach from the sources.
fn landings<P: Polyhedron>(plant: &Plant<P>, edges: &[usize], sources: &[P], region: &[PieceSet<P>]) -> Landings {
    let reached = |&edge: &usize| {
        let mut targets = BTreeSet::new();
        for outcomes in sources.iter().flat_map(|source| plant.post(edge, source)) {
            targets.extend(meeting(&region[plant.target(edge)], &outcomes).map(|(id, _)| id));
        }
        (position(plant, edge), Vec::from_iter(targets))
    };
    edges.iter().map(reached).collect()
}
