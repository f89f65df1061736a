//! The controller that waits for as long as the region lets it.
//!
//! It must act where a losing state can be entered at once. That is enough unless waiting can end in a *first*
//! losing state, an open deadline. Then there is no last moment to act, and it acts a margin earlier. The end
//! of an invariant at which the environment cannot jump is a deadline too.

use std::slice;

use nnc_polyhedra::{
    BigRational, Constraint, Generator, GeneratorKind, LinearExpr, PieceSet, Polyhedron, Region, Relation, Variable,
};

use super::site::{Site, Split};
use crate::geometry::{Zone, meeting, merge, subtract, within};
use crate::limits::{Budget, Stop};

/// Where time leads out of a region.
pub(super) struct Rim<P> {
    /// The states of the region that can leave it at once.
    pub last: Vec<P>,
    /// States outside it, which hold all that can be the first such of a trajectory.
    pub first: Region<P>,
}

impl<P: Polyhedron> Rim<P> {
    /// The rim of a region, given the rest of the invariant.
    pub fn beside(site: &Site<'_, P>, rest: &Region<P>) -> Self {
        let entries = open_pieces(rest).flat_map(|piece| site.plant.now(site.location, piece));
        Self { last: within(site.index, entries).collect(), first: rest.clone() }
    }
}

pub(super) fn split<P: Polyhedron>(site: &Site<'_, P>, rim: Rim<P>) -> Result<Split<P>, Stop> {
    let &Site { plant, region, index: good, budget, .. } = site;
    let dimension = plant.dimension();
    let halted = site.stalls.iter().flat_map(|stalls| within(good, stalls.halted.pieces().iter().cloned()));
    let mut acting = merge(dimension, rim.last.into_iter().chain(halted), budget)?;
    let mut wait = subtract(region, &acting, budget)?;
    let losses = deadlines(site, &wait, &rim.first)?;
    let open_ends = match site.stalls {
        Some(stalls) => deadlines(site, &wait.meet(&stalls.blocked), &stalls.open_ends)?,
        None => Region::empty(dimension),
    };
    let has_open_deadline = !losses.is_empty() || !open_ends.is_empty();
    if has_open_deadline {
        let helpless = subtract(region, &site.permitted, budget)?.indexed();
        let mut early = acting.pieces().to_vec();
        early.extend(just_before(site, &losses, &helpless, None)?);
        early.extend(just_before(site, &open_ends, &helpless, site.stalls.map(|stalls| &stalls.blocked))?);
        acting = merge(dimension, early, budget)?;
        wait = subtract(region, &acting, budget)?;
    }
    Ok(Split { wait, acting, has_open_deadline })
}

/// The points of `first` to which time leads straight from `wait`.
fn deadlines<P: Polyhedron>(site: &Site<'_, P>, wait: &Region<P>, first: &Region<P>) -> Result<Region<P>, Stop> {
    let arrivals = open_pieces(wait).flat_map(|piece| site.plant.just_left(site.location, piece));
    merge(site.plant.dimension(), within(&first.indexed(), arrivals), site.budget)
}

/// The states in which to act before some deadlines. If there is a region to come `through`, only that way counts.
fn just_before<P: Polyhedron>(
    site: &Site<'_, P>,
    deadlines: &Region<P>,
    helpless: &PieceSet<P>,
    through: Option<&Region<P>>,
) -> Result<Vec<P>, Stop> {
    let mut early = Vec::new();
    for deadline in deadlines.pieces() {
        for part in split_along(deadline, helpless, site.budget)? {
            site.budget.check()?;
            for zone in site.plant.zones(site.location, &part) {
                let approach = approach(&zone, &zone.closed_part_of(&part), helpless, site.margin);
                let approach = Region::from_pieces(site.plant.dimension(), approach);
                let approach = through.map_or(approach.clone(), |through| approach.meet(through));
                early.extend(within(site.index, approach.pieces().iter().flat_map(|piece| zone.flow.now(piece))));
            }
        }
    }
    Ok(early)
}

