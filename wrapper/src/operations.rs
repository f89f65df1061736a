//! Operations on polyhedra. Each tries the cached descriptions first, and calls PPL for what they leave open.

use nnc_polyhedra::{
    AffineMap, BigRational, Constraint, Generator, LinearExpr, Optimum, Region, positive_post_flow_generators,
};

use crate::description::Description;
use crate::error::{check_dimension, check_fits, check_same_space, check_variable};
use crate::topology::check_constraints;
use crate::{Closed, Direct, NncPolyhedron, PplPolyhedron, Result, Topology, Widening};

impl<T: Topology> PplPolyhedron<T> {
    fn descriptions<'a>(&'a self, other: &'a Self) -> Result<(&'a Description, &'a Description)> {
        check_same_space(self.dimension(), other.dimension())?;
        Ok((self.description()?, other.description()?))
    }

    /// Whether `other` is a subset.
    ///
    /// # Errors
    /// If the spaces differ.
    pub fn try_contains(&self, other: &Self) -> Result<bool> {
        if self.is_same_value(other) {
            return Ok(true);
        }
        self.descriptions(other).map(|(outer, inner)| inner.is_empty() || outer.contains(inner))
    }

    /// Whether both are the same set.
    ///
    /// # Errors
    /// If the spaces differ.
    pub fn try_same_set(&self, other: &Self) -> Result<bool> {
        Ok(self.try_contains(other)? && other.try_contains(self)?)
    }

    /// Whether the point lies in it.
    ///
    /// # Errors
    /// If the spaces differ.
    pub fn try_contains_point(&self, point: &[BigRational]) -> Result<bool> {
        check_same_space(self.dimension(), point.len())?;
        Ok(self.description()?.admits(&Generator::point(point)))
    }

    /// Whether all its points satisfy the constraint.
    ///
    /// # Errors
    /// If a variable lies outside the space.
    pub fn try_entails(&self, constraint: &Constraint) -> Result<bool> {
        check_fits(constraint.dimension(), self.dimension())?;
        Ok(self.description()?.entails(constraint))
    }

    /// The operand that needs fewer cuts to become the intersection, and those cuts; `None` if they are seen to be disjoint.
    fn plan_meet<'a>(&'a self, other: &'a Self) -> Result<Option<(&'a Self, Vec<Constraint>)>> {
        let (a, b) = self.descriptions(other)?;
        if a.is_empty() || b.is_empty() || !a.bounds.may_touch(&b.bounds) {
            return Ok(None);
        }
        Ok(a.cuts(&b.constraints).and_then(|mine| {
            if mine.is_empty() {
                return Some((self, mine));
            }
            let theirs = b.cuts(&a.constraints)?;
            Some(if theirs.len() < mine.len() { (other, theirs) } else { (self, mine) })
        }))
    }

    /// The intersection.
    ///
    /// # Errors
    /// If the spaces differ.
    pub fn try_meet(&self, other: &Self) -> Result<Self> {
        self.plan_meet(other)?.map_or_else(|| Ok(self.empty_sibling()), |(base, cuts)| base.cut(&cuts))
    }

    /// Whether they have a point in common.
    ///
    /// # Errors
    /// If the spaces differ.
    pub fn try_intersects(&self, other: &Self) -> Result<bool> {
        let Some((base, cuts)) = self.plan_meet(other)? else { return Ok(false) };
        let (a, b) = self.descriptions(other)?;
        Ok(a.has_point_in(b) || b.has_point_in(a) || !base.cut(&cuts)?.try_is_empty()?)
    }

    /// The operand that contains the other, if one does.
    fn larger(&self, other: &Self) -> Result<Option<Self>> {
        Ok(if self.try_contains(other)? { Some(self) } else { other.try_contains(self)?.then_some(other) }.cloned())
    }

    /// The smallest polyhedron that contains both.
    ///
    /// # Errors
    /// If the spaces differ.
    pub fn try_hull(&self, other: &Self) -> Result<Self> {
        match self.larger(other)? {
            Some(larger) => Ok(larger),
            None => Ok(self.sibling(self.operand()?.copy()?.hull(other.operand()?)?).known_non_empty()),
        }
    }

    /// The union, if that is a polyhedron.
    ///
    /// # Errors
    /// If the spaces differ.
    pub fn try_exact_hull(&self, other: &Self) -> Result<Option<Self>> {
        if let Some(larger) = self.larger(other)? {
            return Ok(Some(larger));
        }
        let (a, b) = self.descriptions(other)?;
        if !a.bounds.may_touch(&b.bounds) || a.leaves_gap_to(b) || b.leaves_gap_to(a) {
            return Ok(None);
        }
        let union = self.operand()?.copy()?.exact_hull(other.operand()?)?;
        Ok(union.map(|union| self.sibling(union).known_non_empty()))
    }

    /// The images of its points. The map may change the dimension, so this also projects.
    ///
    /// # Errors
    /// If the spaces differ or the new space is too large.
    pub fn try_image(&self, map: &AffineMap) -> Result<Self> {
        check_same_space(self.dimension(), map.inputs())?;
        check_dimension(map.outputs().len())?;
        let generators: Vec<Generator> = self.try_generators()?.iter().map(|row| map.push_forward(row)).collect();
        Self::try_from_generators(map.outputs().len(), &generators)
    }

    /// The points whose image lies in it.
    ///
    /// # Errors
    /// If the spaces differ or the new space is too large.
    pub fn try_preimage(&self, map: &AffineMap) -> Result<Self> {
        check_same_space(self.dimension(), map.outputs().len())?;
        check_dimension(map.inputs())?;
        let constraints: Vec<Constraint> = self.try_constraints()?.iter().map(|row| map.pull_back(row)).collect();
        Self::try_from_constraints(map.inputs(), &constraints)
    }

    /// The set in a space of another dimension: new variables are free, and surplus ones are projected away.
    ///
    /// # Errors
    /// If the new space is too large.
    pub fn try_resize(&self, dimension: usize) -> Result<Self> {
        match dimension.cmp(&self.dimension()) {
            std::cmp::Ordering::Equal => Ok(self.clone()),
            std::cmp::Ordering::Greater => Self::try_from_constraints(dimension, self.try_constraints()?),
            std::cmp::Ordering::Less => self.try_image(&AffineMap::selection(self.dimension(), 0..dimension)),
        }
    }

    /// The set with the listed variables made free.
    ///
    /// # Errors
    /// If a variable lies outside the space.
    pub fn try_forget(&self, variables: &[usize]) -> Result<Self> {
        variables.iter().try_for_each(|&variable| check_variable(variable, self.dimension()))?;
        let mut mentioned = self.try_constraints()?.iter().flat_map(Constraint::variables);
        if !mentioned.any(|variable| variables.contains(&variable)) {
            return Ok(self.clone());
        }
        Ok(self.sibling(self.operand()?.copy()?.forget(variables)?))
    }

    /// The supremum of an expression.
    ///
    /// # Errors
    /// If a variable lies outside the space.
    pub fn try_maximize(&self, expr: &LinearExpr) -> Result<Optimum> {
        self.operand()?.maximize(expr)
    }

    /// The infimum of an expression.
    ///
    /// # Errors
    /// If a variable lies outside the space.
    pub fn try_minimize(&self, expr: &LinearExpr) -> Result<Optimum> {
        Ok(match self.try_maximize(&-expr.clone())? {
            Optimum::Finite { value, attained } => Optimum::Finite { value: -value, attained },
            other => other,
        })
    }

    /// A superset of both, such that a sequence `x = x.try_widen(y)` settles whatever the `y`s are.
    ///
    /// Each of `limits` that both operands satisfy holds in the result too.
    ///
    /// ```
    /// use ppl_polyhedra::{ClosedPolyhedron, Variable, Widening};
    ///
    /// let i = Variable(0);
    /// let up_to = |n: i64| ClosedPolyhedron::try_from_constraints(1, &[i.at_least(0), i.at_most(n)]);
    /// assert_eq!(up_to(1)?.try_widen(&up_to(2)?, Widening::H79, &[])?.to_string(), "x0 >= 0");
    /// assert!(up_to(1)?.try_widen(&up_to(2)?, Widening::H79, &[i.at_most(9)])?.try_same_set(&up_to(9)?)?);
    /// # Ok::<(), ppl_polyhedra::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the spaces differ, a variable lies outside the space or a closed polyhedron gets something open.
    pub fn try_widen(&self, newer: &Self, widening: Widening, limits: &[Constraint]) -> Result<Self> {
        check_constraints::<T>(self.dimension(), limits)?;
        if self.try_contains(newer)? {
            return Ok(self.clone());
        }
        // PPL's widening of open sets depends on how it stores them. So the closures are widened, which settles, and
        // from then on the result can grow only by faces of its closure.
        let relax = |rows: &[Constraint]| rows.iter().map(Constraint::closure).collect::<Vec<_>>();
        let closed = |set: &Self| Direct::<Closed>::from_constraints(self.dimension(), &relax(set.try_constraints()?));
        let widened = closed(newer)?.widen_from(&closed(self)?, widening, &relax(limits))?;
        let widened = Description::read(self.dimension(), &widened)?;
        let hull = self.try_hull(newer)?;
        let hull = hull.description()?;
        let candidates = hull.constraints.iter().chain(limits);
        let holds = |row: &&Constraint| hull.entails(row) && widened.entails(&row.closure());
        let rows: Vec<Constraint> = widened.constraints.iter().chain(candidates.filter(holds)).cloned().collect();
        Self::try_from_constraints(self.dimension(), &rows)
    }

    /// PPL's time elapse: one polyhedron around the points `p + δ·f` with `f` in `rates` and `δ >= 0`.
    ///
    /// It can be larger than that set, and is empty if `rates` is. [`NncPolyhedron::try_post_flow`] is exact.
    ///
    /// # Errors
    /// If the spaces differ.
    pub fn try_time_elapse(&self, rates: &Self) -> Result<Self> {
        check_same_space(self.dimension(), rates.dimension())?;
        Ok(self.sibling(self.operand()?.copy()?.time_elapse(rates.operand()?)?))
    }
}

