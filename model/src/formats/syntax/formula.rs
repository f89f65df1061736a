//! The grammar of formulas: connectives and comparisons.
//!
//! Names are resolved and arithmetic is done while reading, so a long sum or disjunction never becomes a deep tree.

use std::ops::Range;

use nnc_polyhedra::{Constraint, Relation};

use super::linear::Linear;
use super::{Dialect, Kind, Number, Parser, Token};
use crate::formats::limits::Limit;
use crate::formats::reading::Result;
use crate::formats::slips::{Slip, SlipKind};
use crate::formats::{Diagnostic, Span};
use crate::model::{Formula, FormulaView, Logic};

pub(crate) enum Meaning {
    Variable(usize),
    Constant(Number),
}

/// The names that a formula may use. Errors come back without a place.
pub(crate) trait Scope {
    fn dimension(&self) -> usize;

    fn resolve(&self, name: &str) -> Result<Meaning>;

    /// The one value that a variable can have, asked for only where a formula would otherwise not be linear.
    fn fixed_value(&self, _variable: usize) -> Option<Number> {
        None
    }

    /// Whether a variable never changes.
    fn is_parameter(&self, _variable: usize) -> bool {
        false
    }

    /// The component that `loc(name)` means.
    fn component(&self, _name: &str) -> Result<usize> {
        Err(Diagnostic::error("`loc(…)` can be used only in a set of states"))
    }

    /// The copies of a location, of which there is one unless the component has integers.
    fn location(&self, _component: usize, name: &str) -> Result<Vec<u32>> {
        Err(Diagnostic::error(format!("there is no location `{name}`")))
    }
}

/// What a formula is about, which decides what a prime means.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// Values; a prime is an error.
    State,
    /// Derivatives, numbered from 0. While reading, values come after them.
    Flow,
    /// Old values, then new ones.
    Jump,
}

/// A parenthesis may hold either, which is not known until it has been read.
pub(super) enum Value {
    Term(Linear),
    Condition(Logic),
}

/// A flow or an update.
#[derive(Default)]
pub(crate) struct Conjunction {
    pub(crate) constraints: Vec<Constraint>,
    /// The variables that were written with a prime, whether or not they cancel out.
    pub(crate) primed: Vec<usize>,
    /// The variables whose values a flow reads, each with its term.
    pub(crate) values: Vec<(usize, Span)>,
}

pub(crate) struct FormulaReader<'p, 'a> {
    pub(super) parser: &'p mut Parser<'a>,
    pub(super) scope: &'p dyn Scope,
    pub(super) role: Role,
    pub(super) depth: usize,
    /// The variables that were written with a prime, whether or not they cancel out.
    pub(super) primed: Vec<usize>,
    values: Vec<(usize, Span)>,
}

impl<'p, 'a> FormulaReader<'p, 'a> {
    pub(crate) fn new(parser: &'p mut Parser<'a>, scope: &'p dyn Scope, role: Role) -> Self {
        Self { parser, scope, role, depth: 0, primed: Vec::new(), values: Vec::new() }
    }

    pub(crate) fn constant(mut self) -> Result<Number> {
        let start = self.start();
        let value = self.sum()?;
        let linear = self.term_of(value, start)?;
        match linear.terms.first() {
            None => Ok(linear.constant),
            Some(term) => Err(self.parser.error(term.range.clone(), "a constant is needed here")),
        }
    }

    /// A formula that may have `loc(…)` atoms.
    pub(crate) fn logic(&mut self) -> Result<Logic> {
        let value = self.connectives()?;
        self.condition_of(value)
    }

    /// A formula over values alone.
    pub(crate) fn formula(&mut self) -> Result<Formula> {
        let start = self.start();
        let Logic::Values(formula) = self.logic()? else {
            return Err(self.parser.error(self.parser.since(start), "`loc(…)` cannot be used here"));
        };
        self.parser.place(start, self.parser.reading.check_disjuncts(&formula, "this formula"))?;
        Ok(formula)
    }

    /// A flow or an update.
    pub(crate) fn conjunction(mut self) -> Result<Conjunction> {
        let start = self.start();
        let formula = self.formula()?;
        let constraint = |conjunct: &Formula| match conjunct.view() {
            FormulaView::Atom(constraint) => Some(constraint.clone()),
            FormulaView::Or([]) => Some(Constraint::unsatisfiable()),
            _ => None,
        };
        let Some(constraints) = formula.conjuncts().iter().map(constraint).collect() else {
            let (what, help) = match self.role {
                Role::Flow => {
                    ("a flow", "give each alternative a location, with jumps of the environment between them")
                }
                _ => ("an update", "give each alternative a transition of its own"),
            };
            let error = self.parser.error(self.parser.since(start), format!("{what} must be a plain conjunction"));
            return Err(error.with_help(help));
        };
        Ok(Conjunction { constraints, primed: self.primed, values: self.values })
    }

    pub(super) fn start(&self) -> usize {
        self.parser.token().start
    }

