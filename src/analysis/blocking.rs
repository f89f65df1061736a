//! States in which time stops unless the controller acts.

use nnc_polyhedra::{Constraint, Polyhedron, Region};
use rustc_hash::FxHashMap;

use super::Held;
use crate::geometry::{Flow, State, reach_through, subtract};
use crate::limits::{Budget, Stop};
use crate::synthesis::{Arena, Solution};

/// A winning state from which the environment can neither jump, nor let time pass for ever, nor reach a
/// losing state, if there is one.
///
/// A controller wins there by doing nothing, which no real one can. The winning region is not computed for this.
///
/// # Errors
/// The limit that was reached.
pub fn blocking_state<P: Polyhedron>(solution: &Solution<P>, budget: &Budget) -> Result<Option<State>, Stop> {
    held_blocking_state(solution.arena(), &Held::by(solution, budget)?, budget)
}

pub(super) fn held_blocking_state<P: Polyhedron>(
    arena: &Arena<P>,
    held: &Held<'_, P>,
    budget: &Budget,
) -> Result<Option<State>, Stop> {
    let plant = arena.plant();
    let (mut endless, mut staying) = (FxHashMap::default(), FxHashMap::default());
    for (location, text) in plant.automaton().locations().iter().enumerate() {
        budget.check()?;
        let key = (text.invariant(), text.flow());
        let has_endless_rate = || {
            plant.invariant_condition(location).as_conjunction().is_some_and(|bounds| {
                let rates: Vec<Constraint> = bounds.iter().map(recession).chain(text.flow().iter().cloned()).collect();
                !P::from_constraints(plant.dimension(), &rates).is_empty()
            })
        };
        if held.lacks(location) || *endless.entry(key).or_insert_with(has_endless_rate) {
            continue;
        }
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

fn blocking<P: Polyhedron>(
    arena: &Arena<P>,
    location: usize,
    stays: &Region<P>,
    budget: &Budget,
) -> Result<Region<P>, Stop> {
    let (plant, invariant) = (arena.plant(), arena.plant().invariant(location));
    let mut exits = stays.clone();
    for edge in arena.uncontrollable_edges(location) {
        budget.check()?;
        for piece in plant.enabled(edge).pieces() {
            // Most locations have one exit that every state can reach, and then the other edges need no look.
            if let [convex] = invariant.pieces()
                && plant.flow(location).pre(piece).iter().any(|before| before.contains(convex))
            {
                return Ok(Region::empty(plant.dimension()));
            }
            exits.push(piece.clone());
        }
    }
    subtract(invariant, &reach_through(plant.flow(location), &exits, invariant, budget)?, budget)
}

/// What a direction satisfies if the constraint stays true along it for ever.
fn recession(constraint: &Constraint) -> Constraint {
    let expr = constraint.expr();
    Constraint::new(&(expr.clone() - expr.constant()), constraint.relation()).closure()
}

/// The points that can stay in their piece for ever, perhaps only by slowing down.
fn stay<P: Polyhedron>(flow: &Flow<P>, region: &Region<P>) -> Region<P> {
    region.flat_map(|piece| {
        let directions: Vec<Constraint> = piece.constraints().iter().map(recession).collect();
        let is_endless = !flow.rates().closure().constrain(&directions).is_empty();
        is_endless.then(|| piece.meet(&piece.positive_post_flow(flow.reversed().rates())))
    })
}
