//! Formulas without disjunctions, for the places that cannot hold them.

use nnc_polyhedra::Constraint;

use super::reading::{Reading, Result};
use crate::model::{Formula, FormulaView, words_of};

/// The formula multiplied out, as a union of conjunctions.
pub(crate) fn convex_pieces(formula: &Formula, reading: &Reading) -> Result<Vec<Vec<Constraint>>> {
    let formula = formula.without_negations();
    reading.check_disjuncts(&formula, "a guard")?;
    multiply_out(&formula, reading)
}

fn multiply_out(formula: &Formula, reading: &Reading) -> Result<Vec<Vec<Constraint>>> {
    let mut pieces = Vec::new();
    match formula.view() {
        FormulaView::Atom(constraint) => pieces.push(vec![constraint.clone()]),
        FormulaView::Not(_) => return multiply_out(&formula.without_negations(), reading),
        FormulaView::Or(operands) => {
            for operand in operands {
                pieces.extend(multiply_out(operand, reading)?);
            }
        }
        FormulaView::And(operands) => {
            pieces.push(Vec::new());
            for operand in operands {
                let alternatives = multiply_out(operand, reading)?;
                for piece in std::mem::take(&mut pieces) {
                    for alternative in &alternatives {
                        reading.spend(words_of(&piece) + words_of(alternative))?;
                        pieces.push([&piece[..], alternative].concat());
                    }
                }
            }
        }
    }
    Ok(pieces)
}
