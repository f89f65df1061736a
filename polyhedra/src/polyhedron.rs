//! The interface that every back end offers.

use std::borrow::Cow;
use std::fmt::Debug;
use std::slice;

use num_rational::BigRational;
use num_traits::{Signed, Zero};

use crate::row::Row;
use crate::{
    AffineMap, Bounds, Constraint, Generator, GeneratorKind, LinearExpr, Relation, positive_post_flow_generators,
};

/// The supremum or infimum of an expression over a polyhedron.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Optimum {
    /// The polyhedron is empty.
    Infeasible,
    /// The expression has no bound.
    Unbounded,
    /// The tightest bound.
    Finite {
        /// Its value.
        value: BigRational,
        /// Whether a point of the polyhedron has that value.
        attained: bool,
    },
}

/// A convex set given by finitely many rational `==`, `>=` and `>` constraints.
///
/// Values are immutable and cheap to clone, and every operation is exact. A back end supplies the required
/// methods, and may replace the others with faster ones. Several of those read [`generators`](Self::generators), of
/// which a box has exponentially many. [`Poly`](crate::Poly) replaces all that do, so a type that wraps it should
/// pass every method on.
///
/// # Panics
/// Methods panic when operands live in different spaces, when a constraint, generator or variable lies outside
/// the polyhedron's space, and when a dimension exceeds [`MAX_DIMENSION`](crate::MAX_DIMENSION).
pub trait Polyhedron: Clone + Debug + Send + Sync + 'static {
    /// The back end's short name.
    const BACKEND: &'static str;
    /// Whether operations on different threads run at the same time.
    const PARALLEL: bool;

    /// The points that satisfy all the constraints.
    fn from_constraints(dimension: usize, constraints: &[Constraint]) -> Self;

    /// The set that the generators span. It is empty if none is a point. Zero directions are ignored.
    fn from_generators(dimension: usize, generators: &[Generator]) -> Self;

    /// The dimension of the space.
    fn dimension(&self) -> usize;

    /// Whether it has no point.
    fn is_empty(&self) -> bool;

    /// Its constraints, none redundant. An empty set has the one [`Constraint::unsatisfiable`].
    fn constraints(&self) -> Cow<'_, [Constraint]>;

    /// Its generators. An empty set has none.
    fn generators(&self) -> Cow<'_, [Generator]>;

    /// A box around it, computed once.
    fn bounds(&self) -> &Bounds;

    /// The part that satisfies all the constraints.
    fn constrain(&self, constraints: &[Constraint]) -> Self;

    /// The intersection.
    fn meet(&self, other: &Self) -> Self;

    /// Whether `other` is a subset.
    fn contains(&self, other: &Self) -> bool;

    /// The topological closure.
    fn closure(&self) -> Self;

    /// The smallest polyhedron that contains both.
    fn hull(&self, other: &Self) -> Self;

    /// The union, if that is a polyhedron.
    fn exact_hull(&self, other: &Self) -> Option<Self>;

    /// The whole space.
    fn universe(dimension: usize) -> Self {
        Self::from_constraints(dimension, &[])
    }

    /// The empty set.
    fn empty(dimension: usize) -> Self {
        Self::from_generators(dimension, &[])
    }

    /// About how many constraints and generators it has, which is what operations on it cost.
    fn size(&self) -> usize {
        self.constraints().len() + self.generators().len()
    }

    /// The bits of its longest coefficient if it is known to have outgrown machine words, which makes operations far
    /// dearer. It is 0 otherwise.
    fn long_number_bits(&self) -> usize {
        0
    }

    /// Whether it equals its closure.
    fn is_closed(&self) -> bool {
        self.constraints().iter().all(|constraint| constraint.relation() != Relation::Greater)
    }

    /// Whether both are the same set.
    fn same_set(&self, other: &Self) -> bool {
        self.contains(other) && other.contains(self)
    }

    /// A cheap test that is false only if the closures are disjoint.
    fn may_touch(&self, other: &Self) -> bool {
        let cuts_off = |a: &Self, b: &Self| {
            let generators = b.generators();
            a.constraints().iter().any(|constraint| constraint.cuts_off(&generators))
        };
        self.bounds().may_touch(other.bounds()) && !cuts_off(self, other) && !cuts_off(other, self)
    }

    /// A cheap test that is false only if the sets are disjoint.
    fn may_intersect(&self, other: &Self) -> bool {
        let excludes = |a: &Self, b: &Self| {
            a.constraints().iter().any(|constraint| constraint.negation().any(|outside| b.entails(&outside)))
        };
        self.bounds().may_touch(other.bounds()) && !excludes(self, other) && !excludes(other, self)
    }

    /// Whether they have a point in common.
    fn intersects(&self, other: &Self) -> bool {
        self.may_intersect(other) && !self.meet(other).is_empty()
    }

    /// Whether all its points satisfy the constraint.
    fn entails(&self, constraint: &Constraint) -> bool {
        self.generators().iter().all(|generator| constraint.admits(generator))
    }

    /// How many of its constraints some point of `other` violates, counting no further than `limit`.
    ///
    /// It is zero exactly when `other` is a subset, and otherwise about the number of pieces of their difference.
    fn violations_by(&self, other: &Self, limit: usize) -> usize {
        self.constraints().iter().filter(|constraint| !other.entails(constraint)).take(limit).count()
    }

    /// Whether the point lies in it.
    fn contains_point(&self, point: &[BigRational]) -> bool {
        assert_eq!(point.len(), self.dimension(), "the point lies in another space");
        self.has_point(&Generator::point(point))
    }

    /// Whether a point, given as a generator, lies in it.
    ///
    /// # Panics
    /// If the generator is of another kind.
    fn has_point(&self, point: &Generator) -> bool {
        assert_eq!(point.kind(), GeneratorKind::Point, "the generator is not a point");
        self.constraints().iter().all(|constraint| constraint.admits(point))
    }

    /// A point of its relative interior, unless it is empty.
    fn inner_point(&self) -> Option<Generator> {
        let generators = self.generators();
        let rows = generators.iter().filter(|generator| generator.kind() != GeneratorKind::Line).map(|g| &g.row);
        (!generators.is_empty())
            .then(|| Generator::from_row(GeneratorKind::Point, Row::sum(rows, self.dimension() + 1)))
    }

    /// One of its points, unless it is empty.
    fn any_point(&self) -> Option<Vec<BigRational>> {
        let generators = self.generators();
        let point = generators.iter().find(|generator| generator.kind() == GeneratorKind::Point)?;
        Some(point.coordinates(self.dimension()))
    }

    /// The part that satisfies an inequality, and the rest.
    ///
    /// # Panics
    /// On an equality, whose complement is not convex.
    fn split(&self, inequality: &Constraint) -> (Self, Self) {
        assert!(inequality.relation() != Relation::Equal, "only an inequality splits a polyhedron in two");
        let outside: Vec<Constraint> = inequality.negation().collect();
        (self.constrain(slice::from_ref(inequality)), self.constrain(&outside))
    }

    /// Disjoint non-empty pieces that make up the points outside `other`.
    fn difference(&self, other: &Self) -> Vec<Self> {
        if !self.intersects(other) {
            return if self.is_empty() { Vec::new() } else { vec![self.clone()] };
        }
        let (mut inside, mut pieces) = (self.clone(), Vec::new());
        for constraint in other.constraints().iter() {
            if !inside.entails(constraint) {
                let outside = constraint.negation().map(|outside| inside.constrain(&[outside]));
                pieces.extend(outside.filter(|piece| !piece.is_empty()));
                inside = inside.constrain(slice::from_ref(constraint));
            }
        }
        pieces
    }

    /// The images of its points. The map may change the dimension, so this also projects.
    fn image(&self, map: &AffineMap) -> Self {
        assert_eq!(map.inputs(), self.dimension(), "the map starts from another space");
        let generators: Vec<Generator> =
            self.generators().iter().map(|generator| map.push_forward(generator)).collect();
        Self::from_generators(map.outputs().len(), &generators)
    }

    /// The points whose image lies in it.
    fn preimage(&self, map: &AffineMap) -> Self {
        assert_eq!(map.outputs().len(), self.dimension(), "the map ends in another space");
        Self::from_constraints(map.inputs(), &pulled_back(self, map))
    }

    /// Its points whose image lies in `target`.
    fn meet_preimage(&self, target: &Self, map: &AffineMap) -> Self {
        assert_eq!(
            (map.inputs(), map.outputs().len()),
            (self.dimension(), target.dimension()),
            "the map joins other spaces"
        );
        self.constrain(&pulled_back(target, map))
    }

    /// The set in a space of another dimension: new variables are free, and surplus ones are projected away.
    fn resize(&self, dimension: usize) -> Self {
        if dimension >= self.dimension() {
            Self::from_constraints(dimension, &self.constraints())
        } else {
            self.image(&AffineMap::selection(self.dimension(), 0..dimension))
        }
    }

    /// The set with the listed variables made free.
    fn forget(&self, variables: &[usize]) -> Self {
        let axis = |&variable: &usize| {
            let direction = (0..=variable).map(|other| u8::from(other == variable).into());
            Generator::from_integers(GeneratorKind::Line, direction, Zero::zero())
        };
        let generators: Vec<Generator> = self.generators().iter().cloned().chain(variables.iter().map(axis)).collect();
        Self::from_generators(self.dimension(), &generators)
    }

    /// Exactly the points `p + δ·f` with `p` in it, `f` in `rates` and `δ > 0`.
    fn positive_post_flow(&self, rates: &Self) -> Self {
        assert_eq!(self.dimension(), rates.dimension(), "the rates lie in another space");
        Self::from_generators(self.dimension(), &positive_post_flow_generators(&self.generators(), &rates.generators()))
    }

    /// Exactly the points `p + δ·f` with `δ >= 0`, in at most two non-empty pieces.
    ///
    /// The start is always kept, even if `rates` is empty. For the pre-flow, reflect the rates.
    fn post_flow(&self, rates: &Self) -> Vec<Self> {
        assert_eq!(self.dimension(), rates.dimension(), "the rates lie in another space");
        let corners = rates.generators();
        if self.is_empty() || corners.is_empty() || corners.iter().any(|corner| corner.kind() != GeneratorKind::Point) {
            return post_flow_in_pieces(self, rates);
        }
        // The multiples of a polytope form a closed cone, so the result is one piece.
        let rays = corners.iter().map(Generator::direction);
        vec![Self::from_generators(
            self.dimension(),
            &self.generators().iter().cloned().chain(rays).collect::<Vec<_>>(),
        )]
    }

    /// The supremum of an expression.
    fn maximize(&self, expr: &LinearExpr) -> Optimum {
        maximize_over(&self.generators(), self.dimension(), expr)
    }

    /// The infimum of an expression.
    fn minimize(&self, expr: &LinearExpr) -> Optimum {
        match self.maximize(&-expr.clone()) {
            Optimum::Finite { value, attained } => Optimum::Finite { value: -value, attained },
            other => other,
        }
    }
}

