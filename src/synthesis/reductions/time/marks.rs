//! Finding the [standstills](Standstill) of a game.

use lha_model::shapes::formula_of;
use nnc_polyhedra::{Poly, Polyhedron, Region};

use super::drift::drifts;
use super::walls::{Walls, certain_walls, follows_affine_flow};
use crate::geometry::{States, subtract};
use crate::limits::{Budget, Stop};
use crate::model::{Game, Standstill};
use crate::synthesis::Arena;
use crate::synthesis::blocked::{blocked, plainly_goes_on};

/// A search for loops that has not ended after so many rounds finds none.
const MOST_ROUNDS: usize = 64;

/// The game with the states in which its invariants stop time.
pub(crate) fn with_stalls(game: &Game, budget: &Budget) -> Result<Game, Stop> {
    if game.is_as_written() {
        return Ok(game.clone());
    }
    let arena = Arena::<Poly>::new(game);
    let stalls = arena.plant().locations().map(|location| stalls_in(&arena, location, budget));
    Ok(game.with_standstills(stalls.collect::<Result<_, _>>()?))
}

fn stalls_in(arena: &Arena<Poly>, location: usize, budget: &Budget) -> Result<Standstill, Stop> {
    budget.check()?;
    let plant = arena.plant();
    let written = &plant.automaton().locations()[location];
    let is_affine = follows_affine_flow(written);
    if written.is_frontier() || !is_affine && plainly_goes_on(arena, location) {
        return Ok(Standstill::default());
    }
    let invariant = plant.invariant(location);
    let walls = Walls::region_of(plant, location, budget)?.meet(invariant);
    let is_closed = invariant.pieces().iter().all(Polyhedron::is_closed);
    if walls.is_empty() && is_closed {
        return Ok(Standstill::default());
    }
    let can_jump = arena.where_environment_can_jump(location);
    let halted = Standstill { halted: formula_of(&subtract(&walls, &can_jump, budget)?), ..Standstill::default() };
    if is_closed {
        return Ok(halted);
    }
    // Cells do not show that the plant can keep away from an open end.
    let blocked = if is_affine { subtract(invariant, &can_jump, budget)? } else { blocked(arena, location, budget)? };
    let open_ends = subtract(&blocked.flat_map(|piece| [piece.closure()]), invariant, budget)?;
    if open_ends.is_empty() {
        return Ok(halted);
    }
    Ok(Standstill { blocked: formula_of(&blocked), open_ends: formula_of(&open_ends), ..halted })
}

/// The game of an arena, which has its stalls, with the states in which the environment is forced round a loop.
pub(crate) fn with_loops(arena: &Arena<Poly>, budget: &Budget) -> Result<Game, Stop> {
    let (frozen, looping) = forced_loops(arena, budget)?;
    let with_loop = |(location, known): (usize, Standstill)| Standstill {
        frozen: formula_of(frozen.at(location)),
        looping: formula_of(looping.at(location)),
        ..known
    };
    Ok(arena.game().with_standstills(standstills(arena).enumerate().map(with_loop).collect()))
}

/// The game of an arena with the locations that lose since time must pass, whatever is commanded.
pub(super) fn with_drifts(arena: &Arena<Poly>, budget: &Budget) -> Result<Game, Stop> {
    let marked = standstills(arena).zip(drifts(arena, budget)?).map(|(known, drift)| Standstill { drift, ..known });
    Ok(arena.game().with_standstills(marked.collect()))
}

fn standstills(arena: &Arena<Poly>) -> impl Iterator<Item = Standstill> {
    let locations = arena.game().automaton().locations().iter();
    locations.map(|location| location.standstill().map_or_else(Standstill::default, |it| Standstill::clone(it)))
}

/// The [frozen](Standstill::frozen) and the [looping](Standstill::looping) states. Both are empty if none loops.
fn forced_loops(arena: &Arena<Poly>, budget: &Budget) -> Result<(States<Poly>, States<Poly>), Stop> {
    let plant = arena.plant();
    let nowhere: States<Poly> = plant.locations().map(|_| Region::empty(plant.dimension())).collect();
    let walls = plant.locations().map(|location| match plant.automaton().locations()[location].is_frontier() {
        true => Ok(Region::empty(plant.dimension())),
        false => certain_walls(plant, location, budget),
    });
    let without_way_out = |states: &States<Poly>, location: usize| {
        let mut kept = states.at(location).clone();
        for edge in arena.uncontrollable_edges(location) {
            let inside = states.at(plant.target(edge)).indexed();
            for piece in kept.clone().pieces() {
                let strays = Region::from_pieces(plant.dimension(), plant.strays(edge, piece, &inside, budget)?);
                kept = subtract(&kept, &plant.pre_region(edge, &strays), budget)?;
            }
        }
        Ok(kept)
    };
    let with_way_on = |states: &States<Poly>, location: usize| {
        let onward =
            arena.uncontrollable_edges(location).map(|edge| plant.pre_region(edge, states.at(plant.target(edge))));
        let onward = onward.fold(Region::empty(plant.dimension()), |all, more| all.union(&more));
        budget.check().map(|()| states.at(location).meet(&onward).merged())
    };
    let frozen = greatest_fixpoint(walls.collect::<Result<_, _>>()?, without_way_out)?.unwrap_or(nowhere.clone());
    Ok(match greatest_fixpoint(frozen.clone(), with_way_on)?.filter(|looping| !looping.is_empty()) {
        Some(looping) => (frozen, looping),
        None => (nowhere.clone(), nowhere),
    })
}

fn greatest_fixpoint(
    mut states: States<Poly>,
    shrink: impl Fn(&States<Poly>, usize) -> Result<Region<Poly>, Stop>,
) -> Result<Option<States<Poly>>, Stop> {
    for _ in 0..MOST_ROUNDS {
        let in_location = |(location, region): (usize, &Region<Poly>)| match region.is_empty() {
            true => Ok(region.clone()),
            false => shrink(&states, location),
        };
        let next: States<Poly> = states.regions().iter().enumerate().map(in_location).collect::<Result<_, _>>()?;
        if states.state_outside(&next).is_none() {
            return Ok(Some(states));
        }
        states = next;
    }
    Ok(None)
}
