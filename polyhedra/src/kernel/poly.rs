//! The kernel's public type: it picks a representation for each operation and shares results.

use std::borrow::Cow;
use std::fmt;
use std::slice;
use std::sync::{Arc, LazyLock, OnceLock};

use super::bits::Bits;
use super::cut::Outcome;
use super::number::{Fits, Number};
use super::shape::Position;
use super::tier::{ShapeOf, Stored, Tier, as_stored, in_smallest_tier};
use crate::assignment::Step;
use crate::polyhedron::post_flow_in_pieces;
use crate::{AffineMap, Bounds, Constraint, Generator, GeneratorKind, MAX_DIMENSION, Polyhedron, Relation};

/// A convex polyhedron that need not be closed, in pure Rust. Its operations are those of [`Polyhedron`].
///
/// It always holds both descriptions, so its size grows with its number of vertices as well as its constraints.
///
/// ```
/// use nnc_polyhedra::{Poly, Polyhedron, Variable};
///
/// let (x, y) = (Variable(0), Variable(1));
/// let origin = Poly::from_constraints(2, &[x.equals(0), y.equals(0)]);
/// let rates = Poly::from_constraints(2, &[x.equals(1), y.greater_than(0)]);
/// assert_eq!(origin.positive_post_flow(&rates).to_string(), "x0 > 0 & x1 > 0");
/// ```
#[derive(Clone)]
pub struct Poly {
    dimension: usize,
    /// `None` for the empty set.
    body: Option<Arc<Body>>,
}

struct Body {
    stored: Stored,
    bounds: OnceLock<Bounds>,
}

impl Poly {
    #[inline]
    fn new<T: Tier>(shape: ShapeOf<T>) -> Self {
        if cfg!(debug_assertions) {
            shape.check_invariants();
        }
        Self {
            dimension: shape.width - 1,
            body: Some(Arc::new(Body { stored: T::store(shape), bounds: OnceLock::new() })),
        }
    }

    #[inline]
    fn stored(&self) -> Option<&Stored> {
        self.body.as_ref().map(|body| &body.stored)
    }

    #[inline]
    fn both<'a>(&'a self, other: &'a Self) -> Option<(&'a Stored, &'a Stored)> {
        assert_eq!(self.dimension, other.dimension, "the polyhedra lie in different spaces");
        self.stored().zip(other.stored())
    }

    #[inline]
    fn resolve<T: Tier>(&self, second: &Self, outcome: Outcome<ShapeOf<T>>) -> Self {
        match outcome {
            Outcome::Empty => Self::empty(self.dimension),
            Outcome::First => self.clone(),
            Outcome::Second => second.clone(),
            Outcome::New(shape) => Self::new::<T>(shape),
        }
    }

    fn check_space(&self, mut dimensions: impl Iterator<Item = usize>) {
        assert!(
            dimensions.all(|dimension| dimension <= self.dimension),
            "an operand lies outside the polyhedron's space"
        );
    }

    fn flow(&self, rates: &Self, from_zero: bool) -> Self {
        let Some((start, rates)) = self.both(rates) else { return Self::empty(self.dimension) };
        in_smallest_tier!(T => {
            let (start, rates) = (T::view(start)?, T::view(rates)?);
            Self::new::<T>(T::with_workspace(|space| space.flow(&start, &rates, from_zero))?)
        })
    }

    fn apply(&self, step: &Step) -> Self {
        match (step, self.stored()) {
            (_, None) => self.clone(),
            (Step::Overwrite { variables, values }, _) => self.forget(variables).constrain(values),
            (Step::Invertible { map, inverse }, Some(stored)) => in_smallest_tier!(T => {
                let shape = T::view(stored)?;
                Self::new::<T>(T::with_workspace(|space| space.transform(&shape, map, inverse))?)
            }),
        }
    }

    /// Runs a test on the shape and on one row in the shape's representation.
    #[inline]
    fn with_row<T: Tier, R>(
        stored: &Stored,
        row: &crate::row::Row,
        test: impl FnOnce(&ShapeOf<T>, &[T::Number]) -> R,
    ) -> Fits<R> {
        let shape = T::view(stored)?;
        if let Some(entries) = T::Number::borrow_row(row).filter(|entries| entries.len() == shape.width) {
            return Ok(test(&shape, entries));
        }
        T::with_workspace(|space| {
            space.input.clear();
            T::Number::append_row(&mut space.input, row, shape.width)?;
            Ok(test(&shape, &space.input))
        })
    }
}

