//! The kernel's public type: it picks a form and a representation for each operation, and shares results.

use std::borrow::Cow;
use std::fmt;
use std::slice;
use std::sync::{Arc, LazyLock};

use num_rational::BigRational;

use super::bits::Bits;
use super::body::{Body, Form, is_low};
use super::cut::Outcome;
use super::number::{Fits, Number};
use super::shape::Position;
use super::sparse::Sparse;
use super::tier::{ShapeOf, Small, Stored, Tier, as_stored, in_smallest_tier};
use crate::assignment::Step;
use crate::polyhedron::{maximize_over, post_flow_in_pieces, pulled_back};
use crate::row::Row;
use crate::{
    AffineMap, Bounds, Constraint, Generator, GeneratorKind, LinearExpr, MAX_DIMENSION, Optimum, Polyhedron, Relation,
};

/// A projection along more variables than this converts the projected generators afresh.
const MOST_DROPPED_IN_PLACE: usize = 2;

/// A convex polyhedron that need not be closed, in pure Rust. Its operations are those of [`Polyhedron`].
///
/// ```
/// use nnc_polyhedra::{Poly, Polyhedron, Variable};
///
/// let (x, y) = (Variable(0), Variable(1));
/// let origin = Poly::from_constraints(2, &[x.equals(0), y.equals(0)]);
/// let rates = Poly::from_constraints(2, &[x.equals(1), y.greater_than(0)]);
/// assert_eq!(origin.positive_post_flow(&rates).to_string(), "x0 > 0 & x1 > 0");
/// ```
///
/// It holds both descriptions while it has few vertices. Otherwise it holds constraints alone, and then only
/// [`generators`](Polyhedron::generators) and [`hull`](Polyhedron::hull) enumerate its vertices.
#[derive(Clone)]
pub struct Poly {
    dimension: usize,
    /// `None` for the empty set.
    body: Option<Arc<Body>>,
}

impl Poly {
    #[inline(never)]
    fn new<T: Tier>(shape: ShapeOf<T>) -> Self {
        if cfg!(debug_assertions) {
            shape.check_invariants();
        }
        Self::from_stored(shape.width - 1, Some(T::store(shape)))
    }

    #[inline]
    fn from_stored(dimension: usize, stored: Option<Stored>) -> Self {
        Self { dimension, body: stored.map(|stored| Arc::new(Body::from_stored(stored))) }
    }

    fn from_sparse(dimension: usize, sparse: Option<Sparse>) -> Self {
        Self { dimension, body: sparse.map(|sparse| Arc::new(Body::from_sparse(sparse))) }
    }

    /// The set of the constraints, held without generators in any dimension, so that tests can reach that path.
    #[doc(hidden)]
    pub fn without_generators(dimension: usize, constraints: &[Constraint]) -> Self {
        check_dimension(dimension);
        Self::from_sparse(dimension, Sparse::from_constraints(dimension, constraints))
    }

    #[inline]
    fn body(&self) -> Option<&Body> {
        self.body.as_deref()
    }

    #[inline]
    fn form(&self) -> Option<&Form> {
        self.body().map(|body| &body.form)
    }

    #[inline]
    fn both<'a>(&'a self, other: &'a Self) -> Option<(&'a Body, &'a Body)> {
        assert_eq!(self.dimension, other.dimension, "the polyhedra lie in different spaces");
        self.body().zip(other.body())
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

    /// The points reached after a delay that stands in the relation to zero. A delay of zero needs a polytope of rates.
    fn flow(&self, rates: &Self, delay: Relation) -> Self {
        let Some((start, rates)) = self.both(rates) else { return Self::empty(self.dimension) };
        // A flow has no more generators than its operands together.
        in_smallest_tier!(if start.keeps_generators_with(rates) || start.is_small() && rates.is_small(), T => {
            let (start, rates) = (start.view::<T>()?, rates.view::<T>()?);
            Self::new::<T>(T::with_workspace(|space| space.flow(&start, &rates, delay != Relation::Greater))?)
        })
        .unwrap_or_else(|| Self::from_sparse(self.dimension, Some(start.sparse().flow(rates.sparse(), delay))))
    }

