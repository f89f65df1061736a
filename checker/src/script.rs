//! The text of definitions and obligations, as it is being written. Whatever recurs is written once.

use std::fmt::Write;
use std::rc::Rc;

use lha_model::polyhedra::{Constraint, Relation, Variable};
use num_traits::Signed;
use rustc_hash::{FxHashMap, FxHashSet};

use super::smt::{all, call, sum, symbols};

const PRELUDE: &str = "(define-fun larger ((a Real) (b Real)) Real (ite (< a b) b a))
(define-fun smaller ((a Real) (b Real)) Real (ite (< a b) a b))
";

pub(super) type Point = Rc<[String]>;

/// The name of a definition, or just `true` or `false`.
#[derive(Clone, Debug)]
pub(super) struct Predicate(Rc<str>);

impl Predicate {
    pub fn at(&self, arguments: &[&[String]]) -> String {
        if matches!(&*self.0, "true" | "false") { self.0.to_string() } else { call(&self.0, &arguments.concat()) }
    }
}

#[derive(Default)]
pub(super) struct Script {
    /// The symbols for a state, for the next one, for rates and for a delay.
    pub x: Point,
    pub y: Point,
    pub rates: Point,
    pub delay: Point,
    text: String,
    declared: FxHashSet<String>,
    predicates: FxHashMap<(&'static str, String), Predicate>,
    predicates_of_kind: FxHashMap<&'static str, usize>,
    assertions: FxHashSet<String>,
    /// The equations that give the next obligation's unknowns their values, one for each.
    equations: Vec<String>,
    declared_unknowns: usize,
}

impl Script {
    /// The same script, to go on with states of so many coordinates.
    pub fn over(mut self, dimension: usize) -> Self {
        let is_new = self.declared.is_empty();
        let [x, y, rates] = ["x", "y", "f"].map(|prefix| self.declare_all(symbols(prefix, dimension)));
        let delay = self.declare_all(vec!["delay".to_owned()]);
        self.text += if is_new { PRELUDE } else { "" };
        Self { x, y, rates, delay, predicates: FxHashMap::default(), ..self }
    }

    /// Symbols for one more state.
    pub fn declare(&mut self, prefix: &str) -> Point {
        self.declare_all(symbols(prefix, self.x.len()))
    }

    fn declare_all(&mut self, names: Vec<String>) -> Point {
        for name in names.iter().filter(|&name| self.declared.insert(name.clone())) {
            _ = writeln!(self.text, "(declare-const {name} Real)");
        }
        names.into()
    }

    pub fn comment(&mut self, text: &str) {
        _ = writeln!(self.text, "\n; {text}");
    }

    /// A predicate that is named after its `kind`. All of one kind must have the same parameters.
    pub fn define(&mut self, kind: &'static str, parameters: &[&[String]], body: String) -> Predicate {
        if matches!(body.as_str(), "true" | "false") {
            return Predicate(body.into());
        }
        let define = |(_, body): &(_, String)| {
            let count = self.predicates_of_kind.entry(kind).or_default();
            let name = format!("{kind}{count}");
            *count += 1;
            let parameters: Vec<String> = parameters.concat().iter().map(|it| format!("({it} Real)")).collect();
            _ = writeln!(self.text, "(define-fun {name} ({}) Bool {body})", parameters.join(" "));
            Predicate(name.into())
        };
        self.predicates.entry((kind, body)).or_insert_with_key(define).clone()
    }

    /// A symbol for the next obligation, whose value lies within the bounds if any does. It stands for "there is a
    /// value such that", so no obligation needs a quantifier.
    ///
    /// The bounds are over `known` followed by the unknown. Whatever they are, the value is a function of `known`,
    /// so its equation excludes no counterexample. `None` if no bound mentions the unknown.
    pub fn unknown<'a>(&mut self, bounds: impl Iterator<Item = &'a Constraint>, known: &[String]) -> Option<String> {
        let mut lower = Vec::new();
        let mut upper = Vec::new();
        let mut exact = None;
        for constraint in bounds.filter(|constraint| constraint.dimension() == known.len() + 1) {
            let slope = constraint.coefficient(known.len());
            let side = if slope.is_positive() { &mut lower } else { &mut upper };
            let bound = sum(&(Variable(known.len()) - constraint.expr() / slope), known);
            match constraint.relation() {
                Relation::Equal => exact = Some(bound),
                _ => side.push(bound),
            }
        }
        let name = format!("u{}", self.equations.len());
        self.equations.push(match (exact, tightest("larger", &lower), tightest("smaller", &upper)) {
            (Some(value), ..) => format!("(= {name} {value})"),
            (None, Some(low), Some(high)) => format!("(= (* 2 {name}) (+ {low} {high}))"),
            (None, Some(low), None) => format!("(= {name} (+ {low} 1))"),
            (None, None, Some(high)) => format!("(= {name} (- {high} 1))"),
            (None, None, None) => return None,
        });
        if self.declared_unknowns < self.equations.len() {
            self.declared_unknowns += 1;
            _ = writeln!(self.text, "(declare-const {name} Real)");
        }
        Some(name)
    }

    /// Adds the obligation that the terms cannot hold together, unless that is plain or has been added.
    pub fn refute(&mut self, claim: impl FnOnce() -> String, counterexample: Vec<String>) {
        let equations = std::mem::take(&mut self.equations);
        if counterexample.iter().any(|term| term == "false") {
            return;
        }
        let term = all(equations.into_iter().chain(counterexample));
        if !self.assertions.contains(&term) {
            let number = self.assertions.len() + 1;
            _ = writeln!(
                self.text,
                "(push 1) (echo \"{number}: {}\")\n  (assert {term})\n  (check-sat) (pop 1)",
                claim()
            );
            self.assertions.insert(term);
        }
    }

    pub fn obligation_count(&self) -> usize {
        self.assertions.len()
    }

    pub fn into_text(self) -> String {
        self.text
    }
}

/// The largest or smallest of some terms. It nests only as deep as the logarithm of their number.
fn tightest(pick: &str, terms: &[String]) -> Option<String> {
    match terms {
        [] => None,
        [term] => Some(term.clone()),
        _ => {
            let (first, second) = terms.split_at(terms.len() / 2);
            Some(format!("({pick} {} {})", tightest(pick, first)?, tightest(pick, second)?))
        }
    }
}
