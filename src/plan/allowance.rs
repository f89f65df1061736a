//! Giving a solver a bounded amount of counted work.

use nnc_polyhedra::Poly;

use crate::error::Result;
use crate::synthesis::{Options, Outcome};

pub(super) type Solver<'a> = &'a dyn Fn(&Options) -> Result<Outcome<Poly>>;

/// The solver's result, or `None` if that takes more work. How far such a run got depends on the threads, so nothing of
/// it is kept.
pub(super) fn within_work(work: u64, options: &Options, solve: Solver<'_>) -> Option<Result<Outcome<Poly>>> {
    let budget = options.budget.within_work(work);
    let result = solve(&Options { budget: budget.clone(), ..options.clone() });
    (!budget.is_spent()).then_some(result)
}