impl Polyhedron for Poly {
    const BACKEND: &'static str = "rust";
    const PARALLEL: bool = true;

    fn from_constraints(dimension: usize, constraints: &[Constraint]) -> Self {
        let empty = Self::empty(dimension);
        in_smallest_tier!(T => empty.resolve::<T>(&empty, T::with_workspace(|space| {
            space.read_constraints(dimension + 1, constraints)?;
            space.cut(dimension + 1, None)
        })?))
    }

    fn from_generators(dimension: usize, generators: &[Generator]) -> Self {
        let empty = Self::empty(dimension);
        empty.check_space(generators.iter().map(Generator::dimension));
        if generators.iter().all(|generator| generator.kind() != GeneratorKind::Point) {
            return empty;
        }
        in_smallest_tier!(T => Self::new::<T>(T::with_workspace(|space| space.span(dimension + 1, generators))?))
    }

    #[inline]
    fn empty(dimension: usize) -> Self {
        assert!(dimension <= MAX_DIMENSION, "a space has at most {MAX_DIMENSION} dimensions");
        Self { dimension, body: None }
    }

    #[inline]
    fn dimension(&self) -> usize {
        self.dimension
    }

    #[inline]
    fn is_empty(&self) -> bool {
        self.body.is_none()
    }

    #[inline]
    fn is_closed(&self) -> bool {
        self.stored().is_none_or(|stored| as_stored!(stored, shape => Bits::is_empty(&shape.strict)))
    }

    fn size(&self) -> usize {
        self.stored().map_or(
            0,
            |stored| as_stored!(stored, shape => shape.constraint_count() + shape.line_count + shape.ray_count),
        )
    }

