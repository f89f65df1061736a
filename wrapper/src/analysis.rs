//! The operations of a program analyser. [`Analysis`](crate::Analysis) defines each, for any back end.

use nnc_polyhedra::{
    Comparison, Constraint, ConstraintRelation, Generator, LinearExpr, LinearProgram, Optimum, ProgramOutcome,
    is_partial_permutation, simplified_in,
};

use crate::direct::Way;
use crate::error::{check_dimension, check_fits, check_same_space, check_variable};
use crate::{Direct, Error, PplPolyhedron, Result, Topology, try_solve};

impl<T: Topology> PplPolyhedron<T> {
    fn check_exprs(&self, exprs: &[&LinearExpr]) -> Result<()> {
        exprs.iter().try_for_each(|expr| check_fits(expr.dimension(), self.dimension()))
    }

    fn check_variables(&self, variables: &[usize]) -> Result<()> {
        variables.iter().try_for_each(|&variable| check_variable(variable, self.dimension()))
    }

    /// The result of a change to a copy.
    fn changed(&self, change: impl FnOnce(Direct<T>) -> Result<Direct<T>>) -> Result<Self> {
        Self::try_from_object(change(self.operand()?.copy()?)?)
    }

    /// Whether it is the whole space.
    ///
    /// # Errors
    /// Only if PPL fails.
    pub fn try_is_universe(&self) -> Result<bool> {
        Ok(self.try_constraints()?.is_empty())
    }

    /// Whether it has at most one point.
    ///
    /// # Errors
    /// Only if PPL fails.
    pub fn try_is_discrete(&self) -> Result<bool> {
        Ok(self.try_affine_dimension()?.is_none_or(|dimension| dimension == 0))
    }

    /// Whether `other` is a proper subset.
    ///
    /// # Errors
    /// If the spaces differ.
    pub fn try_strictly_contains(&self, other: &Self) -> Result<bool> {
        Ok(self.try_contains(other)? && !other.try_contains(self)?)
    }

    /// Whether it is empty, or freeing the variable would change it.
    ///
    /// # Errors
    /// If a variable lies outside the space.
    pub fn try_constrains(&self, variable: usize) -> Result<bool> {
        self.check_variables(&[variable])?;
        Ok(self.try_is_empty()? || self.operand()?.constrains(variable)?)
    }

    /// How it lies relative to a constraint.
    ///
    /// # Errors
    /// If a variable lies outside the space.
    pub fn try_relation_to(&self, constraint: &Constraint) -> Result<ConstraintRelation> {
        check_fits(constraint.dimension(), self.dimension())?;
        self.operand()?.relation_to(constraint)
    }

    /// Whether it has a point, and adding the generator would not change it.
    ///
    /// # Errors
    /// If a variable lies outside the space.
    pub fn try_subsumes(&self, generator: &Generator) -> Result<bool> {
        check_fits(generator.dimension(), self.dimension())?;
        if generator.kind().is_direction() && generator.dimension() == 0 {
            return Ok(!self.try_is_empty()?);
        }
        self.operand()?.subsumes(generator)
    }

    /// A point where the expression is greatest, or a closure point if none attains the bound. `None` if there is no bound.
    ///
    /// # Errors
    /// If a variable lies outside the space.
    pub fn try_maximizer(&self, expr: &LinearExpr) -> Result<Option<Generator>> {
        let Optimum::Finite { value, .. } = self.try_maximize(expr)? else { return Ok(None) };
        let summit = expr.clone().equals(value);
        // Points come first.
        let mut places = self.try_generators()?.iter().filter(|generator| !generator.kind().is_direction());
        Ok(places.find(|place| summit.admits(place)).cloned())
    }

    /// Whether some point has integer coordinates only.
    ///
    /// # Errors
    /// Only if PPL fails.
    pub fn try_contains_integer_point(&self) -> Result<bool> {
        Ok(try_solve(&LinearProgram::integer_point(self.dimension(), self.try_constraints()?))?
            != ProgramOutcome::Infeasible)
    }

    /// A closed subset with the same integer points: each constraint is moved inward until it meets the lattice.
    ///
    /// # Errors
    /// Only if PPL fails.
    pub fn try_drop_some_non_integer_points(&self) -> Result<Self> {
        let rows: Vec<Constraint> = self.try_constraints()?.iter().map(Constraint::tightened_to_integers).collect();
        Self::try_from_constraints(self.dimension(), &rows)
    }

    /// The span of its generators and these.
    ///
    /// # Errors
    /// If a variable lies outside the space or a closed polyhedron gets something open.
    pub fn try_with_generators(&self, generators: &[Generator]) -> Result<Self> {
        if self.try_is_empty()? {
            return Self::try_from_generators(self.dimension(), generators);
        }
        self.changed(|set| set.add_generators(generators))
    }

    /// The smallest polyhedron of its topology around the points outside `other`.
    ///
    /// # Errors
    /// If the spaces differ.
    pub fn try_hull_of_difference(&self, other: &Self) -> Result<Self> {
        check_same_space(self.dimension(), other.dimension())?;
        self.changed(|set| set.hull_of_difference(other.operand()?))
    }

    /// A superset with the same points in the context: it keeps only those of its half-spaces that this needs.
    ///
    /// # Errors
    /// If the spaces differ.
    pub fn try_simplify_in(&self, context: &Self) -> Result<Self> {
        check_same_space(self.dimension(), context.dimension())?;
        let rows =
            simplified_in(self.try_constraints()?, &mut |others, row| context.try_constrain(others)?.try_entails(row))?;
        Self::try_from_constraints(self.dimension(), &rows)
    }

