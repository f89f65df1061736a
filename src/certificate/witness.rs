//! Terms that witness "there are values such that", so that no obligation needs a quantifier.

use nnc_polyhedra::{Constraint, Polyhedron, Relation, Variable};
use num_traits::Signed;

use super::smt::{sum, symbols};

/// The definitions that the witnesses use.
pub(super) const PRELUDE: &str = "(define-fun larger ((a Real) (b Real)) Real (ite (< a b) b a))
(define-fun smaller ((a Real) (b Real)) Real (ite (< a b) a b))
";

/// `body` of values that satisfy the constraints together with `known`, whenever any values do.
///
/// The constraints are over the known values followed by the unknown ones. Each unknown is put midway between the
/// bounds that the projection onto it and the values before it gives.
pub(super) fn with_solution<P: Polyhedron>(
    constraints: &[Constraint],
    known: &[String],
    unknowns: usize,
    body: impl FnOnce(&[String]) -> String,
) -> String {
    let names = [known, &symbols("u", unknowns)].concat();
    let (mut relation, mut text) = (P::from_constraints(names.len(), constraints), body(&names[known.len()..]));
    for variable in (known.len()..names.len()).rev() {
        relation = relation.resize(variable + 1);
        text = format!("(let (({} {})) {text})", names[variable], value(&relation.constraints(), variable, &names));
    }
    text
}

fn value(constraints: &[Constraint], variable: usize, names: &[String]) -> String {
    let (mut lower, mut upper) = (Vec::new(), Vec::new());
    for constraint in constraints.iter().filter(|constraint| constraint.dimension() > variable) {
        let slope = constraint.coefficient(variable);
        let side = if slope.is_positive() { &mut lower } else { &mut upper };
        let bound = sum(&(Variable(variable) - constraint.expr() / slope), names);
        if constraint.relation() == Relation::Equal {
            return bound;
        }
        side.push(bound);
    }
    let tightest = |bounds: Vec<String>, pick: &str| bounds.into_iter().reduce(|a, b| format!("({pick} {a} {b})"));
    match (tightest(lower, "larger"), tightest(upper, "smaller")) {
        (Some(low), Some(high)) => format!("(* (/ 1 2) (+ {low} {high}))"),
        (Some(low), None) => format!("(+ {low} 1)"),
        (None, Some(high)) => format!("(- {high} 1)"),
        (None, None) => "0".to_owned(),
    }
}
