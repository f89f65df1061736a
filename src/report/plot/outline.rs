//! The parts of a region of the plane that are drawn in different ways, found by exact operations on sets.

use nnc_polyhedra::{BigRational, Poly, Polyhedron, Region, Relation};

use super::window::landmarks;
use crate::geometry::{merge, subtract};
use crate::limits::{Budget, Stop};

pub(super) type Point = [BigRational; 2];

pub(super) struct Outline {
    /// The pieces that have an area.
    pub areas: Region<Poly>,
    /// The segments and points that touch no area, or stick out of one.
    pub thin: Region<Poly>,
    /// The boundary of the areas where it belongs to the region.
    pub included: Region<Poly>,
    /// The boundary that does not belong to it, cracks and pinholes too.
    pub excluded: Region<Poly>,
}

pub(super) fn closure(region: &Region<Poly>) -> Region<Poly> {
    region.flat_map(|piece| [piece.closure()])
}

/// Segments joined where they can be, and only those points that are not the end of one.
fn tidy(lines: &Region<Poly>, budget: &Budget) -> Result<Region<Poly>, Stop> {
    let lines = merge(2, lines.pieces().iter().cloned(), budget)?;
    let (points, segments): (Vec<Poly>, Vec<Poly>) =
        lines.pieces().iter().cloned().partition(|piece| corners(piece).len() == 1);
    let segments = Region::from_pieces(2, segments);
    Ok(segments.union(&Region::from_pieces(2, points).difference(&closure(&segments))))
}

impl Outline {
    /// The parts inside an open window, whose own border is thus no boundary.
    pub fn of(region: &Region<Poly>, window: &Poly, budget: &Budget) -> Result<Self, Stop> {
        let region = region.flat_map(|piece| [piece.meet(window)]);
        let has_area = |piece: &&Poly| piece.constraints().iter().all(|side| side.relation() != Relation::Equal);
        let areas = Region::from_pieces(2, region.pieces().iter().filter(has_area).cloned());
        let rest = subtract(&window.clone().into(), &region, budget)?;
        let rim =
            closure(&areas).meet(&closure(&Region::from_pieces(2, rest.pieces().iter().filter(has_area).cloned())));
        Ok(Self {
            thin: tidy(&subtract(&region, &closure(&areas), budget)?, budget)?,
            included: tidy(&region.meet(&rim), budget)?,
            excluded: tidy(&closure(&region).meet(&rest), budget)?,
            areas,
        })
    }
}

/// The lines and points that bound a region. Where its pieces meet is arbitrary, so only these should decide a window.
pub(super) fn boundary(region: &Region<Poly>, budget: &Budget) -> Result<Region<Poly>, Stop> {
    let Outline { thin, included, excluded, .. } = Outline::of(region, &Poly::universe(2), budget)?;
    Ok(thin.union(&included).union(&excluded))
}

/// The values along an axis that a window must hold to show a boundary: its corners, or else a point of each line.
pub(super) fn sights(boundary: &Region<Poly>, axis: usize) -> Vec<BigRational> {
    let mut values = landmarks(boundary.pieces(), axis);
    if values.is_empty() {
        values.extend(boundary.pieces().iter().filter_map(|line| Some(line.any_point()?.swap_remove(axis))));
    }
    values
}

/// The corners of a bounded piece, anticlockwise: one for a point, and two for a segment.
pub(super) fn corners(piece: &Poly) -> Vec<Point> {
    let closed = piece.closure();
    let point = |coordinates: Vec<BigRational>| Point::try_from(coordinates).expect("the plane has two axes");
    let mut corners: Vec<Point> = closed.generators().iter().map(|corner| point(corner.coordinates(2))).collect();
    corners.sort();
    if let Some(([x, y], others)) = corners.split_first_mut() {
        others.sort_by(|a, b| ((&a[1] - &*y) * (&b[0] - &*x)).cmp(&((&b[1] - &*y) * (&a[0] - &*x))));
    }
    corners
}
