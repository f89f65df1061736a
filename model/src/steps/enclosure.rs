//! Affine maps whose result is known within a box.

use nnc_polyhedra::{BigRational, Constraint, LinearExpr, Relation, Variable};
use num_traits::Zero;

use super::Interval;
use crate::model::Formula;

/// Takes a point to each one whose coordinates are those of `rows` there, plus any of the `offsets`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Enclosure {
    /// They have no constant.
    pub rows: Vec<LinearExpr>,
    pub offsets: Vec<Interval>,
}

impl Enclosure {
    pub fn identity(dimension: usize) -> Self {
        Self {
            rows: (0..dimension).map(|variable| Variable(variable).into()).collect(),
            offsets: vec![Interval::point(BigRational::zero()); dimension],
        }
    }

    /// Where all results satisfy a constraint.
    pub fn surely(&self, constraint: &Constraint) -> Formula {
        let expr = constraint.expr();
        let linear = (expr.clone() - expr.constant()).substitute(|variable| self.rows[variable].clone());
        let rest = Interval::of_expr(&expr, &self.offsets);
        if constraint.relation() == Relation::Equal && !rest.is_point() {
            return false.into();
        }
        rest.low.map_or(false.into(), |least| Constraint::new(&(linear + least), constraint.relation()).into())
    }

    /// Points from which a formula holds in the whole convex hull of the results of some maps: its truth follows from
    /// atoms that hold in all of them.
    pub fn throughout(maps: &[Self], formula: &Formula) -> Formula {
        formula.without_negations().map_atoms(|atom| Formula::all(maps.iter().map(|map| map.surely(atom))))
    }

    /// Says that the variables from `after` on are a result for those from `before` on.
    pub fn relation(&self, before: usize, after: usize) -> Formula {
        let row = |(variable, (row, offset)): (usize, (&LinearExpr, &Interval))| {
            offset.constraints(&(Variable(after + variable) - row.substitute(|it| Variable(before + it).into())))
        };
        Formula::all(self.rows.iter().zip(&self.offsets).enumerate().flat_map(row))
    }
}
