//! SMT-LIB terms as text.
//!
//! QF_LRA lets a coefficient multiply nothing but a symbol. So a *point* is always a list of symbols, never of terms.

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
    match term.as_str() {
        "true" => "false".to_owned(),
        "false" => "true".to_owned(),
        _ => format!("(not {term})"),
    }
}

/// `prefix0`, `prefix1` and so on.
pub(super) fn symbols(prefix: &str, count: usize) -> Vec<String> {
    (0..count).map(|number| format!("{prefix}{number}")).collect()
}

pub(super) fn number(value: &BigRational) -> String {
    let above = if value.is_negative() { format!("(- {})", value.numer().abs()) } else { value.numer().to_string() };
    if value.is_integer() { above } else { format!("(/ {above} {})", value.denom()) }
}

fn products<'a>(expr: &'a LinearExpr, point: &'a [String]) -> impl Iterator<Item = String> {
    expr.terms().map(|(variable, factor)| match factor.is_one() {
        true => point[variable].clone(),
        false => format!("(* {} {})", number(factor), point[variable]),
    })
}

pub(super) fn sum(expr: &LinearExpr, point: &[String]) -> String {
    fold("+", "0", products(expr, point).chain((!expr.constant().is_zero()).then(|| number(expr.constant()))))
}

fn compare(expr: &LinearExpr, relation: Relation, bound: &BigRational, point: &[String]) -> String {
    let relation = match relation {
        Relation::Equal => "=",
        Relation::GreaterOrEqual => ">=",
        Relation::Greater => ">",
    };
    format!("({relation} {} {})", fold("+", "0", products(expr, point)), number(bound))
}

pub(super) fn atom(constraint: &Constraint, point: &[String]) -> String {
    let expr = constraint.expr();
    compare(&expr, constraint.relation(), &-expr.constant(), point)
}

/// "The constraint holds just after `point`, on the straight line in `direction`."
///
/// Every atom is constant on a short enough stretch of that line, so this carries over to any formula.
pub(super) fn atom_just_after(constraint: &Constraint, point: &[String], direction: &[String]) -> String {
    let slope = compare(&constraint.expr(), constraint.relation(), &BigRational::zero(), direction);
    let tends = match constraint.relation() {
        Relation::Equal => slope,
        _ => any([atom(&constraint.with_relation(Relation::Greater), point), slope]),
    };
    all([atom(&constraint.closure(), point), tends])
}

pub(super) fn conjunction(constraints: &[Constraint], point: &[String]) -> String {
    all(constraints.iter().map(|constraint| atom(constraint, point)))
}

/// A formula, with each atom written by `atom`.
pub(super) fn formula(formula: &Formula, atom: &impl Fn(&Constraint) -> String) -> String {
    match formula.view() {
        FormulaView::Atom(constraint) => atom(constraint),
        FormulaView::And(operands) => all(operands.iter().map(|operand| self::formula(operand, atom))),
        FormulaView::Or(operands) => any(operands.iter().map(|operand| self::formula(operand, atom))),
        FormulaView::Not(operand) => not(self::formula(operand, atom)),
    }
}
