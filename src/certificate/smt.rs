//! SMT-LIB terms as text.

use nnc_polyhedra::{BigRational, Constraint, LinearExpr, Relation};
use num_traits::{One, Signed, Zero};

use crate::model::{Formula, FormulaView};

/// `(head a b ...)`, or the bare head with no argument.
pub(super) fn call(head: &str, arguments: &[String]) -> String {
    if arguments.is_empty() { head.to_owned() } else { format!("({head} {})", arguments.join(" ")) }
}

fn fold(operator: &str, unit: &str, terms: impl IntoIterator<Item = String>) -> String {
    let mut terms: Vec<String> = terms.into_iter().filter(|term| term != unit).collect();
    if terms.len() > 1 { call(operator, &terms) } else { terms.pop().unwrap_or_else(|| unit.to_owned()) }
}

pub(super) fn all(terms: impl IntoIterator<Item = String>) -> String {
    fold("and", "true", terms)
}

pub(super) fn any(terms: impl IntoIterator<Item = String>) -> String {
    fold("or", "false", terms)
}

pub(super) fn not(term: String) -> String {
    format!("(not {term})")
}

/// Whether a point satisfies one of the named predicates.
pub(super) fn in_any(names: impl IntoIterator<Item = impl AsRef<str>>, point: &[String]) -> String {
    any(names.into_iter().map(|name| call(name.as_ref(), point)))
}

/// `prefix0`, `prefix1` and so on.
pub(super) fn symbols(prefix: &str, count: usize) -> Vec<String> {
    (0..count).map(|number| format!("{prefix}{number}")).collect()
}

pub(super) fn number(value: &BigRational) -> String {
    let (above, below) = (value.numer().abs(), value.denom());
    let magnitude = if below.is_one() { above.to_string() } else { format!("(/ {above} {below})") };
    if value.is_negative() { format!("(- {magnitude})") } else { magnitude }
}

pub(super) fn sum(expr: &LinearExpr, point: &[String]) -> String {
    let terms = expr.terms().map(|(variable, factor)| match factor.is_one() {
        true => point[variable].clone(),
        false => format!("(* {} {})", number(factor), point[variable]),
    });
    fold("+", "0", terms.chain((!expr.constant().is_zero()).then(|| number(expr.constant()))))
}

pub(super) fn atom(constraint: &Constraint, point: &[String]) -> String {
    let relation = match constraint.relation() {
        Relation::Equal => "=",
        Relation::GreaterOrEqual => ">=",
        Relation::Greater => ">",
    };
    format!("({relation} {} 0)", sum(&constraint.expr(), point))
}

pub(super) fn conjunction(constraints: &[Constraint], point: &[String]) -> String {
    all(constraints.iter().map(|constraint| atom(constraint, point)))
}

/// The constraints with each `>` relaxed. That is the closure if they can be satisfied, and never less than it.
pub(super) fn closure(constraints: &[Constraint], point: &[String]) -> String {
    all(constraints.iter().map(|constraint| atom(&constraint.closure(), point)))
}

pub(super) fn formula(formula: &Formula, point: &[String]) -> String {
    match formula.view() {
        FormulaView::Atom(constraint) => atom(constraint, point),
        FormulaView::And(operands) => all(operands.iter().map(|operand| self::formula(operand, point))),
        FormulaView::Or(operands) => any(operands.iter().map(|operand| self::formula(operand, point))),
        FormulaView::Not(operand) => not(self::formula(operand, point)),
    }
}
