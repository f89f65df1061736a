//! Operations that add constraints.

use std::cmp::Ordering;

use super::bits::{Bits, transpose};
use super::cone::{Cone, Crossing};
use super::minimize::{Roles, echelon};
use super::number::{Fits, Number};
use super::order::{Conversion, Indices, arrange};
use super::shape::{Position, Shape};
use super::workspace::Workspace;
use crate::Relation;

/// The result of an operation. It names an operand where it can, so that the caller shares it.
pub(super) enum Outcome<S> {
    Empty,
    First,
    Second,
    New(S),
}

impl<S> From<Option<S>> for Outcome<S> {
    fn from(shape: Option<S>) -> Self {
        shape.map_or(Self::Empty, Self::New)
    }
}

/// The constraints that cut through the shape, or `None` if one excludes it.
fn cutting<'a, N: Number, B: Bits>(
    shape: &Shape<N, B>,
    constraints: impl Iterator<Item = (&'a [N], Relation)>,
) -> Option<Indices> {
    let mut across = Indices::new();
    for (index, (row, relation)) in constraints.enumerate() {
        match shape.position(row, relation) {
            Position::Outside => return None,
            Position::Across => across.push(index as u32),
            Position::Inside => {}
        }
    }
    Some(across)
}

impl<N: Number, B: Bits> Cone<N, B> {
    fn load_shape(&mut self, shape: &Shape<N, B>) {
        self.load(
            shape.width,
            [shape.equalities(), shape.inequalities(), shape.lines(), shape.rays()],
            shape.faces.len(),
        );
        (self.strict, self.has_constraints) = (shape.strict.clone(), true);
        transpose(shape.faces.iter(), shape.ray_count, &mut self.saturated);
    }

    /// Starts from all points: the origin, and a line along each axis.
    fn load_universe(&mut self, width: usize) {
        self.load_space(width);
        self.rays.extend(self.lines.drain(..width));
        self.rows.extend_from_slice(&self.rays);
        (self.row_count, self.has_constraints) = (1, true);
        self.saturated.push(B::default());
    }

    /// After crossing, keeps what the relation says of one side. False if that is plainly nothing.
    fn keep(&mut self, row: &[N], relation: Relation, crossing: Crossing, side: Ordering) -> Fits<bool> {
        let (wanted, unwanted) = match crossing {
            Crossing::Line => (true, true),
            Crossing::Rays { above, below } => {
                if side.is_gt() {
                    (above, below)
                } else {
                    (below, above)
                }
            }
        };
        match relation {
            Relation::Equal => self.keep_hyperplane(row, crossing),
            Relation::GreaterOrEqual if !unwanted => return Ok(true),
            Relation::GreaterOrEqual => self.keep_side(row, crossing, side)?,
            Relation::Greater if !wanted => return Ok(false),
            Relation::Greater => {
                self.keep_side(row, crossing, side)?;
                self.strict.insert(self.row_count - 1);
            }
        }
        Ok(self.rays.iter().step_by(self.width).any(|divisor| divisor.sign().is_gt()))
    }