/// Only these have points outside them that can enter them at once, or that time leads to straight from them.
fn open_pieces<P: Polyhedron>(region: &Region<P>) -> impl Iterator<Item = &P> {
    region.pieces().iter().filter(|piece| !piece.is_closed())
}

/// Parts of a deadline, each inside or outside the closure of every piece in which no command is permitted.
fn split_along<P: Polyhedron>(deadline: &P, helpless: &PieceSet<P>, budget: &Budget) -> Result<Vec<P>, Stop> {
    let (mut parts, mut pending) = (Vec::new(), vec![deadline.clone()]);
    while let Some(part) = pending.pop() {
        budget.check()?;
        let mut closures = helpless.near(&part).filter(|(_, other)| other.may_touch(&part)).map(|(_, p)| p.closure());
        match closures.find(|closure| closure.intersects(&part) && !closure.contains(&part)) {
            Some(closure) => pending.extend(part.difference(&closure).into_iter().chain([part.meet(&closure)])),
            None => parts.push(part),
        }
    }
    Ok(parts)
}

/// The points that every way into a deadline passes last: within the margin, and clear of the helpless states.
fn approach<P: Polyhedron>(zone: &Zone<'_, P>, deadline: &P, helpless: &PieceSet<P>, margin: &BigRational) -> Vec<P> {
    if deadline.is_empty() {
        return Vec::new();
    }
    let mut before = zone.flow.pre(deadline);
    if zone.cell.is_some() {
        before = before.iter().flat_map(|piece| zone.flow.now(&zone.part_of(piece))).collect();
    }
    let mut around = widened(deadline, margin);
    let nearby = around.clone();
    for (_, piece) in meeting(helpless, &nearby) {
        for threatened in before.iter().map(|before| before.meet(piece)) {
            // With no separator the region is no fixpoint, which the final check reports.
            if let Some(side) = threatened.intersects(&around).then(|| separator(deadline, &threatened)).flatten() {
                around = around.constrain(slice::from_ref(&side));
            }
        }
    }
    before.iter().map(|before| before.meet(&around)).filter(|piece| !piece.is_empty()).collect()
}

/// The closure of a piece, grown by `margin` both ways along each axis.
fn widened<P: Polyhedron>(piece: &P, margin: &BigRational) -> P {
    let dimension = piece.dimension();
    (0..dimension).fold(piece.closure(), |grown, axis| {
        let shifted = |by: BigRational| {
            let moved = |v: usize| if v == axis { Variable(v) + &by } else { Variable(v).into() };
            P::from_constraints(dimension, &grown.constraints().iter().map(|c| c.substitute(moved)).collect::<Vec<_>>())
        };
        shifted(margin.clone()).hull(&shifted(-margin))
    })
}

/// A constraint `h >= 0` with `h > 0` on `inside` and `h < 0` on `outside`. The unknowns are the coefficients of `h`.
fn separator<P: Polyhedron>(inside: &P, outside: &P) -> Option<Constraint> {
    let dimension = inside.dimension();
    let condition = |generator: &Generator, sign: i64| {
        let slope = LinearExpr::new(generator.coordinates(dimension).into_iter().enumerate(), BigRational::default());
        match generator.kind() {
            GeneratorKind::Point => ((slope + Variable(dimension)) * sign).at_least(1),
            GeneratorKind::ClosurePoint => ((slope + Variable(dimension)) * sign).at_least(0),
            GeneratorKind::Ray => (slope * sign).at_least(0),
            GeneratorKind::Line => slope.equals(0),
        }
    };
    let mut conditions: Vec<Constraint> = inside.generators().iter().map(|g| condition(g, 1)).collect();
    conditions.extend(outside.generators().iter().map(|g| condition(g, -1)));
    let mut coefficients = P::from_constraints(dimension + 1, &conditions).any_point()?;
    let constant = coefficients.pop()?;
    Some(Constraint::new(&LinearExpr::new(coefficients.into_iter().enumerate(), constant), Relation::GreaterOrEqual))
}
