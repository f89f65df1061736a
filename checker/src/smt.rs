//! SMT-LIB terms as text.
//!
//! QF_LRA lets a coefficient multiply nothing but a symbol. So a *point* is always a list of symbols, never of terms.

use lha_model::polyhedra::{BigInt, BigRational, Constraint, LinearExpr, Relation};
use num_traits::Signed;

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

fn integer(value: &BigInt) -> String {
    if value.is_negative() { format!("(- {})", value.magnitude()) } else { value.to_string() }
}

fn number(value: &BigRational) -> String {
    if value.is_integer() {
        integer(value.numer())
    } else {
        format!("(/ {} {})", integer(value.numer()), value.denom())
    }
}

fn product(factor: String, symbol: &str) -> String {
    if factor == "1" { symbol.to_owned() } else { format!("(* {factor} {symbol})") }
}

pub(super) fn sum(expr: &LinearExpr, point: &[String]) -> String {
    let products = expr.terms().map(|(variable, factor)| product(number(factor), &point[variable]));
    fold("+", "0", products.chain([number(expr.constant())]))
}

/// A constraint without its constant, at a point.
fn left_side(constraint: &Constraint, point: &[String]) -> String {
    fold("+", "0", constraint.variables().map(|at| product(integer(&constraint.coefficient(at)), &point[at])))
}

fn symbol(relation: Relation) -> &'static str {
    match relation {
        Relation::Equal => "=",
        Relation::GreaterOrEqual => ">=",
        Relation::Greater => ">",
    }
}

pub(super) fn atom(constraint: &Constraint, point: &[String]) -> String {
    format!("({} {} {})", symbol(constraint.relation()), left_side(constraint, point), integer(&-constraint.constant()))
}

/// "The constraint holds just after `point`, on the straight line in `direction`."
///
/// Every atom is constant on a short enough stretch of that line, so this carries over to any formula.
pub(super) fn atom_just_after(constraint: &Constraint, point: &[String], direction: &[String]) -> String {
    let sides = format!("{} {}", left_side(constraint, point), integer(&-constraint.constant()));
    let slope = format!("({} {} 0)", symbol(constraint.relation()), left_side(constraint, direction));
    match constraint.relation() {
        Relation::Equal => format!("(and (= {sides}) {slope})"),
        _ => format!("(and (>= {sides}) (or (> {sides}) {slope}))"),
    }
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