impl NncPolyhedron {
    /// Exactly the points `p + δ·f` with `p` in it, `f` in `rates` and `δ > 0`.
    ///
    /// # Errors
    /// If the spaces differ.
    pub fn try_positive_post_flow(&self, rates: &Self) -> Result<Self> {
        let (start, rates) = self.descriptions(rates)?;
        let mut generators = positive_post_flow_generators(&start.generators, &rates.generators);
        generators.sort_unstable();
        generators.dedup();
        Self::try_from_generators(self.dimension(), &generators)
    }

    /// Exactly the points `p + δ·f` with `δ >= 0`, in at most two pieces. The start is kept even if `rates` is empty.
    ///
    /// # Errors
    /// If the spaces differ.
    pub fn try_post_flow(&self, rates: &Self) -> Result<Region<Self>> {
        let later = self.try_positive_post_flow(rates)?;
        let pieces = self.try_exact_hull(&later)?.map_or_else(|| vec![self.clone(), later], |union| vec![union]);
        Ok(Region::from_pieces(self.dimension(), pieces))
    }

    /// Exactly the points from which it is reached after a delay `δ >= 0`, in at most two pieces.
    ///
    /// # Errors
    /// If the spaces differ.
    pub fn try_pre_flow(&self, rates: &Self) -> Result<Region<Self>> {
        self.try_post_flow(&rates.try_image(&AffineMap::reflection(rates.dimension()))?)
    }
}