    pub(super) fn term_of(&self, value: Value, start: usize) -> Result<Linear> {
        match value {
            Value::Term(linear) => Ok(linear),
            Value::Condition(_) => {
                Err(self.parser.error(self.parser.since(start), "expected a number, found a condition"))
            }
        }
    }

    fn condition_of(&self, value: Value) -> Result<Logic> {
        match value {
            Value::Condition(logic) => Ok(logic),
            Value::Term(_) => Err(self.parser.unexpected("a comparison")),
        }
    }

    pub(super) fn connectives(&mut self) -> Result<Value> {
        let start = self.start();
        let first = self.negation()?;
        if matches!(self.parser.kind(), Kind::And | Kind::Or) { self.more_operands(first, start) } else { Ok(first) }
    }

    /// SpaceEx lets `&` bind tighter than `|`. PHAVer gives them one rank, and groups to the left.
    fn more_operands(&mut self, first: Value, start: usize) -> Result<Value> {
        let (mut disjuncts, mut conjuncts) = (Vec::new(), vec![self.condition_of(first)?]);
        while matches!(self.parser.kind(), Kind::And | Kind::Or) {
            let connective = self.parser.advance();
            self.regroup(connective, &mut disjuncts, &mut conjuncts, start)?;
            let operand = self.negation()?;
            conjuncts.push(self.condition_of(operand)?);
        }
        self.close(&mut disjuncts, &mut conjuncts, start).map(Value::Condition)
    }

    fn regroup(&self, by: Token, disjuncts: &mut Vec<Logic>, conjuncts: &mut Vec<Logic>, start: usize) -> Result<()> {
        if by.kind == Kind::Or {
            disjuncts.push(joined(true, conjuncts));
        } else if self.parser.dialect == Dialect::Phaver && !disjuncts.is_empty() {
            let message = "`a | b & c` means `(a | b) & c`: PHAVer gives `&` and `|` the same rank";
            let slip = Slip::new(SlipKind::Precedence, "", &self.parser.span(by.range()), message);
            self.parser.reading.report(slip.with_help("add parentheses, as in `a | (b & c)`"));
            let left = self.close(disjuncts, conjuncts, start)?;
            conjuncts.push(left);
        }
        Ok(())
    }

    fn close(&self, disjuncts: &mut Vec<Logic>, conjuncts: &mut Vec<Logic>, start: usize) -> Result<Logic> {
        disjuncts.push(joined(true, conjuncts));
        let logic = joined(false, disjuncts);
        self.parser.place(start, self.parser.reading.limits.check(Limit::Nesting, logic.depth(), "this formula"))?;
        Ok(logic)
    }

    fn negation(&mut self) -> Result<Value> {
        let mut count = 0;
        while self.parser.eat(Kind::Not) {
            count += 1usize;
        }
        let start = self.start();
        let mut value = self.sum()?;
        if self.comparator().is_some() {
            value = self.comparisons(value, start)?;
        }
        if count > 0 { self.negate(value, count) } else { Ok(value) }
    }

    fn negate(&self, value: Value, times: usize) -> Result<Value> {
        let logic = self.condition_of(value)?;
        Ok(Value::Condition(if times % 2 == 1 { logic.negated() } else { logic }))
    }

    fn comparator(&self) -> Option<Kind> {
        let spaceex = self.parser.dialect == Dialect::SpaceEx;
        match self.parser.kind() {
            kind @ (Kind::Less | Kind::AtMost | Kind::Equal | Kind::Unequal | Kind::AtLeast | Kind::Greater) => {
                Some(kind)
            }
            Kind::Is if spaceex => Some(Kind::Is),
            Kind::Becomes if spaceex && self.role == Role::Jump => Some(Kind::Becomes),
            _ => None,
        }
    }

    /// A comparison, or a chain of them, whose first term has been read.
    fn comparisons(&mut self, first: Value, start: usize) -> Result<Value> {
        let mut left = self.term_of(first, start)?;
        let (mut chain, mut direction) = (None, None);
        while let Some(comparator) = self.comparator() {
            let token = self.parser.advance();
            self.check_chain(token, &mut direction)?;
            if matches!(comparator, Kind::Is | Kind::Becomes) && self.role == Role::Jump {
                self.prime_target(&mut left, start..token.start)?;
            }
            let right_start = self.start();
            let right = self.sum()?;
            let right = self.term_of(right, right_start)?;
            let next = if self.comparator().is_some() { right.clone() } else { Linear::constant(Number::ZERO) };
            let atom = self.compare(std::mem::replace(&mut left, next), comparator, right, start)?;
            chain = Some(match chain {
                None => atom,
                Some(earlier) => self.lengthen(earlier, atom, start)?,
            });
        }
        Ok(Value::Condition(Logic::Values(chain.unwrap_or_else(|| true.into()))))
    }

    fn lengthen(&self, chain: Formula, atom: Formula, start: usize) -> Result<Formula> {
        self.parser.place(start, self.parser.reading.spend(chain.size().atoms))?;
        Ok(chain & atom)
    }

