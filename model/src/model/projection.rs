//! Exact questions about formulas, by the simplex method and Fourier-Motzkin elimination. They use no polyhedra.

use std::collections::BTreeSet;

use nnc_polyhedra::{BigRational, Constraint, Relation};
use num_traits::{Signed, Zero};

use super::{Feasibility, Formula, FormulaView, LinearSystem, ModelError};

/// The constraints of one convex set.
pub(crate) type Convex = Vec<Constraint>;

/// Values of so many variables at which a formula holds. It is an error if it has too many alternatives to tell.
pub fn solution(formula: &Formula, dimension: usize) -> Result<Option<Vec<BigRational>>, ModelError> {
    let mut system = LinearSystem::default();
    let point = system.unknowns(dimension);
    system.require(formula, &point);
    match system.check(u64::MAX) {
        Feasibility::Feasible => Ok(Some(point.iter().map(system.solution()).collect())),
        Feasibility::Infeasible => Ok(None),
        Feasibility::Undecided => Err(ModelError::TooManyAlternatives),
    }
}

/// Whether it is proved that one formula holds wherever another does.
pub(crate) fn implies(premise: &Formula, conclusion: &Formula) -> bool {
    let counterexample = premise & !conclusion;
    matches!(solution(&counterexample, counterexample.dimension()), Ok(None))
}

/// The values of the first `kept` variables for which the others can satisfy a formula.
///
/// That is the `suggested` sets if they are proved to be right, since they are likely to be shorter.
pub(crate) fn projection(formula: &Formula, kept: usize, suggested: Vec<Convex>) -> Result<Vec<Convex>, ModelError> {
    let union = |sets: &[Convex]| Formula::any(sets.iter().map(|set| Formula::all(set.iter().cloned())));
    let (formula, dimension) = (formula.without_negations(), formula.dimension());
    let mut exact = Vec::new();
    while let Some(point) = solution(&(&formula & !union(&exact)), dimension)? {
        let around = (kept..dimension).fold(convex_part(&formula, &point), eliminated);
        exact.push(around);
    }
    let (proved, short) = (union(&exact), union(&suggested));
    Ok(if implies(&proved, &short) && implies(&short, &proved) { suggested } else { exact })
}

/// A convex set around a point within which a formula holds. It has no negation, and holds at the point.
fn convex_part(formula: &Formula, point: &[BigRational]) -> Convex {
    match formula.view() {
        FormulaView::Atom(constraint) => vec![constraint.clone()],
        FormulaView::And(operands) => operands.iter().flat_map(|operand| convex_part(operand, point)).collect(),
        FormulaView::Or(operands) => {
            convex_part(operands.iter().find(|operand| operand.holds_at(point)).expect("the formula holds"), point)
        }
        FormulaView::Not(_) => unreachable!("it has no negation"),
    }
}

/// What some constraints say of the other variables.
fn eliminated(constraints: Convex, variable: usize) -> Convex {
    let factor = |constraint: &Constraint| constraint.coefficient(variable);
    let (others, bounds): (Vec<_>, Vec<_>) = constraints.into_iter().partition(|it| factor(it).is_zero());
    // The first is multiplied by a positive number, so a negative one for the second needs that to be an equality.
    let cancelled = |first: &Constraint, second: &Constraint, relation: Relation| {
        let scale = -factor(first) * factor(second).signum();
        let terms = |at| first.coefficient(at) * factor(second).abs() + second.coefficient(at) * &scale;
        let constant = first.constant() * factor(second).abs() + second.constant() * &scale;
        Constraint::from_integers((0..first.dimension().max(second.dimension())).map(terms), constant, relation)
    };
    let mut derived = BTreeSet::new();
    if let Some(equality) = bounds.iter().find(|it| it.relation() == Relation::Equal) {
        derived.extend(bounds.iter().map(|bound| cancelled(bound, equality, bound.relation())));
    } else {
        for lower in bounds.iter().filter(|it| factor(it).is_positive()) {
            for upper in bounds.iter().filter(|it| factor(it).is_negative()) {
                let is_strict = [lower, upper].iter().any(|it| it.relation() == Relation::Greater);
                derived.insert(cancelled(
                    lower,
                    upper,
                    if is_strict { Relation::Greater } else { Relation::GreaterOrEqual },
                ));
            }
        }
    }
    // Without this, each variable could square their number.
    let mut needed = others;
    for constraint in derived {
        if !implies(&Formula::all(needed.iter().cloned()), &constraint.clone().into()) {
            needed.push(constraint);
        }
    }
    needed
}

#[cfg(test)]
mod tests {
    use nnc_polyhedra::{Poly, Polyhedron, Region};
    use rand::SeedableRng;
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::model::feasibility::tests::{DIMENSION, formula};
    use crate::shapes::Condition;

    #[test]
    fn a_projection_is_that_of_polyhedra_whatever_is_suggested() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for kept in (0..600).map(|case| 1 + case % (DIMENSION - 1)) {
            let formula = formula(&mut rng, 2) & formula(&mut rng, 2);
            let whole: Region<Poly> = Condition::new(&formula).region(DIMENSION);
            let expected = Region::from_pieces(kept, whole.pieces().iter().map(|piece| piece.resize(kept)));
            for suggested in [vec![], vec![vec![]]] {
                let Ok(sets) = projection(&formula, kept, suggested) else { panic!("{formula}") };
                let found = Region::from_pieces(kept, sets.iter().map(|set| Poly::from_constraints(kept, set)));
                assert!(found.same_set(&expected), "{formula}");
            }
        }
    }
}
