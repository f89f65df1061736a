//! Counting work, so that several searches can share the time in the same way on every machine.

use std::cell::Cell;

use nnc_polyhedra::{PieceSet, Polyhedron};

use crate::limits::{Budget, Stop};

/// An amount of work. One unit is roughly a scalar product for each row of a small polyhedron.
pub(super) type Work = u64;

/// Why a piece of work ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pause {
    /// Its allowance is spent. It can go on later.
    Paused,
    Stopped(Stop),
}

impl From<Stop> for Pause {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

/// The work that one thread has done, against an allowance and the run's limits.
pub(super) struct Meter<'a> {
    pub budget: &'a Budget,
    allowance: Cell<Work>,
    spent: Cell<Work>,
}

impl<'a> Meter<'a> {
    pub fn new(budget: &'a Budget, allowance: Work) -> Self {
        Self { budget, allowance: Cell::new(allowance), spent: Cell::new(0) }
    }

    pub fn spent(&self) -> Work {
        self.spent.get()
    }

    /// Allows so much more work from now on, whatever was allowed before.
    pub fn allow(&self, more: Work) {
        self.allowance.set(self.spent().saturating_add(more));
    }

    /// Asks to do some work. The first request is always granted, so that each allowance brings progress.
    pub fn charge(&self, work: usize) -> Result<(), Pause> {
        self.budget.check()?;
        if self.spent() > self.allowance.get() {
            return Err(Pause::Paused);
        }
        self.budget.spend(work);
        self.spent.set(self.spent().saturating_add(work as Work));
        Ok(())
    }
}

/// The least that a turn may do before it is paused.
const SMALLEST_ALLOWANCE: Work = 20_000;

/// The allowance for work that has cost `spent` so far. A paused turn repeats a little, so allowances must grow.
pub(super) fn allowance_after(spent: Work) -> Work {
    SMALLEST_ALLOWANCE.max(spent / 16)
}

/// What one hull may cost. It cannot be paused, so it waits until other work has cost as much.
pub(super) fn cost_of_hull(dimension: usize) -> Work {
    Work::saturating_pow(8, dimension as u32)
}

/// About the work of asking whether a set covers a piece.
pub(super) fn cost_of_cover<P: Polyhedron>(set: &PieceSet<P>, piece: &P) -> usize {
    let size = piece.size();
    // In few variables, the set's index passes over all but the neighbours.
    let neighbours = set.len().min(1 << (2 * piece.dimension().min(5)));
    size * (1 + size / 16) * (4 + neighbours / 8) * cost_of_numbers(piece)
}

/// How many times dearer its numbers make an operation. A corner's are as long as those of all its sides together.
fn cost_of_numbers<P: Polyhedron>(piece: &P) -> usize {
    (1 + piece.long_number_bits() * piece.dimension() / 64).pow(2)
}
