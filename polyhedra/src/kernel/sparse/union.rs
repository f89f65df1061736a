//! The union of two systems, where it is a polyhedron.

use super::rows::{Rows, Side};
use super::simplex::System;
use crate::Relation;
use crate::kernel::number::{Fits, Number};

impl<N: Number> System<N> {
    /// The union, if that is a polyhedron.
    pub fn exact_hull(&self, other: &Self) -> Fits<Option<Self>> {
        let Some(mut hull) = self.envelope(other)? else { return Ok(None) };
        let mut scratch = Self::default();
        let is_open = |system: &Self| system.rows.sides().any(|side| side.relation == Relation::Greater);
        if !is_open(self) && !is_open(other) {
            return Ok(Some(hull));
        }
        // A polyhedron that lacks a point of its closure lacks the whole smallest face around that point.
        while let Some(point) = hull.point_outside(self, other)? {
            let face = hull.row_removing_face_at(&point)?;
            let removal = face.side(0);
            if !self.entails(removal, &mut scratch)? || !other.entails(removal, &mut scratch)? {
                return Ok(None);
            }
            hull.constrain(&face)?;
        }
        Ok(Some(hull))
    }

    /// The rows of each that the other satisfies, if the union of the closures is convex. Its closure is that union.
    ///
    /// The union is not convex exactly when `other` reaches beyond a face of this closure that has a point outside
    /// the closure of `other`: the test of the generator path, by linear programs.
    fn envelope(&self, other: &Self) -> Fits<Option<Self>> {
        let mut scratch = Self::default();
        let mut shared = Vec::new();
        let mut crossed = Vec::new();
        for half in other.rows.sides().flat_map(Side::halves) {
            match self.strongest_form(half, &mut scratch)? {
                Some(form) => shared.push(form),
                None => crossed.push(half.closure()),
            }
        }
        let mut face = Self::default();
        for half in self.rows.sides().flat_map(Side::halves) {
            if let Some(form) = other.strongest_form(half, &mut scratch)? {
                shared.push(form);
                continue;
            }
            face.copy_from(self);
            face.close();
            if face.add(half.with_relation(Relation::Equal))? && face.solve()? {
                for &side in &crossed {
                    if !face.entails(side, &mut scratch)? {
                        return Ok(None);
                    }
                }
            }
        }
        let mut envelope = Self::universe(self.width);
        for side in shared {
            envelope.add(side)?;
        }
        envelope.solve()?;
        Ok(Some(envelope))
    }

    /// The inequality if it holds throughout, or else its closure if that does.
    fn strongest_form<'a>(&self, inequality: Side<'a, N>, scratch: &mut Self) -> Fits<Option<Side<'a, N>>> {
        if !self.entails(inequality.closure(), scratch)? {
            return Ok(None);
        }
        let holds = inequality.relation != Relation::Greater || self.entails(inequality, scratch)?;
        Ok(Some(if holds { inequality } else { inequality.closure() }))
    }

    /// A point that lies in neither of two subsets.
    fn point_outside(&self, first: &Self, second: &Self) -> Fits<Option<Vec<N>>> {
        let mut rests = Vec::new();
        self.subtract(&first.rows, &mut |rest| rests.push(rest.clone()))?;
        let mut scratch = Self::default();
        for mut rest in rests {
            for half in second.rows.sides().flat_map(Side::halves) {
                if !rest.entails(half, &mut scratch)? {
                    rest.push(half.opposite());
                    rest.solve()?;
                    return rest.inner_point().map(Some);
                }
            }
        }
        Ok(None)
    }

    /// A strict row that is zero on just the smallest face around a point: the sum of the inequalities through it.
    fn row_removing_face_at(&self, point: &[N]) -> Fits<Rows<N>> {
        let mut sum = vec![N::from(0); self.width];
        let mut dense = Vec::new();
        for side in self.rows.sides().filter(|side| side.relation != Relation::Equal && side.sign_at(point).is_eq()) {
            dense.clear();
            side.append_dense(self.width, &mut dense);
            N::add(&mut sum, &dense)?;
        }
        N::reduce(&mut sum);
        let mut rows = Rows::default();
        rows.push_dense(&sum, Relation::Greater);
        Ok(rows)
    }
}
