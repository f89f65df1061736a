//! Comparisons of sums, joined by "and" and "or".

use nnc_polyhedra::{Constraint, Relation};

use super::sum::Sum;
use crate::model::{Formula, FormulaView};

#[derive(Clone, Debug)]
pub(super) enum Requirement {
    /// The sum stands in this relation to zero.
    Holds(Sum, Relation),
    All(Vec<Requirement>),
    Any(Vec<Requirement>),
}

impl Requirement {
    /// That a formula holds at all the points, and for the same reason: so it holds between them too.
    pub(super) fn of(formula: &Formula, points: &[&[Sum]]) -> Self {
        Self::signed(formula, true, points)
    }

    fn signed(formula: &Formula, holds: bool, points: &[&[Sum]]) -> Self {
        let atom = |constraint: &Constraint| {
            let at =
                |point: &&[Sum]| Self::Holds(Sum::of(constraint, |variable| &point[variable]), constraint.relation());
            if let [point] = points { at(point) } else { Self::All(points.iter().map(at).collect()) }
        };
        let each = |operands: &[Formula]| operands.iter().map(|operand| Self::signed(operand, holds, points)).collect();
        match (formula.view(), holds) {
            (FormulaView::Atom(constraint), true) => atom(constraint),
            (FormulaView::Atom(constraint), false) => {
                Self::Any(constraint.negation().map(|side| atom(&side)).collect())
            }
            (FormulaView::Not(operand), _) => Self::signed(operand, !holds, points),
            (FormulaView::And(operands), true) | (FormulaView::Or(operands), false) => Self::All(each(operands)),
            (FormulaView::Or(operands), true) | (FormulaView::And(operands), false) => Self::Any(each(operands)),
        }
    }

    /// Whether it holds, given a test of its comparisons.
    pub(super) fn holds(&self, test: &impl Fn(&Sum, Relation) -> bool) -> bool {
        match self {
            Self::Holds(sum, relation) => test(sum, *relation),
            Self::All(parts) => parts.iter().all(|part| part.holds(test)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(test)),
        }
    }
}
