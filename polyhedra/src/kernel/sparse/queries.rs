//! Questions about solved systems. Each is a linear program or a few, run in a scratch system.

use super::matrix::Matrix;
use super::rows::{Rows, Side, State};
use super::simplex::System;
use crate::kernel::number::{Fits, Number};
use crate::row::Row;
use crate::{Bounds, Relation};

impl<N: Number> System<N> {
    /// Whether a point satisfies the inequality.
    fn reaches(&self, inequality: Side<'_, N>, scratch: &mut Self) -> Fits<bool> {
        if inequality.sign_at(self.corner()).is_gt() {
            return Ok(true);
        }
        if self.rows.plainly_imply(inequality.opposite()) {
            return Ok(false);
        }
        scratch.copy_from(self);
        scratch.push(inequality);
        scratch.solve()
    }

    #[inline(never)]
    pub fn entails(&self, side: Side<'_, N>, scratch: &mut Self) -> Fits<bool> {
        for half in side.halves() {
            if self.reaches(half.opposite(), scratch)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// How many of the rows some point violates, counting no further than `limit`.
    pub fn violations_of(&self, rows: &Rows<N>, limit: usize) -> Fits<usize> {
        let is_violated_at_corner = |side: &Side<'_, N>| !side.closure().relation.accepts(side.sign_at(self.corner()));
        let mut count = rows.sides().filter(is_violated_at_corner).take(limit).count();
        let mut scratch = Self::default();
        for side in rows.sides().filter(|side| !is_violated_at_corner(side)) {
            if count == limit {
                break;
            }
            count += usize::from(!self.entails(side, &mut scratch)?);
        }
        Ok(count)
    }

    /// Makes every strict row closed. A solved system stays solved.
    pub fn close(&mut self) {
        self.rows.heads.iter_mut().for_each(|head| head.relation = head.relation.min(Relation::GreaterOrEqual));
    }

    pub fn closures_touch(&self, other: &Self) -> Fits<bool> {
        let mut both = self.clone();
        both.close();
        for side in other.rows.sides() {
            if !both.add(side.closure())? {
                return Ok(false);
            }
        }
        both.solve()
    }

    /// Drops each inequality from `first` on that the other rows imply.
    #[inline(never)]
    pub fn drop_redundant(&mut self, first: usize) -> Fits {
        let mut scratch = Self::default();
        for row in first..self.rows.heads.len() {
            let head = &self.rows.heads[row];
            if head.relation == Relation::Equal || head.state == State::Dropped {
                continue;
            }
            scratch.copy_from(self);
            scratch.drop_row(row);
            scratch.push(self.rows.side(row).opposite());
            if !scratch.solve()? {
                self.drop_row(row);
            }
        }
        Ok(())
    }

    /// The same set with no redundant row, and with its equalities in echelon form.
    pub fn minimal(&self) -> Fits<Self> {
        let mut system = if self.rows.sides().any(|side| side.relation == Relation::Equal) {
            Matrix::of(self).in_echelon_form()?.solved()?
        } else {
            self.clone()
        };
        system.drop_redundant(0)?;
        Ok(system.compacted())
    }

    /// Passes disjoint pieces that make up the points outside the rows to `emit`. The rows must leave a point.
    pub fn subtract(&self, rows: &Rows<N>, emit: &mut dyn FnMut(&Self)) -> Fits {
        let mut inside = self.clone();
        let mut piece = Self::default();
        for half in rows.sides().flat_map(Side::halves) {
            if inside.rows.plainly_imply(half) {
                continue;
            }
            piece.copy_from(&inside);
            if piece.add(half.opposite())? && piece.solve()? {
                emit(&piece);
                if !(inside.add(half)? && inside.solve()?) {
                    break;
                }
            }
        }
        Ok(())
    }

    /// A point of the closure at which the linear part of a row is greatest, unless it has no bound.
    pub fn summit(&self, objective: &Row) -> Fits<Option<Row>> {
        let mut dense = Vec::new();
        N::append_row(&mut dense, objective, self.width)?;
        let mut rows = Rows::default();
        rows.push_dense(&dense, Relation::GreaterOrEqual);
        let mut climber = self.clone();
        Ok(climber.climb(rows.side(0))?.then(|| N::to_row(climber.corner())))
    }

    pub fn bounds(&self) -> Fits<Bounds> {
        let mut bounds = Bounds::empty(self.width - 1);
        let mut climber = self.clone();
        let mut directions = Rows::default();
        let mut direction = vec![N::from(0); self.width];
        // All lower bounds come first, because they tend to be reached near each other.
        for sign in [-1, 1] {
            for axis in 1..self.width {
                direction[axis] = N::from(sign);
                directions.push_dense(&direction, Relation::GreaterOrEqual);
                let is_bounded = climber.climb(directions.side(directions.heads.len() - 1))?;
                N::add_to_bounds(&mut bounds, climber.corner(), false);
                if !is_bounded {
                    N::add_to_bounds(&mut bounds, &direction, false);
                }
                direction[axis] = N::from(0);
            }
        }
        Ok(bounds.widened())
    }
}
