//! Formulas in floating point, which also tell how far a point is from satisfying them.

use nnc_polyhedra::{Constraint, LinearExpr, Relation};
use num_traits::Signed;

use crate::model::{Formula, FormulaView};
use crate::verification::real::form::Form;

#[derive(Clone)]
pub(super) enum Condition {
    Atom(Form, Relation),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

impl Condition {
    pub fn new(formula: &Formula) -> Self {
        match formula.view() {
            FormulaView::Atom(atom) => Self::Atom(Form::new(&unit_expr(atom)), atom.relation()),
            FormulaView::And(operands) => Self::All(operands.iter().map(Self::new).collect()),
            FormulaView::Or(operands) => Self::Any(operands.iter().map(Self::new).collect()),
            FormulaView::Not(_) => Self::new(&formula.without_negations()),
        }
    }

    pub fn holds_at(&self, point: &[f64]) -> bool {
        self.gap(point) == 0.0
    }

    /// Zero where it holds, and more the further a point is from there.
    pub fn gap(&self, point: &[f64]) -> f64 {
        match self {
            Self::Atom(form, relation) => match (form.at(point), relation) {
                (value, Relation::Equal) => value.abs(),
                (0.0, Relation::Greater) => f64::MIN_POSITIVE,
                (value, _) => (-value).max(0.0),
            },
            Self::All(operands) => operands.iter().map(|operand| operand.gap(point)).sum(),
            Self::Any(operands) => operands.iter().map(|operand| operand.gap(point)).fold(f64::INFINITY, f64::min),
        }
    }

    /// Adds to a vector the direction in which the gap closes.
    pub fn pull(&self, point: &[f64], direction: &mut [f64]) {
        match self {
            _ if self.holds_at(point) => {}
            Self::Atom(form, _) => form.add_to(direction, if form.at(point) > 0.0 { -1.0 } else { 1.0 }),
            Self::All(operands) => operands.iter().for_each(|operand| operand.pull(point, direction)),
            Self::Any(operands) => {
                let nearest = operands.iter().min_by(|a, b| a.gap(point).total_cmp(&b.gap(point)));
                nearest.into_iter().for_each(|operand| operand.pull(point, direction));
            }
        }
    }
}

/// The expression of an atom, scaled so that its largest coefficient is 1 or -1.
pub(super) fn unit_expr(atom: &Constraint) -> LinearExpr {
    let largest = atom.variables().map(|variable| atom.coefficient(variable).abs()).max();
    atom.expr() / largest.expect("an atom has a variable")
}
