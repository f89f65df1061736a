//! The times that a model's guards wait for.

use lha_model::teams::fixed_rate;
use nnc_polyhedra::{BigRational, Constraint};
use num_traits::{One, Signed};

use crate::model::Formula;

/// The positive values with which a guard compares the clocks of a flow.
pub(crate) fn waits<'a>(guard: &'a Formula, flow: &'a [Constraint]) -> impl Iterator<Item = BigRational> + 'a {
    let time = |atom: &Constraint| {
        let [clock] = atom.variables().collect::<Vec<_>>()[..] else { return None };
        fixed_rate(flow, clock).filter(One::is_one).map(|_| BigRational::new(-atom.constant(), atom.coefficient(clock)))
    };
    guard.atoms().filter_map(time).filter(Signed::is_positive)
}