    fn apply(&self, step: &Step) -> Self {
        match (step, self.form()) {
            (_, None) => self.clone(),
            (Step::Overwrite { variables, values }, _) => self.forget(variables).constrain(values),
            (Step::Invertible { inverse, .. }, Some(Form::Sparse { .. })) => self.preimage(inverse),
            (Step::Invertible { map, inverse }, Some(Form::Double { stored, .. })) => in_smallest_tier!(T => {
                let shape = T::view(stored)?;
                Self::new::<T>(T::with_workspace(|space| space.transform(&shape, map, inverse))?)
            }),
        }
    }

    /// Runs a test on the shape and on one row in the shape's representation.
    #[inline]
    fn with_row<T: Tier, R>(stored: &Stored, row: &Row, test: impl FnOnce(&ShapeOf<T>, &[T::Number]) -> R) -> Fits<R> {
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

    /// The operand that contains the other, if one does.
    fn larger(&self, other: &Self) -> Option<Self> {
        if self.contains(other) { Some(self) } else { other.contains(self).then_some(other) }.cloned()
    }

    /// Its points whose image lies in `target`, if all is small enough to be done in place. `None` stands for all points.
    fn small_preimage(&self, domain: Option<&Body>, target: &Body, map: &AffineMap) -> Fits<Self> {
        let domain = domain.map(Body::view::<Small>).transpose()?;
        let target = target.view::<Small>()?;
        let outcome = Small::with_workspace(|space| {
            space.read_preimage(&target, map)?;
            space.cut(map.inputs() + 1, domain.as_deref())
        })?;
        Ok(self.resolve::<Small>(self, outcome))
    }
}

#[inline]
fn check_dimension(dimension: usize) {
    assert!(dimension <= MAX_DIMENSION, "a space has at most {MAX_DIMENSION} dimensions");
}

impl Polyhedron for Poly {
    const BACKEND: &'static str = "rust";
    const PARALLEL: bool = true;

    fn from_constraints(dimension: usize, constraints: &[Constraint]) -> Self {
        let empty = Self::empty(dimension);
        let small = Small::with_workspace(|space| {
            space.read_constraints(dimension + 1, constraints)?;
            space.cut(dimension + 1, None)
        });
        match small {
            Ok(outcome) => empty.resolve::<Small>(&empty, outcome),
            Err(_) if is_low(dimension) => {
                Self::from_stored(dimension, Stored::from_constraints(dimension, constraints))
            }
            Err(_) => Self::without_generators(dimension, constraints),
        }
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
        check_dimension(dimension);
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
        self.form().is_none_or(|form| match form {
            Form::Double { stored, .. } => as_stored!(stored, shape => Bits::is_empty(&shape.strict)),
            Form::Sparse { sparse, .. } => sparse.is_closed(),
        })
    }

    fn size(&self) -> usize {
        self.form().map_or(0, |form| match form {
            Form::Double { stored, .. } => {
                as_stored!(stored, shape => shape.constraint_count() + shape.line_count + shape.ray_count)
            }
            Form::Sparse { sparse, .. } => sparse.size(),
        })
    }

    fn long_number_bits(&self) -> usize {
        let rows = match self.form() {
            Some(Form::Double { stored: Stored::Big(shape), .. }) => shape.to_constraints(),
            Some(Form::Sparse { sparse, .. }) if sparse.has_big_numbers() => sparse.given_constraints(),
            _ => return 0,
        };
        let bits = |row: &Constraint| row.variables().map(|variable| row.coefficient(variable).bits()).max();
        rows.iter().filter_map(bits).max().unwrap_or(0) as usize
    }

    fn constraints(&self) -> Cow<'_, [Constraint]> {
        Cow::Owned(match self.form() {
            None => vec![Constraint::unsatisfiable()],
            Some(Form::Double { stored, .. }) => as_stored!(stored, shape => shape.to_constraints()),
            Some(Form::Sparse { sparse, .. }) => sparse.constraints(),
        })
    }