    /// Adds constraints. False if that plainly leaves nothing.
    #[inline]
    fn constrain<'a>(&mut self, constraints: impl Iterator<Item = (&'a [N], Relation)>) -> Fits<bool> {
        for (row, relation) in constraints {
            let crossing = self.cross(row)?;
            if !self.keep(row, relation, crossing, Ordering::Greater)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether a strict row removes the whole cone.
    fn is_removed(&self) -> bool {
        !self.saturated.iter().fold(self.strict.clone(), |rows, saturated| rows.and(saturated)).is_empty()
    }

    /// The polyhedron that the given constraints describe, unless it is empty. The cone must have a vertex, and is used up.
    fn finish(&mut self, roles: &mut Roles<B>) -> Fits<Option<Shape<N, B>>> {
        if self.is_removed() {
            return Ok(None);
        }
        roles.assign(self)?;
        let (width, ray_count, facet_count) = (self.width, self.saturated.len(), roles.facets.len());
        echelon(width, &mut self.equalities, &mut self.rows)?;
        echelon(width, &mut self.lines, &mut self.rays)?;
        let vertices = B::collect((0..ray_count).filter(|ray| self.rays[ray * width].sign().is_gt()));

        let faces = &roles.faces;
        for row in self.strict.without(&B::collect(roles.facets.iter().copied())).indices() {
            let hides = |other: usize| {
                other != row
                    && faces[row].is_subset(&faces[other])
                    && (other < row || !faces[other].is_subset(&faces[row]))
            };
            if faces[row].meets(&vertices) && !self.strict.indices().any(hides) {
                roles.facets.push(row);
            }
        }
        let kept = &roles.facets;
        let mut entries =
            Vec::with_capacity(self.equalities.len() + kept.len() * width + self.lines.len() + self.rays.len());
        let (equality_count, line_count) = (self.equality_count(), self.line_count());
        entries.append(&mut self.equalities);
        kept.iter().for_each(|row| entries.extend_from_slice(&self.rows[row * width..][..width]));
        entries.append(&mut self.lines);
        entries.append(&mut self.rays);
        Ok(Some(Shape {
            width,
            entries,
            equality_count,
            facet_count,
            line_count,
            ray_count,
            faces: kept.iter().map(|&row| faces[row].clone()).collect(),
            strict: B::collect(
                (0..kept.len()).filter(|&at| self.strict.has(kept[at]) && faces[kept[at]].meets(&vertices)),
            ),
            vertices,
        }))
    }
}

impl<N: Number, B: Bits> Workspace<N, B> {
    /// Cuts a shape, or the whole space, by the constraints in `self.input`.
    pub(super) fn cut(&mut self, width: usize, shape: Option<&Shape<N, B>>) -> Fits<Outcome<Shape<N, B>>> {
        let constraint = |index: usize| (&self.input[index * width..][..width], self.relations[index]);
        let all = 0..self.relations.len();
        let mut indices = match shape {
            None => {
                self.cone.load_universe(width);
                all.map(|index| index as u32).collect()
            }
            Some(shape) => {
                let Some(indices) = cutting(shape, all.map(constraint)) else { return Ok(Outcome::Empty) };
                if indices.is_empty() {
                    return Ok(Outcome::First);
                }
                self.cone.load_shape(shape);
                indices
            }
        };
        // Equalities first: they shrink the cone that the rest must cut.
        let is_inequality = |index: u32| self.relations[index as usize] != Relation::Equal;
        let early = arrange(&mut indices, &is_inequality, &self.input, width);
        let survives = if B::IS_UNLIMITED {
            let restart = &|cone: &mut Cone<N, B>| match shape {
                Some(shape) => cone.load_shape(shape),
                None => cone.load_universe(width),
            };
            let add = &|cone: &mut Cone<N, B>, index: u32| cone.constrain([constraint(index as usize)].into_iter());
            Conversion { rows: &self.input, indices: &indices, early, restart, add }
                .run(&mut self.cone, &mut self.spare)?
        } else {
            self.cone.constrain(indices.iter().map(|&index| constraint(index as usize)))?
        };
        if !survives {
            return Ok(Outcome::Empty);
        }
        Ok(self.cone.finish(&mut self.roles)?.into())
    }

    /// Leaves the intersection in the cone, or says why there is no need to.
    fn intersect(&mut self, first: &Shape<N, B>, second: &Shape<N, B>) -> Fits<Outcome<()>> {
        let Some(into_first) = cutting(first, second.constraints()) else { return Ok(Outcome::Empty) };
        if into_first.is_empty() {
            return Ok(Outcome::First);
        }
        let Some(into_second) = cutting(second, first.constraints()) else { return Ok(Outcome::Empty) };
        if into_second.is_empty() {
            return Ok(Outcome::Second);
        }
        let (base, other, indices) = if into_first.len() * first.ray_count <= into_second.len() * second.ray_count {
            (first, second, into_first)
        } else {
            (second, first, into_second)
        };
        self.cone.load_shape(base);
        let survives = self.cone.constrain(indices.iter().map(|&index| other.constraint(index as usize)))?;
        Ok((survives && !self.cone.is_removed()).then_some(()).into())
    }

    pub(super) fn meet(&mut self, first: &Shape<N, B>, second: &Shape<N, B>) -> Fits<Outcome<Shape<N, B>>> {
        Ok(match self.intersect(first, second)? {
            Outcome::Empty => Outcome::Empty,
            Outcome::First => Outcome::First,
            Outcome::Second => Outcome::Second,
            Outcome::New(()) => self.cone.finish(&mut self.roles)?.into(),
        })
    }

    pub(super) fn intersects(&mut self, first: &Shape<N, B>, second: &Shape<N, B>) -> Fits<bool> {
        Ok(!matches!(self.intersect(first, second)?, Outcome::Empty))
    }

    /// Splits a shape that lies across the inequality in `self.input`, from one conversion step.
    pub(super) fn split(&mut self, shape: &Shape<N, B>) -> Fits<[Option<Shape<N, B>>; 2]> {
        let (row, relation) = (std::mem::take(&mut self.input), self.relations[0]);
        self.cone.load_shape(shape);
        let crossing = self.cone.cross(&row)?;
        let outside = self.outside(&row, relation, crossing, Ordering::Less)?;
        let survives = self.cone.keep(&row, relation, crossing, Ordering::Greater)?;
        self.input = row;
        Ok([if survives { self.cone.finish(&mut self.roles)? } else { None }, outside])
    }

    /// The part of the crossed cone on one side that violates the constraint.
    fn outside(
        &mut self,
        row: &[N],
        relation: Relation,
        crossing: Crossing,
        side: Ordering,
    ) -> Fits<Option<Shape<N, B>>> {
        let opposite = if relation == Relation::Greater { Relation::GreaterOrEqual } else { Relation::Greater };
        if opposite == Relation::Greater && side.is_lt() && matches!(crossing, Crossing::Rays { below: false, .. }) {
            return Ok(None);
        }
        self.spare.copy_crossed(&self.cone);
        if self.spare.keep(row, opposite, crossing, side)? { self.spare.finish(&mut self.roles) } else { Ok(None) }
    }

    /// Passes the pieces of `first` outside `second` to `emit`. False if the two are disjoint: then ignore the pieces.
    pub(super) fn difference(
        &mut self,
        first: &Shape<N, B>,
        second: &Shape<N, B>,
        mut emit: impl FnMut(Shape<N, B>),
    ) -> Fits<bool> {
        let Some(indices) = cutting(first, second.constraints()) else { return Ok(false) };
        if indices.is_empty() {
            return Ok(true);
        }
        if indices.len() > 1 && first.excludes(second) {
            return Ok(false);
        }
        self.cone.load_shape(first);
        for (row, relation) in indices.iter().map(|&index| second.constraint(index as usize)) {
            let crossing = self.cone.cross(row)?;
            self.outside(row, relation, crossing, Ordering::Less)?.map(&mut emit);
            if relation == Relation::Equal {
                self.outside(row, relation, crossing, Ordering::Greater)?.map(&mut emit);
            }
            if !self.cone.keep(row, relation, crossing, Ordering::Greater)? {
                return Ok(false);
            }
        }
        Ok(!self.cone.is_removed())
    }
}
