//! Formulas, evaluated on polyhedra.

use std::borrow::Borrow;

use nnc_polyhedra::{Constraint, PieceSet, Polyhedron, Region};

use crate::model::{Formula, FormulaView};

/// A formula as a conjunction of constraints, of disjunctions and of negations.
///
/// It is evaluated inside a given piece, so empty combinations die early and no disjunctive form is built.
#[derive(Clone, Debug, Default)]
pub struct Condition {
    constraints: Vec<Constraint>,
    choices: Vec<Vec<Condition>>,
    excluded: Vec<Condition>,
}

impl Condition {
    pub fn new(formula: &Formula) -> Self {
        let mut condition = Self::default();
        condition.require(formula);
        condition
    }

    fn require(&mut self, formula: &Formula) {
        match formula.view() {
            FormulaView::Atom(constraint) => self.constraints.push(constraint.clone()),
            FormulaView::And(operands) => operands.iter().for_each(|operand| self.require(operand)),
            FormulaView::Or(operands) => self.choices.push(operands.iter().map(Self::new).collect()),
            FormulaView::Not(operand) => self.excluded.push(Self::new(operand)),
        }
    }

    /// The same condition, but a lone negated conjunction gives overlapping pieces, each with one more constraint.
    ///
    /// Disjoint ones would carry the constraints of those before them into all that is derived from them.
    pub fn overlapping(mut self) -> Self {
        if let ([], [excluded]) = (&self.choices[..], &self.excluded[..])
            && let Some(constraints) = excluded.as_conjunction()
        {
            let outside = |constraint| Self { constraints: vec![constraint], ..Self::default() };
            self.choices = vec![constraints.iter().flat_map(Constraint::negation).map(outside).collect()];
            self.excluded.clear();
        } else if let [options] = &mut self.choices[..] {
            *options = std::mem::take(options).into_iter().map(Self::overlapping).collect();
        }
        self
    }

    /// Its constraints, if it is just their conjunction.
    pub fn as_conjunction(&self) -> Option<&[Constraint]> {
        (self.choices.is_empty() && self.excluded.is_empty()).then_some(&self.constraints)
    }

    /// Non-empty pieces that make up the part of `piece` where it holds.
    pub fn restrict<P: Polyhedron>(&self, piece: &P) -> Vec<P> {
        let base = piece.constrain(&self.constraints);
        if base.is_empty() {
            return Vec::new();
        }
        let mut pieces = vec![base.clone()];
        for choice in &self.choices {
            let several = pieces.len() > 1;
            pieces = pieces.iter().flat_map(|piece| choice.iter().flat_map(|option| option.restrict(piece))).collect();
            if several {
                pieces = Region::from_pieces(base.dimension(), pieces).merged().pieces().to_vec();
            }
        }
        if !self.excluded.is_empty() {
            let excluded: PieceSet<P> = self.excluded.iter().flat_map(|condition| condition.restrict(&base)).collect();
            pieces = pieces.iter().flat_map(|piece| excluded.outside(piece).flatten()).collect();
        }
        pieces
    }

    /// All values at which it holds, in few pieces.
    pub fn region<P: Polyhedron>(&self, dimension: usize) -> Region<P> {
        Region::from_pieces(dimension, self.restrict(&P::universe(dimension))).merged()
    }

    /// The values at which a formula holds too. `own` gives its own [region](Self::region).
    pub fn cut_by<P: Polyhedron, R: Borrow<Region<P>>>(
        &self,
        formula: &Formula,
        dimension: usize,
        own: impl FnOnce() -> R,
    ) -> Region<P> {
        if formula.as_truth() == Some(false) {
            return Region::empty(dimension);
        }
        let condition = Self::new(formula).overlapping();
        if let (Some(added), Some(bounds)) = (condition.as_conjunction(), self.as_conjunction()) {
            // In one go, as it alone may have far more vertices.
            return P::from_constraints(dimension, &[added, bounds].concat()).into();
        }
        let own = own();
        match own.borrow().pieces() {
            [convex] => Region::from_pieces(dimension, condition.restrict(convex)),
            _ => Region::from_pieces(dimension, condition.restrict(&P::universe(dimension))).meet(own.borrow()),
        }
    }

    /// The part of a region where it holds.
    pub fn restrict_region<P: Polyhedron>(&self, region: &Region<P>) -> Region<P> {
        region.flat_map(|piece| self.restrict(piece))
    }
}
