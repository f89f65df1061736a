//! A non-empty polyhedron: the double description of its closure, minus some faces.
//!
//! Everything is homogeneous. A ray with a positive entry 0 is a vertex, and the others lie at infinity.
//! A strict row is non-negative on the closure, and removes the face where it is zero.

use super::bits::Bits;
use super::number::{Number, Signs, Until};
use crate::{Bounds, Relation};

#[derive(Clone, Debug)]
pub(super) struct Shape<N, B> {
    pub width: usize,
    /// Equalities, facets, strict rows for smaller faces, lines, rays.
    pub entries: Vec<N>,
    pub equality_count: usize,
    pub facet_count: usize,
    pub line_count: usize,
    pub ray_count: usize,
    /// For each inequality, the rays that saturate it.
    pub faces: Vec<B>,
    /// The inequalities that remove their face. Each such face holds a vertex and lies in no other.
    pub strict: B,
    pub vertices: B,
}

/// Where a shape lies relative to a constraint.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    Inside,
    Outside,
    Across,
}

impl<N: Number, B: Bits> Shape<N, B> {
    #[inline]
    fn block(&self, start: usize, count: usize) -> &[N] {
        &self.entries[start * self.width..(start + count) * self.width]
    }

    #[inline]
    pub fn equalities(&self) -> &[N] {
        self.block(0, self.equality_count)
    }

    #[inline]
    pub fn facets(&self) -> &[N] {
        self.block(self.equality_count, self.facet_count)
    }

    #[inline]
    pub fn inequalities(&self) -> &[N] {
        self.block(self.equality_count, self.faces.len())
    }

    #[inline]
    pub fn lines(&self) -> &[N] {
        self.block(self.equality_count + self.faces.len(), self.line_count)
    }

    #[inline]
    pub fn rays(&self) -> &[N] {
        self.block(self.equality_count + self.faces.len() + self.line_count, self.ray_count)
    }

    #[inline]
    pub fn ray(&self, index: usize) -> &[N] {
        &self.rays()[index * self.width..][..self.width]
    }

    #[inline]
    pub fn constraint_count(&self) -> usize {
        self.equality_count + self.faces.len()
    }

    /// Equalities come first, then inequalities.
    #[inline]
    pub fn constraint(&self, index: usize) -> (&[N], Relation) {
        let relation = match index.checked_sub(self.equality_count) {
            None => Relation::Equal,
            Some(row) if self.strict.has(row) => Relation::Greater,
            Some(_) => Relation::GreaterOrEqual,
        };
        (self.block(index, 1), relation)
    }

    #[inline]
    pub fn constraints(&self) -> impl Iterator<Item = (&[N], Relation)> {
        (0..self.constraint_count()).map(|index| self.constraint(index))
    }

    #[inline]
    pub fn removed_faces(&self) -> impl Iterator<Item = &B> {
        self.strict.indices().map(|row| &self.faces[row])
    }

    /// Whether the face with these rays has no point of the shape.
    #[inline]
    pub fn lacks(&self, face: &B) -> bool {
        !face.meets(&self.vertices) || self.removed_faces().any(|removed| face.is_subset(removed))
    }

    #[inline]
    pub fn crosses_line(&self, row: &[N]) -> bool {
        self.line_count > 0 && !is_orthogonal(row, self.lines())
    }

    #[inline]
    pub fn signs(&self, row: &[N], until: Until) -> Signs<B> {
        Signs::of(row, self.rays(), until)
    }

    /// Whether the shape has no point where a row is zero, given all its signs.
    #[inline]
    fn lacks_zeros(&self, signs: &Signs<B>) -> bool {
        self.lacks(&B::below(self.ray_count).without(&signs.positive).without(&signs.negative))
    }

    #[inline]
    pub fn position(&self, row: &[N], relation: Relation) -> Position {
        if N::IS_BIG && self.constraints().any(|own| own == (row, relation)) {
            return Position::Inside;
        }
        if self.crosses_line(row) {
            return Position::Across;
        }
        let signs = self.signs(row, Until::BOTH);
        match (!signs.positive.is_empty(), !signs.negative.is_empty(), relation) {
            (true, true, _) => Position::Across,
            (false, _, Relation::Greater) => Position::Outside,
            (false, false, _) | (true, false, Relation::GreaterOrEqual) => Position::Inside,
            _ if !self.lacks_zeros(&signs) => Position::Across,
            (true, false, Relation::Greater) => Position::Inside,
            _ => Position::Outside,
        }
    }

    #[inline]
    pub fn entails(&self, row: &[N], relation: Relation) -> bool {
        if N::IS_BIG && self.constraints().any(|own| own == (row, relation)) {
            return true;
        }
        if self.crosses_line(row) {
            return false;
        }
        let signs = self.signs(row, Until::NEGATIVE);
        signs.negative.is_empty()
            && match relation {
                Relation::Equal => signs.positive.is_empty(),
                Relation::GreaterOrEqual => true,
                Relation::Greater => self.lacks_zeros(&signs),
            }
    }

