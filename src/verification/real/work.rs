//! The work of the search, in operations on floats.

use std::cell::Cell;

use crate::limits::{Budget, Stop};

/// What one operation costs on balls, and on fractions.
pub(super) const BALL: usize = 150;
pub(super) const FRACTION: usize = 1000;

pub(super) struct Work<'a> {
    budget: &'a Budget,
    spent: Cell<u64>,
    allowed: Cell<u64>,
}

impl<'a> Work<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Self { budget, spent: Cell::new(0), allowed: Cell::new(0) }
    }

    pub fn allow(&self, operations: u64) {
        self.allowed.set(self.allowed.get().saturating_add(operations));
    }

    pub fn spend(&self, operations: usize) {
        self.spent.set(self.spent.get() + operations as u64);
    }

    pub fn spent(&self) -> u64 {
        self.spent.get()
    }

    pub fn check(&self) -> Result<(), Stop> {
        self.budget.check()
    }

    pub fn is_turn_over(&self) -> bool {
        self.spent.get() >= self.allowed.get() || self.check().is_err()
    }
}
