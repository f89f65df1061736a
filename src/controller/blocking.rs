//! States in which time stops unless the controller acts.

use nnc_polyhedra::{Constraint, Polyhedron, Region};
use rustc_hash::FxHashMap;

use crate::control::{Budget, Stop};
use crate::geometry::{Flow, State, subtract};
use crate::synthesis::{Arena, Solution, reach_through};

/// A winning state from which the environment can neither jump nor let time pass for ever, if there is one.
///
/// A controller wins there by doing nothing, which no real one can. The winning region is not computed for this.
///
/// # Errors
/// The limit that was reached.
pub fn blocking_state<P: Polyhedron>(solution: &Solution<P>, budget: &Budget) -> Result<Option<State>, Stop> {
    let (arena, plant) = (solution.arena(), solution.arena().plant());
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
        if *endless.entry(key).or_insert_with(has_endless_rate) {
            continue;
        }
        let stays = staying.entry(key).or_insert_with(|| stay(plant.flow(location), plant.invariant(location)));
        let blocking = blocking(arena, location, stays, budget)?;
        let values = match blocking.pieces() {
            [] => None,
            _ if solution.is_maximal() => blocking.point_outside(solution.losing().at(location)),
            _ => blocking.meet(solution.winning_within(budget)?.at(location)).pieces().first().and_then(P::any_point),
        };
        if let Some(values) = values {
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
