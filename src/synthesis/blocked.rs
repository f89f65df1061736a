//! The states from which the environment can neither jump nor let time pass for ever.

use nnc_polyhedra::{BigRational, Constraint, Polyhedron, Region, Relation};

use super::Arena;
use crate::geometry::{Flow, Plant, reach_through, subtract};
use crate::limits::{Budget, Stop};
use crate::model::recession;

/// The blocked states of a location.
pub(crate) fn blocked<P: Polyhedron>(arena: &Arena<P>, location: usize, budget: &Budget) -> Result<Region<P>, Stop> {
    let plant = arena.plant();
    if plainly_goes_on(arena, location) {
        return Ok(Region::empty(plant.dimension()));
    }
    blocking(arena, location, &stay(plant.flow(location), plant.invariant(location)), budget)
}

/// Whether some rate leaves a convex invariant only through closed sides on which the environment can jump.
///
/// That is how most models are written, and the text shows it with at most one polyhedron.
pub(crate) fn plainly_goes_on<P: Polyhedron>(arena: &Arena<P>, location: usize) -> bool {
    let plant = arena.plant();
    let Some(bounds) = plant.invariant_condition(location).as_conjunction() else { return false };
    let has_exit = |side: &Constraint| {
        side.relation() == Relation::GreaterOrEqual
            && arena.ways_on(location).any(|edge| is_enabled_on(plant, edge, bounds, side))
    };
    let kept = bounds.iter().filter(|side| !has_exit(side)).map(recession).collect::<Vec<_>>();
    !plant.flow(location).rates().constrain(&kept).is_empty()
}

/// Whether the text shows that an edge can be taken wherever one of the invariant's `bounds` is met with equality.
fn is_enabled_on<P: Polyhedron>(plant: &Plant<P>, edge: usize, bounds: &[Constraint], side: &Constraint) -> bool {
    let holds = |atom: &Constraint| bounds.contains(atom) || holds_on_boundary(atom, side);
    if !plant.guard(edge).as_conjunction().is_some_and(|guard| guard.iter().all(holds)) {
        return false;
    }
    let Some(map) = plant.jump(edge).total_function() else { return false };
    let target = plant.invariant_condition(plant.target(edge)).as_conjunction();
    target.is_some_and(|target| target.iter().all(|atom| holds(&map.pull_back(atom))))
}

/// Whether an atom is constant and true where `side` is met with equality.
fn holds_on_boundary(atom: &Constraint, side: &Constraint) -> bool {
    match side.variables().next().filter(|_| atom.variables().eq(side.variables())) {
        Some(solved) => {
            let multiple = BigRational::new(atom.coefficient(solved), side.coefficient(solved));
            Constraint::new(&(atom.expr() - side.expr() * multiple), atom.relation()).truth() == Some(true)
        }
        None => atom.truth() == Some(true),
    }
}

/// The blocked states of a location, given those that can [`stay`] in its invariant.
pub(crate) fn blocking<P: Polyhedron>(
    arena: &Arena<P>,
    location: usize,
    stays: &Region<P>,
    budget: &Budget,
) -> Result<Region<P>, Stop> {
    let (plant, invariant) = (arena.plant(), arena.plant().invariant(location));
    let mut exits = stays.clone();
    for edge in arena.ways_on(location) {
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

/// The points that can stay in their piece for ever, perhaps only by slowing down.
pub(crate) fn stay<P: Polyhedron>(flow: &Flow<P>, region: &Region<P>) -> Region<P> {
    region.flat_map(|piece| {
        let directions: Vec<Constraint> = piece.constraints().iter().map(recession).collect();
        let is_endless = !flow.rates().closure().constrain(&directions).is_empty();
        is_endless.then(|| piece.meet(&piece.positive_post_flow(flow.reversed().rates())))
    })
}