    fn check_chain(&self, comparator: Token, direction: &mut Option<i8>) -> Result<()> {
        let this = match comparator.kind {
            Kind::Less | Kind::AtMost => 1,
            Kind::Greater | Kind::AtLeast => -1,
            Kind::Equal if self.parser.dialect == Dialect::SpaceEx => 2,
            _ => 0,
        };
        match direction.replace(this) {
            Some(earlier) if earlier != this || this == 0 => {
                let error = self.parser.error(comparator.range(), "a chain of comparisons must run in one direction");
                Err(error.with_help("join separate comparisons with `&`"))
            }
            _ => Ok(()),
        }
    }

    /// In SpaceEx's `x := e` and `x = e`, the `x` on the left is the new value.
    fn prime_target(&mut self, target: &mut Linear, range: Range<usize>) -> Result<()> {
        let dimension = self.scope.dimension();
        match &mut target.terms[..] {
            terms if terms.iter().any(|term| term.variable >= dimension) => {}
            [term] if term.coefficient == Number::ONE && target.constant.is_zero() => {
                self.primed.push(term.variable);
                term.variable += dimension;
            }
            [] => {
                let name = self.parser.slice(range.clone()).trim();
                return Err(self.parser.error(range, format!("this assigns to `{name}`, which is a constant")));
            }
            _ => return Err(self.parser.error(range, "the left side of an assignment must be one variable")),
        }
        Ok(())
    }

    fn compare(&mut self, left: Linear, comparator: Kind, right: Linear, start: usize) -> Result<Formula> {
        let (mut difference, mut subtracted, relation) = match comparator {
            Kind::Less => (right, left, Relation::Greater),
            Kind::AtMost => (right, left, Relation::GreaterOrEqual),
            Kind::Greater => (left, right, Relation::Greater),
            Kind::AtLeast => (left, right, Relation::GreaterOrEqual),
            _ => (left, right, Relation::Equal),
        };
        let reading = self.parser.reading;
        subtracted.negate();
        self.parser.place(start, difference.add(subtracted, reading).and_then(|()| difference.collect(reading)))?;
        self.check_role(&mut difference, start)?;
        let atom = Formula::from(self.parser.place(start, difference.into_constraint(relation, reading))?);
        Ok(if comparator == Kind::Unequal { !atom } else { atom })
    }

    fn check_role(&mut self, linear: &mut Linear, start: usize) -> Result<()> {
        let dimension = self.scope.dimension();
        let Some(last) = linear.terms.last() else { return Ok(()) };
        if self.role == Role::Flow && last.variable >= dimension {
            self.parser.place(start, self.put_in_fixed_values(linear))?;
            for term in linear.terms.iter().filter(|term| term.variable >= dimension) {
                if self.values.iter().all(|(known, _)| dimension + known != term.variable) {
                    self.values.push((term.variable - dimension, self.parser.span(term.range.clone())));
                }
            }
        } else if self.role == Role::Jump && self.parser.dialect == Dialect::SpaceEx && last.variable < dimension {
            let error = self.parser.error(self.parser.since(start), "this assigns nothing: it names no new value");
            return Err(error.with_help("write `x := e` or `x' == e`, or move the condition to the guard"));
        }
        Ok(())
    }

    pub(super) fn not_linear(&self, range: Range<usize>, message: String) -> Diagnostic {
        let error = self.parser.error(range, message);
        if self.role != Role::Flow {
            return error;
        }
        // An earlier rate that an open parameter gives is the first fault.
        let earlier = self.values.iter().find(|(variable, _)| self.scope.is_parameter(*variable));
        let help = "no solver takes such a rate: enclose it between linear bounds that hold in the whole location, as in \
                    `1 - x/4 <= x' <= 2 - x/4`, and split the location where they are too wide (docs/real-plants.md)";
        earlier.map_or_else(|| error.with_help(help), |(_, term)| parameter_refusal("NAME", term))
    }
}

/// The refusal of a rate that a term of a parameter gives.
pub(crate) fn parameter_refusal(name: &str, term: &Span) -> Diagnostic {
    Diagnostic::error(format!("a rate cannot be a parameter, but this flow depends on one through `{}`", term.text()))
        .at(term)
        .with_help(format!(
            "`--threshold {name}=LOW:HIGH` finds the value at which the verdict changes, and `--set` decides one value alone"
        ))
        .with_help(format!(
            "both need a constant: `{name} := 1;` in place of the variable in PHAVer, or a `const` param in SpaceEx"
        ))
}

/// The refusal of a flow that depends on the state through a term.
pub(crate) fn affine_refusal(term: &str, span: &Span) -> Diagnostic {
    let error = Diagnostic::error(format!("this flow is affine: it depends on the state through `{term}`"));
    error
        .at(span)
        .with_help("the flow of a linear hybrid automaton bounds derivatives by constants, as in `1 <= x' <= 2`")
        .with_help("`solve` and `verify` also take affine flows, such as `x' == 3 - x/10`: see docs/real-plants.md")
        .asking_for_cells()
}

fn joined(conjunction: bool, operands: &mut Vec<Logic>) -> Logic {
    if operands.len() == 1 { operands.swap_remove(0) } else { Logic::join(conjunction, operands.drain(..)) }
}
