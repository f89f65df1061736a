//! The *walls* of a location: the states in which no time can pass.

use nnc_polyhedra::{BigRational, Constraint, Poly, Polyhedron, Region, Relation, Variable};

use crate::geometry::{Plant, subtract};
use crate::limits::{Budget, Stop};
use crate::model::{Location, Stand, recession};

/// With more sides that an affine flow can leave, all of them count as walls.
const MOST_SIDES: usize = 8;

/// A location's walls, and how time passes everywhere else.
pub(crate) struct Walls {
    /// Under an affine flow they are closed, and may hold states from which time can pass after all.
    pub region: Region<Poly>,
    /// Each relates a state, followed by rates. Every state off the walls has rates in one that keep the invariant.
    pub motions: Vec<Vec<Constraint>>,
}

/// The sides of a convex invariant, sorted by what constant rates can do there.
pub(super) struct Sides {
    /// The closed sides that every rate leaves at once.
    pub hard: Vec<Constraint>,
    /// The rates that leave no other closed side.
    pub rates: Poly,
}

impl Sides {
    /// `None` unless the invariant is a conjunction, and the hard sides are its only walls.
    pub fn of(plant: &Plant<Poly>, location: usize) -> Option<Self> {
        let (bounds, rates) = (plant.invariant_condition(location).as_conjunction()?, plant.flow(location).rates());
        let closed = bounds.iter().filter(|side| side.relation() != Relation::Greater);
        let keeping =
            |sides: &[&Constraint]| rates.constrain(&sides.iter().copied().map(recession).collect::<Vec<_>>());
        let keeping_all = keeping(&closed.clone().collect::<Vec<_>>());
        if !keeping_all.is_empty() {
            return Some(Self { hard: Vec::new(), rates: keeping_all });
        }
        let (hard, soft): (Vec<_>, Vec<_>) = closed.partition(|side| keeping(&[side]).is_empty());
        let rates = keeping(&soft);
        (!rates.is_empty()).then(|| Self { hard: hard.into_iter().cloned().collect(), rates })
    }
}

/// Whether time must pass under the affine flow itself. Cells that favour the controller are for proving a loss.
pub(super) fn follows_affine_flow(location: &Location) -> bool {
    location.affine().is_some_and(|affine| affine.stand == Stand::Outer)
}

/// All of a location's flow, over the values followed by the rates.
pub(super) fn true_flow(location: &Location, dimension: usize) -> Vec<Constraint> {
    let affine = location.affine().into_iter().flat_map(|affine| affine.constraints.iter());
    let rates_first = affine.map(|constraint| constraint.joint(dimension)).chain(location.flow().iter().cloned());
    rates_first.map(|constraint| constraint.rename(|variable| (variable + dimension) % (2 * dimension))).collect()
}

/// The states in which no time passes even at the rates of the flow's constant part.
pub(super) fn certain_walls(plant: &Plant<Poly>, location: usize, budget: &Budget) -> Result<Region<Poly>, Stop> {
    let invariant = plant.invariant(location);
    if let Some(Sides { hard, .. }) = Sides::of(plant, location) {
        return Ok(invariant.flat_map(|room| hard.iter().map(|side| face(room, side)).collect::<Vec<_>>()));
    }
    let backward = plant.flow(location).reversed();
    let moving = invariant.flat_map(|room| [room.closure().meet(&room.positive_post_flow(backward.rates()))]);
    subtract(invariant, &moving, budget)
}

fn face(room: &Poly, side: &Constraint) -> Poly {
    room.constrain(&[side.with_relation(Relation::Equal)])
}

impl Walls {
    /// The region alone, which is less work.
    pub fn region_of(plant: &Plant<Poly>, location: usize, budget: &Budget) -> Result<Region<Poly>, Stop> {
        match follows_affine_flow(&plant.automaton().locations()[location]) {
            true => Ok(Self::of_affine_flow(plant, location, budget)?.region),
            false => certain_walls(plant, location, budget),
        }
    }

