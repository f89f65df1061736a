//! Operations on large regions that visit only nearby pairs of pieces and respect a budget.

use nnc_polyhedra::{Generator, PieceSet, Polyhedron, Region};

use crate::control::{Budget, Stop, Workers};
use crate::geometry::States;
use crate::synthesis::{Arena, Solution, complement};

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
    let mut set = PieceSet::default();
    for piece in pieces {
        budget.check()?;
        set.absorb(piece);
    }
    Ok(Region::from_pieces(dimension, set.pieces().cloned()))
}

/// The parts of the pieces that lie in a set.
pub(crate) fn within<P: Polyhedron>(set: &PieceSet<P>, pieces: impl IntoIterator<Item = P>) -> impl Iterator<Item = P> {
    pieces.into_iter().flat_map(|piece| {
        let near = set.near(&piece).filter(|(_, other)| other.may_intersect(&piece));
        near.map(|(_, other)| other.meet(&piece)).filter(|part| !part.is_empty()).collect::<Vec<_>>()
    })
}

/// The states that satisfy their invariant and are not in `states`.
pub(crate) fn rest<P: Polyhedron>(arena: &Arena<P>, states: &States<P>, budget: &Budget) -> Result<States<P>, Stop> {
    complement(arena, states, &Workers::default(), budget)
}

/// The states outside a solution's winning region, whether or not they are known to lose.
pub(crate) fn not_winning<P: Polyhedron>(solution: &Solution<P>, budget: &Budget) -> Result<States<P>, Stop> {
    if solution.is_maximal() {
        Ok(solution.losing().clone())
    } else {
        rest(solution.arena(), solution.winning_within(budget)?, budget)
    }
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
