//! A region as exact polygons and lines, for drawing with another library.

use nnc_polyhedra::{BigInt, Poly, Polyhedron, Region, Variable};

use super::outline::{Outline, Point, boundary, corners, sights};
use super::window::Range;
use super::{PlotError, View};
use crate::limits::Budget;

/// An unbounded region goes on for so many widths of its own window, since it may be drawn beside a larger one.
const OVERHANG: u32 = 100;

/// What a view shows of a region. Each part is a list of corners: one for a point, and two for a segment.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shape {
    /// The least and the greatest value along each axis. The parts are cut off there only if the view asked for it.
    pub window: [Point; 2],
    /// The convex pieces that have an area.
    pub areas: Vec<Vec<Point>>,
    /// The boundary where it belongs to the region, and what has no area.
    pub included: Vec<Vec<Point>>,
    /// The boundary where it does not, cracks and pinholes too.
    pub excluded: Vec<Vec<Point>>,
}

impl Shape {
    /// The slice of a region at the view's fixed values, projected on its axes.
    ///
    /// # Errors
    /// If a window is empty, or the budget runs out.
    ///
    /// # Panics
    /// If the view names a variable that the region lacks.
    pub fn of(region: &Region<Poly>, view: &View, budget: &Budget) -> Result<Self, PlotError> {
        let flat = view.flatten(region, budget)?;
        let boundary = boundary(&flat, budget)?;
        let window = [0, 1].map(|axis| {
            view.window[axis].clone().unwrap_or_else(|| {
                let Range { low, high } = Range::around_and_near(sights(&boundary, axis), Vec::new());
                [low, high]
            })
        });
        if let Some([low, high]) = window.iter().find(|[low, high]| low >= high) {
            return Err(PlotError::View(format!("the window from {low} to {high} is empty")));
        }
        let between = |axis: usize| {
            let [low, high] = &window[axis];
            let beyond = (high - low) * BigInt::from(if view.window[axis].is_some() { 0 } else { OVERHANG });
            [Variable(axis).greater_than(low - &beyond), Variable(axis).less_than(high + &beyond)]
        };
        let outline = Outline::of(&flat, &Poly::from_constraints(2, &[between(0), between(1)].concat()), budget)?;
        let parts = |region: &Region<Poly>| region.pieces().iter().map(corners).collect();
        Ok(Self {
            areas: parts(&outline.areas),
            included: parts(&outline.included.union(&outline.thin)),
            excluded: parts(&outline.excluded),
            window,
        })
    }
}
