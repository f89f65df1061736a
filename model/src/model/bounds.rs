//! How much of a product may be built.

use std::cell::Cell;

use super::ModelError;

/// The most that a product may hold.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub(crate) variables: usize,
    pub locations: usize,
    pub(crate) edges: usize,
    /// Of one formula, if it were multiplied out.
    pub(crate) disjuncts: usize,
    /// Machine words, roughly, in all its names, tuples and distinct conjunctions.
    pub(crate) words: usize,
}

/// How much has been built.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    pub locations: usize,
    pub edges: usize,
    pub disjuncts: usize,
    pub words: usize,
}

impl Bounds {
    pub fn check(&self, extent: Extent) -> Result<(), ModelError> {
        let amounts = [
            ("locations", extent.locations, self.locations),
            ("edges", extent.edges, self.edges),
            ("words", extent.words, self.words),
            ("disjuncts", extent.disjuncts, self.disjuncts),
        ];
        let excess = amounts.into_iter().find(|(_, amount, limit)| amount > limit);
        excess.map_or(Ok(()), |(kind, _, limit)| Err(ModelError::TooLarge { kind, limit }))
    }

    pub(super) fn allowance(self) -> Allowance {
        Allowance { bounds: self, spent: Cell::new(0) }
    }
}

/// Counts work against the bound on words.
pub(super) struct Allowance {
    bounds: Bounds,
    pub(super) spent: Cell<usize>,
}

impl Allowance {
    pub(super) fn spend(&self, words: usize) -> Result<(), ModelError> {
        self.spent.set(self.spent.get().saturating_add(words));
        self.bounds.check(Extent { words: self.spent.get(), ..Extent::default() })
    }
}
