//! The states within which a controller keeps the play. What happens elsewhere cannot help it.

use nnc_polyhedra::{BigRational, Poly, Polyhedron, Region};

use crate::geometry::{Plant, States, subtract};
use crate::limits::{Budget, Stop};

/// A winning region, by whichever of itself and its complement is at hand. Taking the other can cost far more.
pub(crate) enum Held<'a, P> {
    Within(&'a States<P>),
    Outside(&'a States<P>),
}

impl<'a, P: Polyhedron> Held<'a, P> {
    /// Hands a copy on the Rust kernel to `work`.
    pub fn on_kernel<T>(&self, work: impl FnOnce(&Held<'_, Poly>) -> T) -> T {
        match self {
            Self::Within(winning) => work(&Held::Within(&winning.transferred())),
            Self::Outside(losing) => work(&Held::Outside(&losing.transferred())),
        }
    }

    /// Whether it is plain that a location holds no such state.
    pub fn lacks(&self, location: usize) -> bool {
        matches!(self, Self::Within(winning) if winning.at(location).is_empty())
    }

    /// A held point of `region`, which lies in the location's invariant.
    pub fn point_in(&self, location: usize, region: &Region<P>) -> Option<Vec<BigRational>> {
        match self {
            _ if region.is_empty() => None,
            Self::Within(winning) => region.meet(winning.at(location)).pieces().first()?.any_point(),
            Self::Outside(losing) => region.point_outside(losing.at(location)),
        }
    }

    /// The rest of a location's invariant.
    pub fn rest(&self, plant: &Plant<P>, location: usize, budget: &Budget) -> Result<Region<P>, Stop> {
        match self {
            Self::Within(winning) => subtract(plant.invariant(location), winning.at(location), budget),
            Self::Outside(losing) => Ok(losing.at(location).clone()),
        }
    }

    /// The held part of `region`, which lies in the location's invariant.
    pub fn part_of(&self, location: usize, region: &Region<P>, budget: &Budget) -> Result<Region<P>, Stop> {
        match self {
            Self::Within(winning) => Ok(region.meet(winning.at(location))),
            Self::Outside(losing) => subtract(region, losing.at(location), budget),
        }
    }

    /// Whether an edge leads from a held state among `sources` to a held state.
    pub fn may_use(&self, plant: &Plant<P>, edge: usize, sources: &Region<P>) -> bool {
        let (source, target) = (plant.source(edge), plant.target(edge));
        if self.lacks(source) || self.lacks(target) {
            return false;
        }
        let held_sources = Budget::unlimited(|budget| self.part_of(source, sources, budget));
        let leads_in = |piece: &P| {
            self.point_in(target, &Region::from_pieces(plant.dimension(), plant.post(edge, piece))).is_some()
        };
        held_sources.pieces().iter().any(leads_in)
    }
}
