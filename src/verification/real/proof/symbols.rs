//! Real numbers that are known exactly in terms of each other.
//!
//! A value is an expression in *symbols*, each of which stands for one real number within a ball. So a state can lie
//! exactly on a face, or keep a value exactly over a jump, though nobody knows its digits.

use lha_model::steps::Ball;
use nnc_polyhedra::{BigRational, Constraint, LinearExpr, Relation, Variable};
use num_traits::{One, Signed, Zero};

use crate::model::{Formula, FormulaView};

#[derive(Default)]
pub(super) struct Symbols(Vec<Ball>);

impl Symbols {
    pub fn fresh(&mut self, ball: Ball) -> LinearExpr {
        self.0.push(ball);
        Variable(self.0.len() - 1).into()
    }

    pub fn ball(&self, value: &LinearExpr) -> Ball {
        ball_of(value, &self.0)
    }

    /// The balls of some values, and a last entry of 1.
    pub fn vector(&self, values: &[LinearExpr]) -> Vec<Ball> {
        values.iter().map(|value| self.ball(value)).chain([Ball::around(&BigRational::one())]).collect()
    }

    /// The least and the greatest that a value may be.
    pub fn range(&self, value: &LinearExpr) -> (BigRational, BigRational) {
        if value.is_constant() { (value.constant().clone(), value.constant().clone()) } else { ends(&self.ball(value)) }
    }

    /// Whether an expression in some values certainly has a relation to zero.
    pub fn satisfy(&self, values: &[LinearExpr], expr: &LinearExpr, relation: Relation) -> bool {
        let (low, high) = self.range(&at(expr, values));
        [low, high].iter().all(|end| relation.accepts(end.cmp(&BigRational::zero())))
    }

    /// Whether a formula certainly holds of some values.
    pub fn prove(&self, formula: &Formula, values: &[LinearExpr]) -> bool {
        follows(formula, &mut |atom| self.satisfy(values, &atom.expr(), atom.relation()))
    }
}

/// An expression with a value for each of its variables.
pub(super) fn at(expr: &LinearExpr, values: &[LinearExpr]) -> LinearExpr {
    expr.substitute(|variable| values[variable].clone())
}

/// Rewrites values so that an expression in them, which is known to be zero, is plainly so. Its newest symbol goes.
pub(super) fn impose_zero(expr: &LinearExpr, values: &mut [LinearExpr]) {
    let zero = at(expr, values);
    let Some((newest, factor)) = zero.terms().last() else { return };
    let replacement = Variable(newest) - zero.clone() / factor;
    for value in values {
        *value =
            value.substitute(|symbol| if symbol == newest { replacement.clone() } else { Variable(symbol).into() });
    }
}

/// Whether a formula follows from the atoms that are known to hold.
pub(super) fn follows(formula: &Formula, is_known: &mut dyn FnMut(&Constraint) -> bool) -> bool {
    match formula.view() {
        FormulaView::Atom(atom) => is_known(atom),
        FormulaView::And(operands) => operands.iter().all(|operand| follows(operand, is_known)),
        FormulaView::Or(operands) => operands.iter().any(|operand| follows(operand, is_known)),
        FormulaView::Not(_) => follows(&formula.without_negations(), is_known),
    }
}

pub(super) fn ball_of(expr: &LinearExpr, values: &[Ball]) -> Ball {
    let terms = expr.terms().map(|(variable, factor)| &Ball::around(factor) * &values[variable]);
    terms.fold(Ball::around(expr.constant()), |sum, term| &sum + &term)
}

pub(super) fn ends(ball: &Ball) -> (BigRational, BigRational) {
    let interval = ball.interval();
    interval.low.zip(interval.high).expect("a ball is bounded")
}

pub(super) fn is_positive(ball: &Ball) -> bool {
    ends(ball).0.is_positive()
}
