//! A region that does not tell apart the values of a clock that its game does not.
//!
//! A region that is cut to what can be reached ties clocks to each other, as in `t + time_left <= 40`, so that its
//! answers depend on them for ever. But beyond every constant that a clock is compared with, all its values are alike.

use nnc_polyhedra::{BigRational, Constraint, Poly, Polyhedron, Region, Variable};

use crate::geometry::{States, merge};
use crate::limits::{Budget, Stop};
use crate::model::Game;
use crate::transform::Kept;

/// The region with each state that differs from one of its own only in such values. Like any guess, it must be checked.
pub(super) fn saturated(
    game: &Game,
    region: &States<Poly>,
    kept: &[Kept],
    budget: &Budget,
) -> Result<States<Poly>, Stop> {
    let sides: Vec<(usize, Constraint)> =
        kept.iter().filter_map(|it| Some((it.variable, beyond_all_constants(game, it)?))).collect();
    let saturate = |region: &Region<Poly>| {
        sides.iter().try_fold(region.clone(), |region, (variable, side)| {
            let side = std::slice::from_ref(side);
            let prisms = region.constrain(side).flat_map(|piece| [piece.forget(&[*variable]).constrain(side)]);
            merge(region.dimension(), region.union(&prisms).pieces().iter().cloned(), budget)
        })
    };
    region.regions().iter().map(saturate).collect()
}

/// `None` unless it runs one way, and is compared with constants alone.
fn beyond_all_constants(game: &Game, kept: &Kept) -> Option<Constraint> {
    let (automaton, variable, zero) = (game.automaton(), kept.variable, BigRational::default());
    let invariants = automaton.locations().iter().map(|location| location.invariant());
    let guards = automaton.edges().iter().map(|edge| edge.guard());
    let sets = game.goals().iter().chain([game.unsafe_states()]).flat_map(|states| states.formulas());
    let atoms = invariants.chain(guards).chain(sets).flat_map(|formula| formula.atoms());
    let constant = |atom: &Constraint| {
        atom.variables().eq([variable]).then(|| BigRational::new(-atom.constant(), atom.coefficient(variable)))
    };
    let constants: Vec<BigRational> =
        atoms.filter(|atom| atom.variables().any(|it| it == variable)).map(constant).collect::<Option<_>>()?;
    let steps = || kept.changes.values().filter(|change| change.source.is_some()).map(|change| &change.addend);
    match (steps().any(|step| *step > zero), steps().any(|step| *step < zero)) {
        (true, false) => Some(Variable(variable).greater_than(constants.iter().max().unwrap_or(&kept.start))),
        (false, true) => Some(Variable(variable).less_than(constants.iter().min().unwrap_or(&kept.start))),
        _ => None,
    }
}