    fn constraints(&self) -> Cow<'_, [Constraint]> {
        let Some(stored) = self.stored() else { return vec![Constraint::unsatisfiable()].into() };
        as_stored!(stored, shape => shape.to_constraints()).into()
    }

    fn generators(&self) -> Cow<'_, [Generator]> {
        let Some(stored) = self.stored() else { return Cow::Borrowed(&[]) };
        in_smallest_tier!(T => T::view(stored)?.to_generators()?).into()
    }

    #[inline]
    fn bounds(&self) -> &Bounds {
        static NO_BOUNDS: LazyLock<Bounds> = LazyLock::new(|| Bounds::empty(0));
        match &self.body {
            Some(body) => body.bounds.get_or_init(|| as_stored!(&body.stored, shape => shape.bounds())),
            None => &NO_BOUNDS,
        }
    }

    fn constrain(&self, constraints: &[Constraint]) -> Self {
        let Some(stored) = self.stored().filter(|_| !constraints.is_empty()) else {
            self.check_space(constraints.iter().map(Constraint::dimension));
            return self.clone();
        };
        in_smallest_tier!(T => {
            let shape = T::view(stored)?;
            self.resolve::<T>(self, T::with_workspace(|space| {
                space.read_constraints(shape.width, constraints)?;
                space.cut(shape.width, Some(&shape))
            })?)
        })
    }

    fn meet(&self, other: &Self) -> Self {
        let Some((first, second)) = self.both(other) else { return Self::empty(self.dimension) };
        in_smallest_tier!(T => {
            let (first, second) = (T::view(first)?, T::view(second)?);
            self.resolve::<T>(other, T::with_workspace(|space| space.meet(&first, &second))?)
        })
    }

    fn contains(&self, other: &Self) -> bool {
        let Some((outer, inner)) = self.both(other) else { return other.is_empty() };
        in_smallest_tier!(T => T::view(outer)?.contains(&*T::view(inner)?))
    }

    fn closure(&self) -> Self {
        let Some(stored) = self.stored().filter(|_| !self.is_closed()) else { return self.clone() };
        in_smallest_tier!(T => Self::new::<T>(T::view(stored)?.closure()))
    }

    fn hull(&self, other: &Self) -> Self {
        let Some((first, second)) = self.both(other) else { return if self.is_empty() { other } else { self }.clone() };
        in_smallest_tier!(T => {
            let (first, second) = (T::view(first)?, T::view(second)?);
            Self::new::<T>(T::with_workspace(|space| space.hull(&first, &second))?)
        })
    }

    fn exact_hull(&self, other: &Self) -> Option<Self> {
        let Some((first, second)) = self.both(other) else { return Some(self.hull(other)) };
        if !in_smallest_tier!(T => T::view(first)?.closures_have_convex_union(&*T::view(second)?)) {
            return None;
        }
        if self.contains(other) {
            return Some(self.clone());
        }
        if other.contains(self) {
            return Some(other.clone());
        }
        let hull = self.hull(other);
        let exact =
            self.is_closed() && other.is_closed() || hull.difference(self).iter().all(|rest| other.contains(rest));
        exact.then_some(hull)
    }

    fn may_touch(&self, other: &Self) -> bool {
        let Some((first, second)) = self.both(other) else { return false };
        self.bounds().may_touch(other.bounds())
            && in_smallest_tier!(T => {
                let (first, second) = (T::view(first)?, T::view(second)?);
                !first.excludes_closure(&second) && !second.excludes_closure(&first)
            })
    }

    fn may_intersect(&self, other: &Self) -> bool {
        let Some((first, second)) = self.both(other) else { return false };
        self.bounds().may_touch(other.bounds())
            && in_smallest_tier!(T => {
                let (first, second) = (T::view(first)?, T::view(second)?);
                !first.excludes(&second) && !second.excludes(&first)
            })
    }

    fn intersects(&self, other: &Self) -> bool {
        let Some((first, second)) = self.both(other) else { return false };
        in_smallest_tier!(T => {
            let (first, second) = (T::view(first)?, T::view(second)?);
            T::with_workspace(|space| space.intersects(&first, &second))?
        })
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        self.stored().is_none_or(|stored| {
            in_smallest_tier!(T => {
                Self::with_row::<T, _>(stored, &constraint.row, |shape, row| shape.entails(row, constraint.relation()))?
            })
        })
    }

    fn violations_by(&self, other: &Self, limit: usize) -> usize {
        let Some((outer, inner)) = self.both(other) else { return usize::from(!other.is_empty()).min(limit) };
        in_smallest_tier!(T => {
            let (outer, inner) = (T::view(outer)?, T::view(inner)?);
            outer.constraints().filter(|&(row, relation)| !inner.entails(row, relation)).take(limit).count()
        })
    }

    fn has_point(&self, point: &Generator) -> bool {
        assert_eq!(point.kind(), GeneratorKind::Point, "the generator is not a point");
        self.stored().is_some_and(|stored| {
            in_smallest_tier!(T => Self::with_row::<T, _>(stored, &point.row, |shape, row| shape.contains_point(row))?)
        })
    }

    fn inner_point(&self) -> Option<Generator> {
        let stored = self.stored()?;
        Some(in_smallest_tier!(T => {
            let shape = T::view(stored)?;
            T::with_workspace(|space| shape.inner_point(&mut space.input))?
        }))
    }

    fn split(&self, inequality: &Constraint) -> (Self, Self) {
        assert!(inequality.relation() != Relation::Equal, "only an inequality splits a polyhedron in two");
        let empty = || Self::empty(self.dimension);
        let Some(stored) = self.stored() else { return (empty(), empty()) };
        in_smallest_tier!(T => {
            let shape = T::view(stored)?;
            T::with_workspace(|space| {
                space.read_constraints(shape.width, slice::from_ref(inequality))?;
                Ok(match shape.position(&space.input, inequality.relation()) {
                    Position::Inside => (self.clone(), empty()),
                    Position::Outside => (empty(), self.clone()),
                    Position::Across => space.split(&shape)?.map(|side| side.map_or_else(empty, Self::new::<T>)).into(),
                })
            })?
        })
    }

    fn difference(&self, other: &Self) -> Vec<Self> {
        let Some((first, second)) = self.both(other) else {
            return if self.is_empty() { Vec::new() } else { vec![self.clone()] };
        };
        in_smallest_tier!(T => {
            let (first, second) = (T::view(first)?, T::view(second)?);
            let mut pieces = Vec::new();
            if !T::with_workspace(|space| space.difference(&first, &second, |piece| pieces.push(Self::new::<T>(piece))))? {
                pieces.clear();
                pieces.push(self.clone());
            }
            pieces
        })
    }

    fn image(&self, map: &AffineMap) -> Self {
        assert_eq!(map.inputs(), self.dimension, "the map starts from another space");
        let empty = Self::empty(map.outputs().len());
        let Some(stored) = self.stored() else { return empty };
        if let Some(steps) = map.steps() {
            return steps.iter().fold(self.clone(), |poly, step| poly.apply(step));
        }
        in_smallest_tier!(T => {
            let shape = T::view(stored)?;
            Self::new::<T>(T::with_workspace(|space| space.image(&shape, map))?)
        })
    }

    fn preimage(&self, map: &AffineMap) -> Self {
        assert_eq!(map.outputs().len(), self.dimension, "the map ends in another space");
        let empty = Self::empty(map.inputs());
        let Some(stored) = self.stored() else { return empty };
        in_smallest_tier!(T => {
            let shape = T::view(stored)?;
            empty.resolve::<T>(&empty, T::with_workspace(|space| {
                space.read_preimage(&shape, map)?;
                space.cut(map.inputs() + 1, None)
            })?)
        })
    }

    fn meet_preimage(&self, target: &Self, map: &AffineMap) -> Self {
        assert_eq!(
            (map.inputs(), map.outputs().len()),
            (self.dimension, target.dimension),
            "the map joins other spaces"
        );
        let Some((domain, target)) = self.stored().zip(target.stored()) else { return Self::empty(self.dimension) };
        in_smallest_tier!(T => {
            let (domain, target) = (T::view(domain)?, T::view(target)?);
            self.resolve::<T>(self, T::with_workspace(|space| {
                space.read_preimage(&target, map)?;
                space.cut(domain.width, Some(&domain))
            })?)
        })
    }

    fn forget(&self, variables: &[usize]) -> Self {
        self.check_space(variables.iter().map(|variable| variable + 1));
        let Some(stored) = self.stored() else { return self.clone() };
        in_smallest_tier!(T => {
            let shape = T::view(stored)?;
            Self::new::<T>(T::with_workspace(|space| space.forget(&shape, variables))?)
        })
    }

    fn positive_post_flow(&self, rates: &Self) -> Self {
        self.flow(rates, false)
    }

    fn post_flow(&self, rates: &Self) -> Vec<Self> {
        match self.both(rates) {
            Some((_, stored)) if as_stored!(stored, shape => shape.is_polytope()) => vec![self.flow(rates, true)],
            _ => post_flow_in_pieces(self, rates),
        }
    }
}

impl fmt::Display for Poly {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut constraints: Vec<String> = self.constraints().iter().map(ToString::to_string).collect();
        constraints.sort();
        out.write_str(&if constraints.is_empty() { "true".to_owned() } else { constraints.join(" & ") })
    }
}

impl fmt::Debug for Poly {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{{{self}}}")
    }
}
