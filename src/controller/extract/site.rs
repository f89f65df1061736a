//! What is known of one location while its controller is extracted, and what comes of it.

use nnc_polyhedra::{BigRational, PieceSet, Polyhedron, Region};

use crate::geometry::Plant;
use crate::limits::Budget;
use crate::synthesis::Stalls;

/// One location, with its part of the region.
pub(super) struct Site<'a, P> {
    pub(super) plant: &'a Plant<P>,
    pub(super) location: usize,
    /// The states in which it has to decide.
    pub(super) region: &'a Region<P>,
    /// The winning states.
    pub(super) index: &'a PieceSet<P>,
    pub(super) stalls: Option<&'a Stalls<P>>,
    /// Where some command is permitted.
    pub(super) permitted: Region<P>,
    pub(super) margin: &'a BigRational,
    pub(super) budget: &'a Budget,
}

/// Where the controller waits in a location, and where it acts.
pub(super) struct Split<P> {
    pub(super) wait: Region<P>,
    pub(super) acting: Region<P>,
    pub(super) has_open_deadline: bool,
}

impl<P: Polyhedron> Split<P> {
    pub(super) fn nowhere(dimension: usize) -> Self {
        Self { wait: Region::empty(dimension), acting: Region::empty(dimension), has_open_deadline: false }
    }
}