    pub fn of(plant: &Plant<Poly>, location: usize, budget: &Budget) -> Result<Self, Stop> {
        if follows_affine_flow(&plant.automaton().locations()[location]) {
            return Self::of_affine_flow(plant, location, budget);
        }
        let region = certain_walls(plant, location, budget)?;
        let rates = match Sides::of(plant, location) {
            Some(sides) => Vec::from_iter(sides.rates.any_point()),
            None => enough_rates(plant, location, &region, budget)?,
        };
        let fixed = |rates: &Vec<BigRational>| {
            let each = rates.iter().enumerate();
            each.map(|(at, rate)| Variable(plant.dimension() + at).equals(rate)).collect()
        };
        Ok(Self { region, motions: rates.iter().map(fixed).collect() })
    }

    /// A trajectory exists from a state if all states near it have a rate that does not lead out (Nagumo's theorem).
    fn of_affine_flow(plant: &Plant<Poly>, location: usize, budget: &Budget) -> Result<Self, Stop> {
        let (invariant, dimension) = (plant.invariant(location), plant.dimension());
        let flow = true_flow(&plant.automaton().locations()[location], dimension);
        let keeps = |side: &Constraint| recession(side).rename(|variable| variable + dimension);
        let (mut moving, mut motions) = (Region::empty(dimension), Vec::new());
        for room in invariant.pieces() {
            let moves = room.resize(2 * dimension).constrain(&flow);
            let can_leave =
                |side: &Constraint| side.relation() != Relation::Greater && !face(&moves, side).entails(&keeps(side));
            let sides: Vec<Constraint> = room.constraints().iter().filter(|side| can_leave(side)).cloned().collect();
            // Each side is either kept by the rates, or not touched by the state.
            let choices: u32 = if sides.len() <= MOST_SIDES { 1 << sides.len() } else { 1 };
            for kept in 0..choices {
                budget.check()?;
                let demand = |(at, side): (usize, &Constraint)| match at < MOST_SIDES && kept >> at & 1 == 1 {
                    true => keeps(side),
                    false => clear_of(side),
                };
                let motion = moves.constrain(&sides.iter().enumerate().map(demand).collect::<Vec<_>>());
                if !motion.is_empty() {
                    moving.push(motion.resize(dimension));
                    motions.push(motion.constraints().into_owned());
                }
            }
        }
        let stuck = subtract(invariant, &moving, budget)?;
        Ok(Self { region: stuck.flat_map(|piece| [piece.closure()]).merged(), motions })
    }
}

/// The states that satisfy a side and are not on it.
fn clear_of(side: &Constraint) -> Constraint {
    if side.relation() == Relation::Equal { Constraint::unsatisfiable() } else { side.with_relation(Relation::Greater) }
}

/// Constant rates, of which each state off the walls has one that keeps the invariant. One serves a whole face.
fn enough_rates(
    plant: &Plant<Poly>,
    location: usize,
    walls: &Region<Poly>,
    budget: &Budget,
) -> Result<Vec<Vec<BigRational>>, Stop> {
    let (invariant, allowed) = (plant.invariant(location), plant.flow(location).rates());
    let (mut served, mut found) = (walls.clone(), Vec::new());
    while let Some(state) = invariant.point_outside(&served) {
        budget.check()?;
        let into = |room: &Poly| {
            let sides = room.constraints();
            let touched = sides.iter().filter(|side| side.with_relation(Relation::Equal).holds_at(&state));
            let inward: Vec<Constraint> = touched.map(|side| recession(side).with_relation(side.relation())).collect();
            allowed.constrain(&inward).any_point()
        };
        let mut rooms = invariant.pieces().iter().filter(|room| room.closure().contains_point(&state));
        let rates = rooms.find_map(into).expect("time can pass from a state off the walls");
        served = served.union(&invariant.flat_map(|room| [entering(room, &rates)]));
        found.push(rates);
    }
    Ok(found)
}

/// The points that are in a room just after they start out at some rates.
fn entering(room: &Poly, rates: &[BigRational]) -> Poly {
    let demand = |side: &Constraint| match recession(side).with_relation(side.relation()).holds_at(rates) {
        true => side.closure(),
        false => clear_of(side),
    };
    Poly::from_constraints(room.dimension(), &room.constraints().iter().map(demand).collect::<Vec<_>>())
}
