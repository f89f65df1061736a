//! States in which time stops unless the controller acts.

use nnc_polyhedra::Polyhedron;
use rustc_hash::FxHashMap;

use crate::explain::at_walls;
use crate::geometry::{State, reach_through};
use crate::limits::{Budget, Stop};
use crate::synthesis::blocked::{blocking, plainly_goes_on, stay};
use crate::synthesis::{Arena, Held, Solution};

/// A winning state from which the environment can neither jump, nor let time pass for ever, nor reach a
/// losing state, if there is one.
///
/// A controller wins there by doing nothing, which no real one can. The winning region is not computed for this.
///
/// # Errors
/// The limit that was reached.
pub fn blocking_state<P: Polyhedron>(solution: Solution<'_, P>, budget: &Budget) -> Result<Option<State>, Stop> {
    held_blocking_state(solution.arena(), &solution.held(budget)?, budget)
}

pub(super) fn held_blocking_state<P: Polyhedron>(
    arena: &Arena<P>,
    held: &Held<'_, P>,
    budget: &Budget,
) -> Result<Option<State>, Stop> {
    let plant = arena.plant();
    let mut staying = FxHashMap::default();
    for (location, text) in plant.automaton().locations().iter().enumerate() {
        budget.check()?;
        if text.affine().is_some() {
            match held.point_in(location, &at_walls(arena, location, budget)?) {
                Some(values) => return Ok(Some(State { location, values })),
                None => continue,
            }
        }
        if held.lacks(location) || plainly_goes_on(arena, location) {
            continue;
        }
        let key = (text.invariant(), text.flow());
        let stays = staying.entry(key).or_insert_with(|| stay(plant.flow(location), plant.invariant(location)));
        let blocking = blocking(arena, location, stays, budget)?;
        if held.point_in(location, &blocking).is_none() {
            continue;
        }
        // Time that stops only beyond a losing state helps nobody.
        let losing = held.rest(plant, location, budget)?;
        let can_lose = reach_through(plant.flow(location), &losing, &blocking, budget)?;
        if let Some(values) = blocking.point_outside(&can_lose) {
            return Ok(Some(State { location, values }));
        }
    }
    Ok(None)
}