    fn affine(&self, way: Way, variable: usize, value: &LinearExpr) -> Result<Self> {
        self.check_variables(&[variable])?;
        self.check_exprs(&[value])?;
        self.changed(|set| set.affine(way, variable, value))
    }

    /// The states after `variable := value`.
    ///
    /// # Errors
    /// If a variable lies outside the space.
    pub fn try_affine_image(&self, variable: usize, value: &LinearExpr) -> Result<Self> {
        self.affine(Way::Image, variable, value)
    }

    /// The states that `variable := value` takes into it.
    ///
    /// # Errors
    /// If a variable lies outside the space.
    pub fn try_affine_preimage(&self, variable: usize, value: &LinearExpr) -> Result<Self> {
        self.affine(Way::Preimage, variable, value)
    }

    fn bounded(&self, way: Way, variable: usize, low: &LinearExpr, high: &LinearExpr) -> Result<Self> {
        self.check_variables(&[variable])?;
        self.check_exprs(&[low, high])?;
        self.changed(|set| set.bounded(way, variable, low, high))
    }

    /// The states after the variable gets any value from `low` to `high`.
    ///
    /// # Errors
    /// If a variable lies outside the space.
    pub fn try_bounded_image(&self, variable: usize, low: &LinearExpr, high: &LinearExpr) -> Result<Self> {
        self.bounded(Way::Image, variable, low, high)
    }

    /// The states from which giving the variable some value from `low` to `high` leads into it.
    ///
    /// # Errors
    /// If a variable lies outside the space.
    pub fn try_bounded_preimage(&self, variable: usize, low: &LinearExpr, high: &LinearExpr) -> Result<Self> {
        self.bounded(Way::Preimage, variable, low, high)
    }

    fn generalized(&self, way: Way, new: &LinearExpr, comparison: Comparison, old: &LinearExpr) -> Result<Self> {
        self.check_exprs(&[new, old])?;
        if T::CLOSED && matches!(comparison, Comparison::Less | Comparison::Greater) {
            return Err(Error::NotClosed);
        }
        self.changed(|set| set.generalized(way, new, comparison, old))
    }

    /// The states after the variables of `new` change, so that `new` then compares with what `old` was before.
    ///
    /// # Errors
    /// If a variable lies outside the space or a closed polyhedron gets something open.
    pub fn try_generalized_image(&self, new: &LinearExpr, comparison: Comparison, old: &LinearExpr) -> Result<Self> {
        self.generalized(Way::Image, new, comparison, old)
    }

    /// The states from which the change of [`try_generalized_image`](Self::try_generalized_image) can lead into it.
    ///
    /// # Errors
    /// If a variable lies outside the space or a closed polyhedron gets something open.
    pub fn try_generalized_preimage(&self, new: &LinearExpr, comparison: Comparison, old: &LinearExpr) -> Result<Self> {
        self.generalized(Way::Preimage, new, comparison, old)
    }

    /// The set with more variables, which are zero.
    ///
    /// # Errors
    /// If the new space is too large.
    pub fn try_add_zero_dimensions(&self, count: usize) -> Result<Self> {
        check_dimension(self.dimension().saturating_add(count))?;
        self.changed(|set| set.add_zero_dimensions(count))
    }

    /// The projection that drops the listed variables and keeps the others in order.
    ///
    /// # Errors
    /// If a variable lies outside the space.
    pub fn try_remove_dimensions(&self, variables: &[usize]) -> Result<Self> {
        self.check_variables(variables)?;
        self.changed(|set| set.remove_dimensions(variables))
    }

    /// The set with each variable moved to its place, or dropped if it has none. The places are `0..n`, each once.
    ///
    /// # Errors
    /// If the spaces differ or the places are not those.
    pub fn try_map_dimensions(&self, places: &[Option<usize>]) -> Result<Self> {
        check_same_space(self.dimension(), places.len())?;
        if !is_partial_permutation(places) {
            return Err(Error::NotAPermutation);
        }
        self.changed(|set| set.map_dimensions(places))
    }

    /// The set with more variables, each of which can take the place of `variable`.
    ///
    /// # Errors
    /// If a variable lies outside the space or the new space is too large.
    pub fn try_expand_dimension(&self, variable: usize, copies: usize) -> Result<Self> {
        self.check_variables(&[variable])?;
        check_dimension(self.dimension().saturating_add(copies))?;
        self.changed(|set| set.expand_dimension(variable, copies))
    }

    /// The hull of the states in which `into` keeps its value or takes that of a listed variable, without those variables.
    ///
    /// # Errors
    /// If a variable lies outside the space or `into` is listed.
    pub fn try_fold_dimensions(&self, variables: &[usize], into: usize) -> Result<Self> {
        self.check_variables(variables)?;
        self.check_variables(&[into])?;
        if variables.contains(&into) {
            return Err(Error::FoldedIntoItself(into));
        }
        self.changed(|set| set.fold_dimensions(variables, into))
    }

    /// The Cartesian product. The variables of `other` come last.
    ///
    /// # Errors
    /// If the new space is too large.
    pub fn try_concatenate(&self, other: &Self) -> Result<Self> {
        check_dimension(self.dimension() + other.dimension())?;
        self.changed(|set| set.concatenate(other.operand()?))
    }
}
