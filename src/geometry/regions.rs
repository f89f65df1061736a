//! Operations on large regions that visit only nearby pairs of pieces and respect a budget.

use nnc_polyhedra::{Generator, PieceSet, Polyhedron, Region};

use super::seams::Seams;
use crate::limits::{Budget, Stop};

/// A person may read a region of up to this many pieces, so no convex union among them is missed.
const FEW_PIECES: usize = 8;

/// The pieces of a set that have a point in common with `piece`, with their ids.
pub(crate) fn meeting<'a, P: Polyhedron>(set: &'a PieceSet<P>, piece: &'a P) -> impl Iterator<Item = (usize, &'a P)> {
    set.near(piece).filter(move |(_, other)| other.intersects(piece))
}

/// The union of the pieces, with those merged whose union is convex.
pub(crate) fn merge<P: Polyhedron>(
    dimension: usize,
    pieces: impl IntoIterator<Item = P>,
    budget: &Budget,
) -> Result<Region<P>, Stop> {
    let mut region = Region::empty(dimension);
    for piece in pieces {
        budget.check()?;
        region.push(piece);
    }
    region.merged_while(|| budget.check())
}

/// The difference in few pieces, for regions large enough that the budget may run out on the way.
pub(crate) fn subtract<P: Polyhedron>(from: &Region<P>, other: &Region<P>, budget: &Budget) -> Result<Region<P>, Stop> {
    let other = other.indexed();
    let outside = |piece: &P| {
        let mut seams = Seams::new();
        for step in other.outside(piece) {
            budget.check()?;
            step.into_iter().for_each(|part| seams.add(part));
        }
        Ok(seams.into_region(from.dimension()))
    };
    let parts = from.pieces().iter().map(outside).collect::<Result<Vec<Region<P>>, Stop>>()?;
    // The parts of one piece are disjoint, but those of two may cover each other.
    match <[Region<P>; 1]>::try_from(parts) {
        Ok([only]) if only.pieces().len() > FEW_PIECES => Ok(only),
        Ok([only]) => only.merged_while(|| budget.check()),
        Err(parts) => merge(from.dimension(), parts.iter().flat_map(Region::pieces).cloned(), budget),
    }
}

/// The parts of the pieces that lie in a set.
pub(crate) fn within<P: Polyhedron>(set: &PieceSet<P>, pieces: impl IntoIterator<Item = P>) -> impl Iterator<Item = P> {
    pieces.into_iter().flat_map(|piece| {
        let near = set.near(&piece).filter(|(_, other)| other.may_intersect(&piece));
        near.map(|(_, other)| other.meet(&piece)).filter(|part| !part.is_empty()).collect::<Vec<_>>()
    })
}

/// A region that is asked about many points.
#[derive(Debug)]
pub(crate) struct Lookup<P>(PieceSet<P>);

impl<P: Polyhedron> Lookup<P> {
    /// Up to this many pieces, trying each costs less than making a polyhedron to search with.
    const FEW: usize = 32;

    pub fn new(region: &Region<P>) -> Self {
        Self(region.indexed())
    }

    pub fn set(&self) -> &PieceSet<P> {
        &self.0
    }

    pub fn has(&self, point: &Generator) -> bool {
        match self.0.get(Self::FEW) {
            None => self.0.pieces().any(|piece| piece.has_point(point)),
            Some(piece) => {
                let probe = P::from_generators(piece.dimension(), std::slice::from_ref(point));
                self.0.near(&probe).any(|(_, piece)| piece.has_point(point))
            }
        }
    }
}
