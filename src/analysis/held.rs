//! The states within which a controller keeps the play. What happens elsewhere cannot help it.

use nnc_polyhedra::{BigRational, Polyhedron, Region};

use crate::geometry::{Plant, States, subtract};
use crate::limits::{Budget, Stop};
use crate::synthesis::Solution;

/// A winning region, by whichever of itself and its complement is at hand. Taking the other can cost far more.
pub(crate) enum Held<'a, P> {
    Within(&'a States<P>),
    Outside(&'a States<P>),
}

impl<'a, P: Polyhedron> Held<'a, P> {
    pub fn by(solution: &'a Solution<P>, budget: &Budget) -> Result<Self, Stop> {
        Ok(if solution.is_maximal() {
            Self::Outside(solution.losing())
        } else {
            Self::Within(solution.winning_within(budget)?)
        })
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

    /// False only if the edge never leads from a held state to a held state.
    pub fn may_use(&self, plant: &Plant<P>, edge: usize) -> bool {
        let (source, target) = (plant.source(edge), plant.target(edge));
        if self.lacks(source) || self.lacks(target) {
            return false;
        }
        let enabled = plant.enabled(edge);
        let outcomes = || enabled.flat_map(|piece| plant.post(edge, piece));
        self.point_in(source, &enabled).is_some() && self.point_in(target, &outcomes()).is_some()
    }
}
