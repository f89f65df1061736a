//! The witness that a goal is not reached, from the setbacks of the losing states.

use std::collections::{BTreeMap, BTreeSet};

use nnc_polyhedra::{PieceSet, Poly, Polyhedron, Region};

use super::choice::{delay_into, leap};
use super::losing::{early_cover, ends};
use super::naming::{position, rows};
use crate::certificate::witness::{End, Landings, Loss, Lost, Place, Way, Win};
use crate::geometry::{State, States, small_cover, touching};
use crate::limits::{Budget, Stop};
use crate::synthesis::blocked::blocked;
use crate::synthesis::{Arena, Cause, Setback, setbacks};

/// The pieces of the losing region, which each location lists after its setbacks.
pub(super) struct Targets {
    sets: Vec<PieceSet<Poly>>,
    firsts: Vec<usize>,
}

/// The places, and the number of a lost piece that holds the initial state.
pub(super) fn places(
    arena: &Arena<Poly>,
    losing: &States<Poly>,
    initial: &State,
    budget: &Budget,
) -> Result<(BTreeMap<usize, Place>, Option<usize>), Stop> {
    let all = setbacks(arena, losing, budget)?;
    let targets = Targets {
        sets: losing.regions().iter().map(Region::indexed).collect(),
        firsts: all.iter().map(Vec::len).collect(),
    };
    let mut places = BTreeMap::new();
    for (location, own) in all.iter().enumerate().filter(|(_, own)| !own.is_empty()) {
        let mut lost = Vec::new();
        for (at, setback) in own.iter().enumerate() {
            budget.check()?;
            lost.push(Lost {
                piece: rows(&setback.piece),
                reason: reason(arena, location, own, at, losing, Some(&targets)),
            });
        }
        let index: PieceSet<Poly> = own.iter().map(|setback| setback.piece.clone()).collect();
        for piece in losing.at(location).pieces() {
            budget.check()?;
            let parts = early_cover(piece, index.near(piece).map(|(id, part)| (id, part.clone())).collect());
            lost.push(Lost { piece: rows(piece), reason: Loss::Union(Vec::from_iter(parts)) });
        }
        let mut place = Place { lost: lost.into_iter().enumerate().collect(), ..Place::default() };
        if own.iter().any(|setback| matches!(setback.cause, Cause::Stall { .. })) {
            place.win = blocked_pieces(&blocked(arena, location, budget)?);
        }
        places.insert(location, place);
    }
    Ok((places, all[initial.location].iter().position(|setback| setback.piece.contains_point(&initial.values))))
}

/// The reason of one of a location's setbacks, whose jumps lead into `states`. With no targets, commands play no part.
pub(super) fn reason(
    arena: &Arena<Poly>,
    location: usize,
    setbacks: &[Setback],
    at: usize,
    states: &States<Poly>,
    targets: Option<&Targets>,
) -> Loss {
    let plant = arena.plant();
    let way = |piece: &Poly, target: usize, ends: Vec<End>| {
        let way = Way { piece: rows(piece), target, ends, commands: Landings::new(), picks: Vec::new() };
        targets.into_iter().fold(way, |way, targets| with_commands(way, arena, location, piece, targets))
    };
    let end = |piece: &Poly| End { piece: rows(piece), arrival: delay_into(plant.flow(location), piece), onward: None };
    match &setbacks[at].cause {
        Cause::Unsafe => Loss::Unsafe(None),
        &Cause::Jump { edge, target } => {
            let first = targets.map_or(0, |targets| targets.firsts[plant.target(edge)]);
            Loss::Jump(leap(plant, edge, first + target, &states.at(plant.target(edge)).pieces()[target]))
        }
        Cause::Stay { within, ray } => {
            Loss::Stay(way(within, 0, vec![end(within)]), ray.iter().map(ToString::to_string).collect())
        }
        Cause::Stall { within, end: open_end } => Loss::Stall(way(within, 0, open_end.iter().map(end).collect())),
        Cause::Flow { through, target } => {
            let goal = &setbacks[*target].piece;
            Loss::Flow(way(
                through,
                *target,
                ends(plant.flow(location), &plant.flow(location).entry(through, goal), goal),
            ))
        }
    }
}

fn with_commands(mut way: Way, arena: &Arena<Poly>, location: usize, piece: &Poly, targets: &Targets) -> Way {
    let plant = arena.plant();
    for choice in arena.moves(location) {
        if !arena.environment_picks(choice) {
            let first = targets.firsts[plant.target(choice.edges[0])];
            for (position, ids) in landings(arena, &targets.sets, &choice.edges, piece) {
                way.commands.insert(position, ids.into_iter().map(|id| first + id).collect());
            }
            continue;
        }
        for &edge in &choice.edges {
            let target = plant.target(edge);
            for outcomes in plant.post(edge, piece) {
                let met = targets.sets[target].near(&outcomes).filter(|(_, lost)| lost.intersects(&outcomes));
                way.picks.extend(met.map(|(id, lost)| leap(plant, edge, targets.firsts[target] + id, lost)));
            }
        }
    }
    way
}

/// The pieces of the sets in which some edges land from `source`.
pub(super) fn landings<P: Polyhedron>(arena: &Arena<P>, sets: &[PieceSet<P>], edges: &[usize], source: &P) -> Landings {
    let (plant, mut landings) = (arena.plant(), Landings::new());
    for &edge in edges {
        let set = &sets[plant.target(edge)];
        let cover = |all: &P| small_cover(set, all).unwrap_or_else(|| touching(set, all).map(|(id, _)| id).collect());
        let targets: BTreeSet<usize> = plant.post(edge, source).iter().flat_map(cover).collect();
        landings.extend((!targets.is_empty()).then(|| (position(plant, edge), Vec::from_iter(targets))));
    }
    landings
}

/// Pieces that time does not leave, each with those that it may lead into.
pub(super) fn blocked_pieces<P: Polyhedron>(blocked: &Region<P>) -> Vec<Win> {
    let blocked = blocked.indexed();
    let neighbours = |piece: &P| touching(&blocked, piece).map(|(id, _)| id).collect();
    blocked.pieces().map(|piece| Win { piece: rows(piece), neighbours: neighbours(piece), ..Win::default() }).collect()
}
