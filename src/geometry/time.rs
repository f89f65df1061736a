//! One step of time in a location, whose rates may differ from cell to cell.
//!
//! A trajectory is in one cell just after each moment, and in one just before. Its rates there are that cell's, even
//! if the point itself lies in a neighbour.

use nnc_polyhedra::{BigRational, Polyhedron, Region};

use super::cells::Cell;
use super::witness::Leg;
use super::{Flow, Plant, singleton};

/// Where one set of rates holds: a cell, or all of a location that has none.
pub(crate) struct Zone<'a, P> {
    pub flow: &'a Flow<P>,
    pub cell: Option<&'a Cell<P>>,
}

impl<P: Polyhedron> Zone<'_, P> {
    /// The part of a piece in the zone.
    pub fn part_of(&self, piece: &P) -> P {
        self.cell.map_or_else(|| piece.clone(), |cell| piece.meet(&cell.shape))
    }

    /// The part of a piece in the zone or on its border.
    pub fn closed_part_of(&self, piece: &P) -> P {
        self.cell.map_or_else(|| piece.clone(), |cell| piece.meet(&cell.closure))
    }
}

impl<P: Polyhedron> Plant<P> {
    /// The zones of a location that touch a piece.
    pub(crate) fn zones(&self, location: usize, piece: &P) -> Vec<Zone<'_, P>> {
        let Some(cells) = self.cells(location) else { return vec![Zone { flow: self.flow(location), cell: None }] };
        let touching = cells.touching(piece).into_iter().map(|at| &cells.all()[at]);
        touching.map(|cell| Zone { flow: &cell.flow, cell: Some(cell) }).collect()
    }

    /// The non-empty parts of a piece in the zones, each with its rates.
    pub(crate) fn parts(&self, location: usize, piece: &P) -> Vec<(P, &Flow<P>)> {
        let parts = self.zones(location, piece).into_iter().map(|zone| (zone.part_of(piece), zone.flow));
        parts.filter(|(part, _)| !part.is_empty()).collect()
    }

    /// A piece of the invariant, and the points of its boundary that can enter it at once.
    pub(crate) fn now(&self, location: usize, piece: &P) -> Vec<P> {
        if piece.is_closed() {
            return vec![piece.clone()];
        }
        self.parts(location, piece).iter().flat_map(|(part, flow)| flow.now(part)).collect()
    }

    /// A piece of the invariant, and the points of its boundary that time leads to straight from it.
    pub(crate) fn just_left(&self, location: usize, piece: &P) -> Vec<P> {
        self.parts(location, piece).iter().flat_map(|(part, flow)| flow.reversed().now(part)).collect()
    }

    /// The points of `from` that can pass through it, in one zone, into `into` with nothing in between.
    pub(crate) fn passing(&self, location: usize, from: &P, into: &P) -> Region<P> {
        let mut passing = Region::empty(self.dimension());
        for (part, flow) in self.parts(location, from).into_iter().filter(|(part, _)| part.may_touch(into)) {
            let entry = Flow::entry_given(&part, &part.closure(), into, || self.now(location, into));
            passing = passing.union(&flow.pre_within(&part, &entry));
        }
        passing
    }

    /// The rates of the zones whose closure holds both a way and its target, first of those that the target reaches into.
    pub(crate) fn flows_around(&self, location: usize, way: &P, target: &P) -> Vec<&Flow<P>> {
        let mut zones = self.zones(location, way);
        zones.retain(|zone| zone.cell.is_none_or(|cell| cell.closure.contains(way) && cell.closure.contains(target)));
        zones.sort_by_cached_key(|zone| zone.part_of(target).is_empty());
        zones.into_iter().map(|zone| zone.flow).collect()
    }

    /// [`Flow::through_into`] at the rates of a zone around both sets.
    pub(crate) fn through_into(
        &self,
        location: usize,
        point: &[BigRational],
        inside: &P,
        target: &P,
    ) -> Option<Vec<Leg>> {
        self.flows_around(location, inside, target).iter().find_map(|flow| flow.through_into(point, inside, target))
    }

    /// A positive time in which a straight line leads from one point to the other, within one zone's closure.
    pub(crate) fn duration(&self, location: usize, from: &[BigRational], to: &[BigRational]) -> Option<BigRational> {
        let zones = self.zones(location, &singleton(from));
        let mut around = zones.iter().filter(|zone| zone.cell.is_none_or(|cell| cell.closure.contains_point(to)));
        around.find_map(|zone| zone.flow.duration(from, to))
    }
}