    /// How many of its constraints some point of `other` violates, counting no further than `limit`.
    #[inline(never)]
    pub fn violations_by(&self, other: &Self, limit: usize) -> usize {
        self.constraints().filter(|&(row, relation)| !other.entails(row, relation)).take(limit).count()
    }

    pub fn contains(&self, other: &Self) -> bool {
        self.equality_count <= other.equality_count
            && self.line_count >= other.line_count
            && self.violations_by(other, 1) == 0
    }

    /// The inequalities that are positive on a generator, if it lies in the closure.
    #[inline]
    pub fn positive_rows(&self, generator: &[N]) -> Option<B> {
        let signs = Signs::<B>::of(generator, self.inequalities(), Until::NEGATIVE);
        (signs.negative.is_empty() && is_orthogonal(generator, self.equalities())).then_some(signs.positive)
    }

    /// Whether a homogeneous point lies in the shape.
    #[inline]
    pub fn contains_point(&self, point: &[N]) -> bool {
        self.positive_rows(point).is_some_and(|rows| self.strict.is_subset(&rows))
    }

    /// Whether one of its constraints excludes all of `other`.
    #[inline(never)]
    pub fn excludes(&self, other: &Self) -> bool {
        self.constraints().any(|(row, relation)| match relation {
            Relation::Equal => other.position(row, relation) == Position::Outside,
            _ if other.crosses_line(row) => false,
            _ => {
                let signs = other.signs(row, Until::POSITIVE);
                signs.positive.is_empty() && (relation == Relation::Greater || other.lacks_zeros(&signs))
            }
        })
    }

    /// Whether one of its constraints, made non-strict, excludes the closure of `other`.
    pub fn excludes_closure(&self, other: &Self) -> bool {
        self.constraints().filter(|(row, _)| !other.crosses_line(row)).any(|(row, relation)| {
            let is_equality = relation == Relation::Equal;
            let Signs { positive, negative } =
                other.signs(row, if is_equality { Until::BOTH } else { Until::POSITIVE });
            positive.is_empty() && other.vertices.is_subset(&negative)
                || is_equality && negative.is_empty() && other.vertices.is_subset(&positive)
        })
    }

    /// Drops the last variables, along which the shape must have lines.
    pub fn truncate(&mut self, width: usize) {
        let lines = self.constraint_count()..self.constraint_count() + self.line_count;
        let mut entries = Vec::with_capacity(self.entries.len());
        for (index, row) in self.entries.chunks_exact(self.width).enumerate() {
            // In echelon form, those lines are zero in every other variable.
            if !lines.contains(&index) || row[..width].iter().any(|entry| entry.sign().is_ne()) {
                entries.extend_from_slice(&row[..width]);
            }
        }
        self.line_count -= self.width - width;
        self.entries = entries;
        self.width = width;
    }

    pub fn closure(&self) -> Self {
        let mut closed = self.clone();
        let first = self.equality_count + self.facet_count;
        closed.entries.drain(first * self.width..self.constraint_count() * self.width);
        closed.faces.truncate(self.facet_count);
        closed.strict = B::default();
        closed
    }

    pub fn bounds(&self) -> Bounds {
        let mut bounds = Bounds::empty(self.width - 1);
        for (block, is_line) in [(self.lines(), true), (self.rays(), false)] {
            block.chunks_exact(self.width).for_each(|row| N::add_to_bounds(&mut bounds, row, is_line));
        }
        bounds.widened()
    }

    /// The same shape in another representation, if it fits.
    #[inline(never)]
    pub fn convert<M: Number, C: Bits>(&self, entry: impl Fn(&N) -> Option<M>) -> Option<Shape<M, C>> {
        if self.faces.len().max(self.ray_count) > C::CAPACITY {
            return None;
        }
        let set = |set: &B| C::from_words(set.words());
        Some(Shape {
            width: self.width,
            entries: self.entries.iter().map(entry).collect::<Option<_>>()?,
            equality_count: self.equality_count,
            facet_count: self.facet_count,
            line_count: self.line_count,
            ray_count: self.ray_count,
            faces: self.faces.iter().map(set).collect(),
            strict: set(&self.strict),
            vertices: set(&self.vertices),
        })
    }
}

#[inline]
fn is_orthogonal<N: Number>(row: &[N], mut matrix: &[N]) -> bool {
    while !matrix.is_empty() {
        let (block, rest) = matrix.split_at(matrix.len().min(64 * row.len()));
        if !N::signs(row, block, Until::EITHER).are_all_zero() {
            return false;
        }
        matrix = rest;
    }
    true
}