pub(crate) fn post_flow_in_pieces<P: Polyhedron>(start: &P, rates: &P) -> Vec<P> {
    let later = start.positive_post_flow(rates);
    match start.exact_hull(&later) {
        Some(union) if union.is_empty() => Vec::new(),
        Some(union) => vec![union],
        None => vec![start.clone(), later],
    }
}

pub(crate) fn maximize_over(generators: &[Generator], dimension: usize, expr: &LinearExpr) -> Optimum {
    let slope = expr.clone() - expr.constant();
    let mut best = None;
    for generator in generators {
        let value = slope.evaluate(&generator.coordinates(dimension));
        match generator.kind() {
            GeneratorKind::Line if !value.is_zero() => return Optimum::Unbounded,
            GeneratorKind::Ray if value.is_positive() => return Optimum::Unbounded,
            GeneratorKind::Line | GeneratorKind::Ray => {}
            kind => best = best.max(Some((value, kind == GeneratorKind::Point))),
        }
    }
    best.map_or(Optimum::Infeasible, |(value, attained)| Optimum::Finite { value: value + expr.constant(), attained })
}

/// The constraints of the preimage.
pub(crate) fn pulled_back<P: Polyhedron>(set: &P, map: &AffineMap) -> Vec<Constraint> {
    set.constraints().iter().map(|constraint| map.pull_back(constraint)).collect()
}
