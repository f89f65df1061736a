//! A non-empty polyhedron: the double description of its closure, minus some faces.
//!
//! Everything is homogeneous. A ray with a positive entry 0 is a vertex, and the others lie at infinity.
//! A strict row is non-negative on the closure, and removes the face where it is zero.

use std::cmp::Ordering;

use super::bits::Bits;
use super::number::Number;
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

/// The signs that a row takes on a closure.
#[derive(Clone, Copy, Default)]
struct Signs {
    positive: bool,
    negative: bool,
    /// Some ray lies on the hyperplane. Not tracked once both other signs are seen.
    zero: bool,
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

    #[inline(always)]
    pub fn crosses_line(&self, row: &[N]) -> bool {
        self.line_count > 0 && self.crosses_some_line(row)
    }

    fn crosses_some_line(&self, row: &[N]) -> bool {
        let mut crosses = false;
        N::products(
            row,
            self.lines(),
            #[inline(always)]
            |_, product| {
                crosses = N::product_sign(&product).is_ne();
                !crosses
            },
        );
        crosses
    }

    #[inline]
    fn signs(&self, row: &[N]) -> Signs {
        if self.crosses_line(row) {
            return Signs { positive: true, negative: true, zero: false };
        }
        let mut signs = Signs::default();
        N::products(
            row,
            self.rays(),
            #[inline(always)]
            |_, product| {
                let sign = N::product_sign(&product);
                signs.positive |= sign.is_gt();
                signs.negative |= sign.is_lt();
                signs.zero |= sign.is_eq();
                !(signs.positive & signs.negative)
            },
        );
        signs
    }

    /// The rays on which the row has a sign that passes the test.
    #[inline]
    pub fn rays_where(&self, row: &[N], test: impl Fn(Ordering) -> bool) -> B {
        let mut rays = B::default();
        N::products(
            row,
            self.rays(),
            #[inline(always)]
            |index, product| {
                if test(N::product_sign(&product)) {
                    rays.insert(index);
                }
                true
            },
        );
        rays
    }

    #[inline]
    pub fn position(&self, row: &[N], relation: Relation) -> Position {
        let Signs { positive, negative, zero } = self.signs(row);
        let off_plane = || !zero || self.lacks(&self.rays_where(row, Ordering::is_eq));
        match (positive, negative, relation) {
            (true, true, _) => Position::Across,
            (false, _, Relation::Greater) => Position::Outside,
            (false, false, _) | (true, false, Relation::GreaterOrEqual) => Position::Inside,
            _ if !off_plane() => Position::Across,
            (true, false, Relation::Greater) => Position::Inside,
            _ => Position::Outside,
        }
    }

    #[inline]
    pub fn entails(&self, row: &[N], relation: Relation) -> bool {
        let mut holds = !self.crosses_line(row);
        let mut on_plane = B::default();
        if holds {
            N::products(
                row,
                self.rays(),
                #[inline(always)]
                |index, product| {
                    let sign = N::product_sign(&product);
                    if relation == Relation::Greater && sign.is_eq() {
                        on_plane.insert(index);
                    }
                    holds = if relation == Relation::Equal { sign.is_eq() } else { sign.is_ge() };
                    holds
                },
            );
        }
        holds && self.lacks(&on_plane)
    }

    pub fn contains(&self, other: &Self) -> bool {
        self.equality_count <= other.equality_count
            && self.line_count >= other.line_count
            && self.constraints().all(|(row, relation)| other.entails(row, relation))
    }

    /// Whether a homogeneous point lies in the shape.
    #[inline]
    pub fn contains_point(&self, point: &[N]) -> bool {
        let mut holds = true;
        N::products(
            point,
            self.block(0, self.constraint_count()),
            #[inline(always)]
            |index, product| {
                holds = match N::product_sign(&product) {
                    Ordering::Less => false,
                    Ordering::Equal => index < self.equality_count || !self.strict.has(index - self.equality_count),
                    Ordering::Greater => index >= self.equality_count,
                };
                holds
            },
        );
        holds
    }

    /// Whether one of its constraints excludes all of `other`.
    pub fn excludes(&self, other: &Self) -> bool {
        self.constraints().any(|(row, relation)| match relation {
            Relation::Equal => other.position(row, relation) == Position::Outside,
            _ => other.lies_below(row, relation == Relation::GreaterOrEqual),
        })
    }

    /// Whether the row is nowhere positive on the shape, and if `strictly`, nowhere zero.
    #[inline]
    fn lies_below(&self, row: &[N], strictly: bool) -> bool {
        let (mut holds, mut on_plane) = (!self.crosses_line(row), B::default());
        if holds {
            N::products(
                row,
                self.rays(),
                #[inline(always)]
                |index, product| {
                    let sign = N::product_sign(&product);
                    if sign.is_eq() {
                        on_plane.insert(index);
                    }
                    holds = sign.is_le();
                    holds
                },
            );
        }
        holds && (!strictly || self.lacks(&on_plane))
    }

    /// Whether one of its constraints, made non-strict, excludes the closure of `other`.
    pub fn excludes_closure(&self, other: &Self) -> bool {
        let beyond = |row: &[N], side: Ordering| {
            let mut beyond = !other.crosses_line(row);
            if beyond {
                N::products(
                    row,
                    other.rays(),
                    #[inline(always)]
                    |index, product| {
                        let sign = N::product_sign(&product);
                        beyond = sign == side || sign.is_eq() && !other.vertices.has(index);
                        beyond
                    },
                );
            }
            beyond
        };
        self.constraints().any(|(row, relation)| {
            beyond(row, Ordering::Less) || relation == Relation::Equal && beyond(row, Ordering::Greater)
        })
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
