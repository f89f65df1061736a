//! What an analyser needs of any numerical domain.

use nnc_polyhedra::{Constraint, LinearExpr, Optimum, Relation};
use num_traits::{Signed, Zero};

use crate::error::check_fits;
use crate::{NncPolyhedron, PplPolyhedron, Result, Topology, Widening};

/// A kind of set in which an analyser can keep its states. Where an exact result is not of that kind, a method gives a
/// superset of it.
///
/// ```
/// use ppl_polyhedra::{Domain, NncPolyhedron, Octagon, RationalBox, Result, Variable};
///
/// /// Whether `y := x` is seen to make the two equal.
/// fn sees_the_copy<D: Domain>() -> Result<bool> {
///     let (x, y) = (Variable(0), Variable(1));
///     D::try_universe(2)?.try_affine_image(1, &x.into())?.try_entails(&y.equals(x))
/// }
/// assert!(sees_the_copy::<NncPolyhedron>()? && sees_the_copy::<Octagon>()? && !sees_the_copy::<RationalBox>()?);
/// # Ok::<(), ppl_polyhedra::Error>(())
/// ```
///
/// # Errors
/// Each method fails if an operand lies in another space or has a variable that the space lacks, and if PPL does.
#[expect(clippy::missing_errors_doc, reason = "the trait says it for all")]
pub trait Domain: Clone + Sized {
    /// The smallest set of its kind around a polyhedron.
    fn try_around(polyhedron: &NncPolyhedron) -> Result<Self>;

    /// The smallest polyhedron around it.
    fn try_to_polyhedron(&self) -> Result<NncPolyhedron>;

    /// The dimension of the space.
    fn dimension(&self) -> usize;

    /// Whether it has no point.
    fn try_is_empty(&self) -> Result<bool>;

    /// Whether `other` is a subset.
    fn try_contains(&self, other: &Self) -> Result<bool>;

    /// The supremum of an expression.
    fn try_maximize(&self, expr: &LinearExpr) -> Result<Optimum>;

    /// The part that satisfies the constraints. One that the domain cannot express may be ignored.
    fn try_assume(&self, constraints: &[Constraint]) -> Result<Self>;

    /// The intersection.
    fn try_meet(&self, other: &Self) -> Result<Self>;

    /// The smallest set of its kind that contains both.
    fn try_join(&self, other: &Self) -> Result<Self>;

    /// The set with the listed variables made free.
    fn try_forget(&self, variables: &[usize]) -> Result<Self>;

    /// The set in a space of another dimension: new variables are free, and surplus ones are projected away.
    fn try_resize(&self, dimension: usize) -> Result<Self>;

    /// The states after `variable := value`.
    fn try_affine_image(&self, variable: usize, value: &LinearExpr) -> Result<Self>;

    /// The states that `variable := value` takes into it.
    fn try_affine_preimage(&self, variable: usize, value: &LinearExpr) -> Result<Self>;

    /// A superset of both, such that a sequence `x = x.try_widening(y)` settles whatever the `y`s are.
    fn try_widening(&self, newer: &Self) -> Result<Self>;

    /// The whole space.
    fn try_universe(dimension: usize) -> Result<Self> {
        Self::try_around(&NncPolyhedron::try_universe(dimension)?)
    }

    /// The empty set.
    fn try_empty(dimension: usize) -> Result<Self> {
        Self::try_around(&NncPolyhedron::try_empty(dimension)?)
    }

    /// Whether all its points satisfy the constraint.
    fn try_entails(&self, constraint: &Constraint) -> Result<bool> {
        let stays_below_zero = |expr: LinearExpr| -> Result<bool> {
            Ok(match self.try_maximize(&expr)? {
                Optimum::Finite { value, attained } if value.is_zero() => {
                    !attained || constraint.relation() != Relation::Greater
                }
                Optimum::Finite { value, .. } => value.is_negative(),
                other => other == Optimum::Infeasible,
            })
        };
        let is_equation = constraint.relation() == Relation::Equal;
        Ok(stays_below_zero(-constraint.expr())? && (!is_equation || stays_below_zero(constraint.expr())?))
    }

