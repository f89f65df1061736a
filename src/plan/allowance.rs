//! Giving a solver a bounded amount of counted work.

use nnc_polyhedra::Poly;

use crate::error::Result;
use crate::synthesis::{Options, Outcome};

pub(super) type Solver<'a> = &'a dyn Fn(&Options) -> Result<Outcome<Poly>>;

/// A solver's result under an allowance.
pub(super) enum Allowed {
    Finished(Result<Outcome<Poly>>),
    /// It took more work. How far it got depends on the threads, so no result of an unlimited run may rest on it.
    CutShort(Result<Outcome<Poly>>),
}

impl Allowed {
    pub fn finished(self) -> Option<Result<Outcome<Poly>>> {
        if let Self::Finished(result) = self { Some(result) } else { None }
    }
}

pub(super) fn within_work(work: u64, options: &Options, solve: Solver<'_>) -> Allowed {
    let budget = options.budget.within_work(work);
    let result = solve(&Options { budget: budget.clone(), ..options.clone() });
    if budget.is_spent() { Allowed::CutShort(result) } else { Allowed::Finished(result) }
}
