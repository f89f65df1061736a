//! Where an affine flow runs into a wall of its invariant.

use nnc_polyhedra::{AffineMap, Constraint, Polyhedron, Region, Relation};

use crate::geometry::subtract;
use crate::limits::{Budget, Stop};
use crate::model::recession;
use crate::synthesis::Arena;

/// States of a location with an affine flow in which time stops, or is about to, while the environment cannot jump.
///
/// They are on a wall that every true rate crosses, or just before one that the invariant lacks.
pub(crate) fn at_walls<P: Polyhedron>(arena: &Arena<P>, location: usize, budget: &Budget) -> Result<Region<P>, Stop> {
    let (plant, dimension) = (arena.plant(), arena.plant().dimension());
    let (written, invariant) = (&plant.automaton().locations()[location], plant.invariant(location));
    let affine = written.affine().into_iter().flat_map(|affine| affine.constraints.iter());
    let flow: Vec<Constraint> = affine.map(|it| it.joint(dimension)).chain(written.flow().iter().cloned()).collect();
    let values = AffineMap::selection(2 * dimension, dimension..2 * dimension);
    let exits = arena.uncontrollable_edges(location).flat_map(|edge| plant.enabled(edge).pieces().to_vec());
    let exits = Region::from_pieces(dimension, exits);

    let mut stuck = Region::empty(dimension);
    for (number, room) in invariant.pieces().iter().enumerate() {
        let others = invariant.pieces().iter().enumerate().filter(|other| other.0 != number);
        let other_rooms = Region::from_pieces(dimension, others.map(|(_, other)| other.closure()));
        for side in room.constraints().iter() {
            let can_stay = P::from_constraints(2 * dimension, &[&flow[..], &[recession(side)]].concat()).image(&values);
            let (wall, is_lacking) = ([side.with_relation(Relation::Equal)], side.relation() == Relation::Greater);
            let wall = if is_lacking { room.closure().constrain(&wall) } else { room.constrain(&wall) };
            let ways_on = if is_lacking { exits.flat_map(|exit| [exit.closure()]) } else { exits.clone() };
            for part in subtract(&wall.into(), &ways_on.union(&other_rooms).union(&can_stay.into()), budget)?.pieces() {
                if !is_lacking {
                    stuck.push(part.clone());
                    continue;
                }
                for zone in plant.zones(location, part) {
                    stuck = stuck.union(&zone.flow.pre_within(&zone.part_of(room), &[zone.closed_part_of(part)]));
                }
            }
        }
    }
    Ok(stuck)
}