    /// The [widening](Self::try_widening), within each of `limits` that both operands satisfy and the domain can express.
    fn try_limited_widening(&self, newer: &Self, limits: &[Constraint]) -> Result<Self> {
        let (mut kept, universe) = (Vec::new(), Self::try_universe(self.dimension())?);
        for limit in limits {
            // Bounds that a box derives from other limits could creep for ever.
            let is_exact = universe.try_assume(std::slice::from_ref(limit))?.try_entails(limit)?;
            kept.extend((is_exact && self.try_entails(limit)? && newer.try_entails(limit)?).then(|| limit.clone()));
        }
        self.try_widening(newer)?.try_assume(&kept)
    }

    /// The join in place of a widened set, while there are tokens. One is spent only if widening has lost precision.
    ///
    /// ```
    /// use ppl_polyhedra::{Domain, Octagon, Variable};
    ///
    /// let up_to = |n: i64| Octagon::try_universe(1)?.try_assume(&[Variable(0).at_least(0), Variable(0).at_most(n)]);
    /// let (older, newer, mut tokens) = (up_to(1)?, up_to(2)?, 1);
    /// let mut step = || older.try_with_tokens(&newer, older.try_widening(&newer)?, &mut tokens);
    /// assert!(step()?.try_entails(&Variable(0).at_most(2))?);
    /// assert_eq!(step()?.to_string(), "x0 >= 0");
    /// # Ok::<(), ppl_polyhedra::Error>(())
    /// ```
    fn try_with_tokens(&self, newer: &Self, widened: Self, tokens: &mut u32) -> Result<Self> {
        let join = (*tokens > 0).then(|| self.try_join(newer)).transpose()?;
        match join {
            Some(join) if !join.try_contains(&widened)? => {
                *tokens -= 1;
                Ok(join)
            }
            _ => Ok(widened),
        }
    }
}

/// The methods that a polyhedron has under the same name.
macro_rules! as_they_are {
    ($($name:ident($($argument:ident: $type:ty),*) -> $output:ty;)*) => {$(
        fn $name(&self, $($argument: $type),*) -> $output {
            Self::$name(self, $($argument),*)
        }
    )*};
}

/// It widens by [`Widening::H79`].
impl<T: Topology> Domain for PplPolyhedron<T> {
    as_they_are! {
        dimension() -> usize;
        try_is_empty() -> Result<bool>;
        try_contains(other: &Self) -> Result<bool>;
        try_entails(constraint: &Constraint) -> Result<bool>;
        try_maximize(expr: &LinearExpr) -> Result<Optimum>;
        try_meet(other: &Self) -> Result<Self>;
        try_forget(variables: &[usize]) -> Result<Self>;
        try_resize(dimension: usize) -> Result<Self>;
        try_affine_image(variable: usize, value: &LinearExpr) -> Result<Self>;
        try_affine_preimage(variable: usize, value: &LinearExpr) -> Result<Self>;
    }

    fn try_around(polyhedron: &NncPolyhedron) -> Result<Self> {
        Self::try_universe(polyhedron.dimension())?.try_assume(polyhedron.try_constraints()?)
    }

    fn try_to_polyhedron(&self) -> Result<NncPolyhedron> {
        NncPolyhedron::try_from_constraints(self.dimension(), self.try_constraints()?)
    }

    fn try_assume(&self, constraints: &[Constraint]) -> Result<Self> {
        constraints.iter().try_for_each(|row| check_fits(row.dimension(), self.dimension()))?;
        let expressible = |row: &Constraint| if T::CLOSED { row.closure() } else { row.clone() };
        self.try_constrain(&constraints.iter().map(expressible).collect::<Vec<_>>())
    }

    fn try_join(&self, other: &Self) -> Result<Self> {
        self.try_hull(other)
    }

    fn try_widening(&self, newer: &Self) -> Result<Self> {
        self.try_widen(newer, Widening::H79, &[])
    }
}
