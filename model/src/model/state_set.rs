//! Sets of states, as formulas.

use std::sync::Arc;

use nnc_polyhedra::BigRational;
use rustc_hash::FxHashMap;

use super::sharing::Pool;
use super::{Formula, ModelError};

/// A set of states of an automaton: a [`Formula`] for each location. Equal formulas share one allocation.
///
/// ```
/// # use lha_model as lha_synth;
/// use lha_synth::model::{Formula, StateSet};
/// use lha_synth::polyhedra::Variable;
///
/// let low = StateSet::everywhere(2, Variable(0).at_most(8));
/// let second = StateSet::new(vec![Formula::truth(false), Formula::truth(true)]);
/// let bad = low.complement().union(&second);
/// assert_eq!(bad.at(0).to_string(), "x0 > 8");
/// assert_eq!(bad.at(1).to_string(), "true");
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct StateSet(Arc<[Formula]>);

impl StateSet {
    /// The set with these formulas, one for each location in order.
    pub fn new(mut formulas: Vec<Formula>) -> Self {
        let mut pool = Pool::new();
        for formula in &mut formulas {
            pool.share(formula);
        }
        Self(formulas.into())
    }

    /// The set with one formula in each of `locations` locations.
    pub fn everywhere(locations: usize, formula: impl Into<Formula>) -> Self {
        Self(vec![formula.into(); locations].into())
    }

    /// The set with no state, over `locations` locations.
    pub fn empty(locations: usize) -> Self {
        Self::everywhere(locations, false)
    }

    /// The formula of a location.
    ///
    /// # Panics
    /// If there is no such location.
    pub fn at(&self, location: usize) -> &Formula {
        &self.0[location]
    }

    /// The formulas of all locations, in order.
    pub fn formulas(&self) -> &[Formula] {
        &self.0
    }

    /// The formula of every location, if they all have the same.
    #[doc(hidden)]
    pub fn uniform(&self) -> Option<&Formula> {
        self.0.first().filter(|&first| self.0.iter().all(|formula| formula == first))
    }

    /// Whether it holds a state.
    ///
    /// # Panics
    /// If there is no such location, or the point lacks a variable.
    pub fn contains(&self, location: usize, point: &[BigRational]) -> bool {
        self.at(location).holds_at(point)
    }

    /// The set with each formula replaced. `replace` is called once for each distinct formula.
    pub fn map(&self, mut replace: impl FnMut(&Formula) -> Formula) -> Self {
        self.combine(self, |formula, _| replace(formula))
    }

    /// The states outside it, whether or not they satisfy an invariant.
    pub fn complement(&self) -> Self {
        self.map(|formula| !formula)
    }

    /// The states in either set.
    ///
    /// # Panics
    /// If the sets have different numbers of locations.
    pub fn union(&self, other: &Self) -> Self {
        self.combine(other, |left, right| left | right)
    }

    /// The states in both sets.
    ///
    /// # Panics
    /// If the sets have different numbers of locations.
    pub fn intersection(&self, other: &Self) -> Self {
        self.combine(other, |left, right| left & right)
    }

    fn combine(&self, other: &Self, mut operation: impl FnMut(&Formula, &Formula) -> Formula) -> Self {
        assert_eq!(self.0.len(), other.0.len(), "the sets belong to different automata");
        let mut known = FxHashMap::default();
        let result = |pair @ (left, right)| known.entry(pair).or_insert_with(|| operation(left, right)).clone();
        Self::new(self.0.iter().zip(other.formulas()).map(result).collect())
    }

    pub(super) fn check(&self, locations: usize, dimension: usize, place: &str) -> Result<(), ModelError> {
        if self.0.len() != locations {
            return Err(ModelError::SetSize { expected: locations, found: self.0.len() });
        }
        let used = self.0.iter().map(Formula::dimension).max().unwrap_or(0);
        ModelError::check_dimension(used, dimension, || place.to_owned())
    }
}

impl From<Vec<Formula>> for StateSet {
    fn from(formulas: Vec<Formula>) -> Self {
        Self::new(formulas)
    }
}

impl FromIterator<Formula> for StateSet {
    fn from_iter<I: IntoIterator<Item = Formula>>(formulas: I) -> Self {
        Self::new(formulas.into_iter().collect())
    }
}
