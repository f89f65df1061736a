//! The paper's three operators, for building other fixpoints.
//!
//! Trajectories are continuous, may have corners, and keep their derivative in the convex set `rates`.
//!
//! ```
//! use lha_synth::polyhedra::{Poly, Polyhedron, Region, Variable};
//! use lha_synth::synthesis::{Algorithm, operators};
//!
//! let x = Variable(0);
//! let set = |constraints: &[_]| Poly::from_constraints(1, constraints);
//! let (stay, reach) = (set(&[x.at_least(0), x.at_most(2)]), set(&[x.equals(1)]));
//! let held = operators::sor(&set(&[x.equals(1)]), &stay.into(), &reach.into(), Algorithm::Local);
//! assert!(held.same_set(&Region::from(set(&[x.at_least(0), x.at_most(1)]))));
//! ```

use nnc_polyhedra::{Polyhedron, Region};

use super::safety::{Rounds, stay_or_reach};
use super::{Algorithm, Arena, Statistics};
use crate::geometry::{Flow, States, reach_through};
use crate::limits::{Budget, Workers};

/// Reach while avoiding: the points from which some trajectory gets to `reach`, and not to `avoid` before that.
pub fn rwa<P: Polyhedron>(rates: &P, reach: &Region<P>, avoid: &Region<P>) -> Region<P> {
    Budget::unlimited(|budget| reach_through(&Flow::new(rates.clone()), reach, &avoid.complement(), budget))
}

/// Stay or reach: the points from which every trajectory stays in `stay`, for ever or until it is also in `reach`.
///
/// [`Algorithm::Worklist`] computes it as the complement of [`rwa`].
pub fn sor<P: Polyhedron>(rates: &P, stay: &Region<P>, reach: &Region<P>, algorithm: Algorithm) -> Region<P> {
    Budget::unlimited(|budget| stay_or_reach(&Flow::new(rates.clone()), stay, reach, algorithm, budget)).0
}

/// Controllable predecessors: the states from which the controller can stay in `good` until after the next jump.
pub fn cpre<P: Polyhedron>(arena: &Arena<P>, good: &States<P>, algorithm: Algorithm) -> States<P> {
    let good = good.zip_with(&arena.plant().all_states(), Region::meet);
    Budget::unlimited(|budget| {
        let rounds = Rounds { arena, algorithm, workers: &Workers::default(), budget, record_calls: false };
        rounds.controllable_predecessors(&good, &mut Statistics::default())
    })
}