    fn generators(&self) -> Cow<'_, [Generator]> {
        let Some(stored) = self.body().map(|body| body.stored(self.dimension)) else { return Cow::Borrowed(&[]) };
        in_smallest_tier!(T => T::view(stored)?.to_generators()?).into()
    }

    #[inline]
    fn bounds(&self) -> &Bounds {
        static NO_BOUNDS: LazyLock<Bounds> = LazyLock::new(|| Bounds::empty(0));
        self.body().map_or_else(|| &*NO_BOUNDS, Body::bounds)
    }

    fn constrain(&self, constraints: &[Constraint]) -> Self {
        let Some(body) = self.body().filter(|_| !constraints.is_empty()) else {
            self.check_space(constraints.iter().map(Constraint::dimension));
            return self.clone();
        };
        in_smallest_tier!(if body.keeps_generators(), T => {
            let shape = body.view::<T>()?;
            self.resolve::<T>(self, T::with_workspace(|space| {
                space.read_constraints(shape.width, constraints)?;
                space.cut(shape.width, Some(&shape))
            })?)
        })
        .unwrap_or_else(|| Self::from_sparse(self.dimension, body.sparse().constrain(constraints)))
    }

    fn meet(&self, other: &Self) -> Self {
        let Some((first, second)) = self.both(other) else { return Self::empty(self.dimension) };
        in_smallest_tier!(if first.keeps_generators_with(second), T => {
            let (first, second) = (first.view::<T>()?, second.view::<T>()?);
            self.resolve::<T>(other, T::with_workspace(|space| space.meet(&first, &second))?)
        })
        .unwrap_or_else(|| {
            let may_touch = first.boxes_allow(second, Bounds::may_touch);
            Self::from_sparse(self.dimension, may_touch.then(|| first.sparse().meet(second.sparse())).flatten())
        })
    }

    fn contains(&self, other: &Self) -> bool {
        let Some((outer, inner)) = self.both(other) else { return other.is_empty() };
        in_smallest_tier!(if outer.is_double() && inner.is_double(), T => outer.view::<T>()?.contains(&*inner.view::<T>()?))
            .unwrap_or_else(|| outer.boxes_allow(inner, Bounds::may_contain) && outer.sparse().contains(inner.sparse()))
    }

    fn closure(&self) -> Self {
        match self.form() {
            Some(Form::Double { stored, .. }) if !self.is_closed() => {
                in_smallest_tier!(T => Self::new::<T>(T::view(stored)?.closure()))
            }
            Some(Form::Sparse { sparse, .. }) => sparse
                .closure()
                .map_or_else(|| self.clone(), |closure| Self::from_sparse(self.dimension, Some(closure))),
            _ => self.clone(),
        }
    }

    fn hull(&self, other: &Self) -> Self {
        let Some((first, second)) = self.both(other) else { return if self.is_empty() { other } else { self }.clone() };
        if !(first.is_double() && second.is_double())
            && let Some(union) = self.exact_hull(other)
        {
            return union;
        }
        let (first, second) = (first.stored(self.dimension), second.stored(self.dimension));
        in_smallest_tier!(T => {
            let (first, second) = (T::view(first)?, T::view(second)?);
            Self::new::<T>(T::with_workspace(|space| space.hull(&first, &second))?)
        })
    }

    fn exact_hull(&self, other: &Self) -> Option<Self> {
        let Some((first, second)) = self.both(other) else { return Some(self.hull(other)) };
        let may_be_convex = in_smallest_tier!(if first.keeps_generators_with(second), T => {
            first.view::<T>()?.closures_have_convex_union(&*second.view::<T>()?)
        });
        match may_be_convex {
            Some(false) => None,
            Some(true) => self.larger(other).or_else(|| {
                let hull = self.hull(other);
                let are_closed = self.is_closed() && other.is_closed();
                (are_closed || hull.difference(self).iter().all(|rest| other.contains(rest))).then_some(hull)
            }),
            None if !first.boxes_allow(second, Bounds::may_touch)
                || !first.sparse().closures_touch(second.sparse()) =>
            {
                None
            }
            None => self.larger(other).or_else(|| {
                first.sparse().exact_hull(second.sparse()).map(|union| Self::from_sparse(self.dimension, Some(union)))
            }),
        }
    }

    fn may_touch(&self, other: &Self) -> bool {
        let Some((first, second)) = self.both(other) else { return false };
        if !(first.is_double() && second.is_double()) {
            return first.boxes_allow(second, Bounds::may_touch) && first.sparse().closures_touch(second.sparse());
        }
        first.bounds().may_touch(second.bounds())
            && in_smallest_tier!(T => {
                let (first, second) = (first.view::<T>()?, second.view::<T>()?);
                !first.excludes_closure(&second) && !second.excludes_closure(&first)
            })
    }

    fn may_intersect(&self, other: &Self) -> bool {
        let Some((first, second)) = self.both(other) else { return false };
        if !(first.is_double() && second.is_double()) {
            return self.intersects(other);
        }
        first.bounds().may_touch(second.bounds())
            && in_smallest_tier!(T => {
                let (first, second) = (first.view::<T>()?, second.view::<T>()?);
                !first.excludes(&second) && !second.excludes(&first)
            })
    }

    fn intersects(&self, other: &Self) -> bool {
        let Some((first, second)) = self.both(other) else { return false };
        in_smallest_tier!(if first.keeps_generators_with(second), T => {
            let (first, second) = (first.view::<T>()?, second.view::<T>()?);
            T::with_workspace(|space| space.intersects(&first, &second))?
        })
        .unwrap_or_else(|| first.boxes_allow(second, Bounds::may_touch) && first.sparse().intersects(second.sparse()))
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        self.form().is_none_or(|form| match form {
            Form::Double { stored, .. } => in_smallest_tier!(T => {
                Self::with_row::<T, _>(stored, &constraint.row, |shape, row| shape.entails(row, constraint.relation()))?
            }),
            Form::Sparse { sparse, .. } => sparse.entails(constraint),
        })
    }

    fn violations_by(&self, other: &Self, limit: usize) -> usize {
        let Some((outer, inner)) = self.both(other) else { return usize::from(!other.is_empty()).min(limit) };
        in_smallest_tier!(if outer.is_double() && inner.is_double(), T => {
            outer.view::<T>()?.violations_by(&*inner.view::<T>()?, limit)
        })
        .unwrap_or_else(|| outer.sparse().violations_by(inner.sparse(), limit))
    }

    fn has_point(&self, point: &Generator) -> bool {
        assert_eq!(point.kind(), GeneratorKind::Point, "the generator is not a point");
        self.form().is_some_and(|form| match form {
            Form::Double { stored, .. } => {
                in_smallest_tier!(T => Self::with_row::<T, _>(stored, &point.row, |shape, row| shape.contains_point(row))?)
            }
            Form::Sparse { sparse, .. } => sparse.has_point(point),
        })
    }

    fn inner_point(&self) -> Option<Generator> {
        Some(match self.form()? {
            Form::Double { stored, .. } => in_smallest_tier!(T => {
                let shape = T::view(stored)?;
                T::with_workspace(|space| shape.inner_point(&mut space.input))?
            }),
            Form::Sparse { sparse, .. } => sparse.inner_point(),
        })
    }

    fn any_point(&self) -> Option<Vec<BigRational>> {
        let point = match self.form()? {
            Form::Double { .. } => self.generators().iter().find(|row| row.kind() == GeneratorKind::Point)?.clone(),
            Form::Sparse { sparse, .. } => sparse.any_point(),
        };
        Some(point.coordinates(self.dimension))
    }

    fn maximize(&self, expr: &LinearExpr) -> Optimum {
        match self.form() {
            Some(Form::Sparse { sparse, .. }) => sparse.maximize(expr),
            _ => maximize_over(&self.generators(), self.dimension, expr),
        }
    }

    fn split(&self, inequality: &Constraint) -> (Self, Self) {
        assert!(inequality.relation() != Relation::Equal, "only an inequality splits a polyhedron in two");
        let empty = || Self::empty(self.dimension);
        let Some(body) = self.body() else { return (empty(), empty()) };
        in_smallest_tier!(if body.keeps_generators(), T => {
            let shape = body.view::<T>()?;
            T::with_workspace(|space| {
                space.read_constraints(shape.width, slice::from_ref(inequality))?;
                Ok(match shape.position(&space.input, inequality.relation()) {
                    Position::Inside => (self.clone(), empty()),
                    Position::Outside => (empty(), self.clone()),
                    Position::Across => space.split(&shape)?.map(|side| side.map_or_else(empty, Self::new::<T>)).into(),
                })
            })?
        })
        .unwrap_or_else(|| {
            let part = |side: &[Constraint]| Self::from_sparse(self.dimension, body.sparse().constrain(side));
            (part(slice::from_ref(inequality)), part(&inequality.negation().collect::<Vec<_>>()))
        })
    }

    fn difference(&self, other: &Self) -> Vec<Self> {
        let Some((first, second)) = self.both(other) else {
            return if self.is_empty() { Vec::new() } else { vec![self.clone()] };
        };
        in_smallest_tier!(if first.keeps_generators_with(second), T => {
            let (first, second) = (first.view::<T>()?, second.view::<T>()?);
            let mut pieces = Vec::new();
            if !T::with_workspace(|space| space.difference(&first, &second, |piece| pieces.push(Self::new::<T>(piece))))? {
                pieces.clear();
                pieces.push(self.clone());
            }
            pieces
        })
        .unwrap_or_else(|| {
            if !self.intersects(other) {
                return vec![self.clone()];
            }
            let pieces = first.sparse().difference(second.sparse());
            pieces.into_iter().map(|piece| Self::from_sparse(self.dimension, Some(piece))).collect()
        })
    }

    fn image(&self, map: &AffineMap) -> Self {
        assert_eq!(map.inputs(), self.dimension, "the map starts from another space");
        let outputs = map.outputs().len();
        let empty = Self::empty(outputs);
        let Some(form) = self.form() else { return empty };
        if let Some(steps) = map.steps() {
            return steps.iter().fold(self.clone(), |poly, step| poly.apply(step));
        }
        match form {
            Form::Double { stored, .. } => in_smallest_tier!(T => {
                let shape = T::view(stored)?;
                Self::new::<T>(T::with_workspace(|space| space.image(&shape, map))?)
            }),
            Form::Sparse { sparse, .. } if is_low(outputs) => {
                Self::from_constraints(outputs, &sparse.image(map).constraints())
            }
            Form::Sparse { sparse, .. } => Self::from_sparse(outputs, Some(sparse.image(map))),
        }
    }

    fn preimage(&self, map: &AffineMap) -> Self {
        assert_eq!(map.outputs().len(), self.dimension, "the map ends in another space");
        let empty = Self::empty(map.inputs());
        let Some(body) = self.body() else { return empty };
        if !body.is_double() && map.inputs() >= self.dimension {
            return Self::without_generators(map.inputs(), &pulled_back(self, map));
        }
        empty
            .small_preimage(None, body, map)
            .unwrap_or_else(|_| Self::from_constraints(map.inputs(), &pulled_back(self, map)))
    }

    fn meet_preimage(&self, target: &Self, map: &AffineMap) -> Self {
        assert_eq!(
            (map.inputs(), map.outputs().len()),
            (self.dimension, target.dimension),
            "the map joins other spaces"
        );
        let Some((domain, body)) = self.body().zip(target.body()) else { return Self::empty(self.dimension) };
        self.small_preimage(Some(domain), body, map).unwrap_or_else(|_| self.constrain(&pulled_back(target, map)))
    }

    fn resize(&self, dimension: usize) -> Self {
        match (self.form(), self.dimension.checked_sub(dimension)) {
            (_, Some(0)) => self.clone(),
            (Some(Form::Double { stored, .. }), Some(..=MOST_DROPPED_IN_PLACE)) => in_smallest_tier!(T => {
                let shape = T::view(stored)?;
                let dropped = &[dimension, dimension + 1][..self.dimension - dimension];
                let mut shadow = T::with_workspace(|space| space.forget(&shape, dropped))?;
                shadow.truncate(dimension + 1);
                Self::new::<T>(shadow)
            }),
            (_, Some(_)) => self.image(&AffineMap::selection(self.dimension, 0..dimension)),
            (Some(Form::Sparse { sparse, .. }), None) => Self::without_generators(dimension, &sparse.constraints()),
            (_, None) => Self::from_constraints(dimension, &self.constraints()),
        }
    }

    fn forget(&self, variables: &[usize]) -> Self {
        self.check_space(variables.iter().map(|variable| variable + 1));
        match self.form() {
            None => self.clone(),
            Some(Form::Double { stored, .. }) => in_smallest_tier!(T => {
                let shape = T::view(stored)?;
                Self::new::<T>(T::with_workspace(|space| space.forget(&shape, variables))?)
            }),
            Some(Form::Sparse { sparse, .. }) => Self::from_sparse(self.dimension, Some(sparse.forget(variables))),
        }
    }

    fn positive_post_flow(&self, rates: &Self) -> Self {
        self.flow(rates, Relation::Greater)
    }

    fn post_flow(&self, rates: &Self) -> Vec<Self> {
        match self.both(rates) {
            Some((_, body)) if body.is_polytope() => vec![self.flow(rates, Relation::GreaterOrEqual)],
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
