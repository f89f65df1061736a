//! States, and sets of them as polyhedra.

use lha_model::shapes::formula_of;
use nnc_polyhedra::{BigRational, Optimum, Polyhedron, Region, Variable};

use crate::model::{State, StateSet};

/// A set of states: a region for each location.
#[derive(Clone, Debug)]
pub struct States<P>(Vec<Region<P>>);

impl<P: Polyhedron> States<P> {
    /// The region of a location.
    pub fn at(&self, location: usize) -> &Region<P> {
        &self.0[location]
    }

    /// The regions, in the order of the locations.
    pub fn regions(&self) -> &[Region<P>] {
        &self.0
    }

    /// Whether it has no state.
    pub fn is_empty(&self) -> bool {
        self.0.iter().all(Region::is_empty)
    }

    /// The least and the greatest value at which one of its pieces ends along a variable, or zero if none does.
    pub(crate) fn extent(&self, variable: usize) -> (BigRational, BigRational) {
        let (pieces, value) = (self.regions().iter().flat_map(Region::pieces), Variable(variable).into());
        let ends = pieces.flat_map(|piece| [piece.minimize(&value), piece.maximize(&value)]);
        let ends: Vec<_> =
            ends.filter_map(|end| if let Optimum::Finite { value, .. } = end { Some(value) } else { None }).collect();
        (ends.iter().min().cloned().unwrap_or_default(), ends.iter().max().cloned().unwrap_or_default())
    }

    /// The number of convex pieces in all locations.
    pub fn piece_count(&self) -> usize {
        self.0.iter().map(|region| region.pieces().len()).sum()
    }

    /// Whether the state is in it.
    pub fn contains(&self, state: &State) -> bool {
        self.0[state.location].contains_point(&state.values)
    }

    /// One of its states that `other` lacks, if there is any.
    pub fn state_outside(&self, other: &Self) -> Option<State> {
        let mut pairs = self.0.iter().zip(&other.0).enumerate();
        pairs.find_map(|(location, (own, other))| Some(State { location, values: own.point_outside(other)? }))
    }

    /// A state that both have, if there is any.
    pub fn common_state(&self, other: &Self) -> Option<State> {
        let mut pairs = self.0.iter().zip(&other.0).enumerate().filter(|(_, (own, _))| !own.is_empty());
        pairs.find_map(|(location, (own, other))| {
            Some(State { location, values: other.meet(own).pieces().first()?.any_point()? })
        })
    }

    /// Whether both are the same set.
    pub fn same_set(&self, other: &Self) -> bool {
        self.state_outside(other).is_none() && other.state_outside(self).is_none()
    }

    /// Combines the two sets location by location, as in `a.zip_with(&b, Region::difference)`.
    pub fn zip_with(&self, other: &Self, mut combine: impl FnMut(&Region<P>, &Region<P>) -> Region<P>) -> Self {
        self.0.iter().zip(&other.0).map(|(own, other)| combine(own, other)).collect()
    }

    /// The same set as formulas, which belong to no back end: a disjunct for each piece.
    pub fn to_state_set(&self) -> StateSet {
        self.0.iter().map(formula_of).collect()
    }

    /// Each piece, with its location.
    pub(crate) fn located_pieces(&self) -> Vec<(usize, P)> {
        let regions = self.0.iter().enumerate();
        regions.flat_map(|(at, region)| region.pieces().iter().map(move |piece| (at, piece.clone()))).collect()
    }

    /// The states in the first so many locations.
    pub(crate) fn truncated(&self, locations: usize) -> Self {
        Self(self.0[..locations].to_vec())
    }

    /// The same pieces on the back end `Q`.
    pub(crate) fn transferred<Q: Polyhedron>(&self) -> States<Q> {
        self.0.iter().map(transferred_region).collect()
    }
}

/// The same piece on the back end `Q`.
pub(crate) fn transferred<P: Polyhedron, Q: Polyhedron>(piece: &P) -> Q {
    Q::from_constraints(piece.dimension(), &piece.constraints())
}

pub(crate) fn transferred_region<P: Polyhedron, Q: Polyhedron>(region: &Region<P>) -> Region<Q> {
    Region::from_pieces(region.dimension(), region.pieces().iter().map(transferred))
}

impl<P> FromIterator<Region<P>> for States<P> {
    fn from_iter<I: IntoIterator<Item = Region<P>>>(regions: I) -> Self {
        Self(regions.into_iter().collect())
    }
}
