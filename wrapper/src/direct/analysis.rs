//! The calls behind the operations of a program analyser. Their callers have checked the arguments.

use libppl_sys as sys;
use nnc_polyhedra::{Comparison, Constraint, ConstraintRelation, Generator, LinearExpr};

use super::Direct;
use crate::library::with_library;
use crate::rows::common_scale;
use crate::{Result, Topology};

/// Whether a relation between states is followed forward or backward.
#[derive(Clone, Copy)]
pub(crate) enum Way {
    Image,
    Preimage,
}

#[allow(missing_docs, clippy::missing_errors_doc)]
impl<T: Topology> Direct<T> {
    forward! { change
        concatenate(other) = ppl_Polyhedron_concatenate_assign;
        hull_of_difference(other) = ppl_Polyhedron_poly_difference_assign;
    }

    pub(crate) fn constrains(&self, variable: usize) -> Result<bool> {
        Ok(call!(ppl_Polyhedron_constrains(self.pointer, variable))? > 0)
    }

    pub(crate) fn relation_to(&self, constraint: &Constraint) -> Result<ConstraintRelation> {
        // SAFETY: both objects are live, and the flags are constant once PPL has started.
        with_library(|library| unsafe {
            let row = library.constraint(constraint)?;
            let flags = library.check(sys::ppl_Polyhedron_relation_with_Constraint(self.pointer, row.get()))? as u32;
            Ok(ConstraintRelation {
                is_disjoint: flags & sys::PPL_POLY_CON_RELATION_IS_DISJOINT != 0,
                is_included: flags & sys::PPL_POLY_CON_RELATION_IS_INCLUDED != 0,
                saturates: flags & sys::PPL_POLY_CON_RELATION_SATURATES != 0,
            })
        })
    }

    /// The generator is no zero direction.
    pub(crate) fn subsumes(&self, generator: &Generator) -> Result<bool> {
        if self.is_empty()? {
            return Ok(false);
        }
        // SAFETY: both objects are live.
        with_library(|library| unsafe {
            let row = library.generator(generator)?;
            Ok(library.check(sys::ppl_Polyhedron_relation_with_Generator(self.pointer, row.get()))? > 0)
        })
    }

    pub(crate) fn affine(self, way: Way, variable: usize, value: &LinearExpr) -> Result<Self> {
        let apply = match way {
            Way::Image => sys::ppl_Polyhedron_affine_image,
            Way::Preimage => sys::ppl_Polyhedron_affine_preimage,
        };
        let scale = common_scale(&[value]);
        // SAFETY: all objects are live.
        with_library(|library| unsafe {
            let value = library.scaled(value, &scale)?;
            library.check(apply(self.pointer, variable, value.get(), library.load(&scale)?))
        })?;
        Ok(self)
    }

    pub(crate) fn bounded(self, way: Way, variable: usize, low: &LinearExpr, high: &LinearExpr) -> Result<Self> {
        let apply = match way {
            Way::Image => sys::ppl_Polyhedron_bounded_affine_image,
            Way::Preimage => sys::ppl_Polyhedron_bounded_affine_preimage,
        };
        let scale = common_scale(&[low, high]);
        // SAFETY: all objects are live.
        with_library(|library| unsafe {
            let (low, high) = (library.scaled(low, &scale)?, library.scaled(high, &scale)?);
            library.check(apply(self.pointer, variable, low.get(), high.get(), library.load(&scale)?))
        })?;
        Ok(self)
    }

    pub(crate) fn generalized(
        self,
        way: Way,
        left: &LinearExpr,
        comparison: Comparison,
        right: &LinearExpr,
    ) -> Result<Self> {
        let apply = match way {
            Way::Image => sys::ppl_Polyhedron_generalized_affine_image_lhs_rhs,
            Way::Preimage => sys::ppl_Polyhedron_generalized_affine_preimage_lhs_rhs,
        };
        let symbol = match comparison {
            Comparison::Less => sys::PPL_CONSTRAINT_TYPE_LESS_THAN,
            Comparison::LessOrEqual => sys::PPL_CONSTRAINT_TYPE_LESS_OR_EQUAL,
            Comparison::Equal => sys::PPL_CONSTRAINT_TYPE_EQUAL,
            Comparison::GreaterOrEqual => sys::PPL_CONSTRAINT_TYPE_GREATER_OR_EQUAL,
            Comparison::Greater => sys::PPL_CONSTRAINT_TYPE_GREATER_THAN,
        };
        let scale = common_scale(&[left, right]);
        // SAFETY: all objects are live.
        with_library(|library| unsafe {
            let (left, right) = (library.scaled(left, &scale)?, library.scaled(right, &scale)?);
            library.check(apply(self.pointer, left.get(), symbol, right.get()))
        })?;
        Ok(self)
    }

    pub(crate) fn add_zero_dimensions(self, count: usize) -> Result<Self> {
        call!(ppl_Polyhedron_add_space_dimensions_and_project(self.pointer, count))?;
        Ok(self)
    }

    pub(crate) fn remove_dimensions(self, variables: &[usize]) -> Result<Self> {
        let mut variables = variables.to_vec();
        call!(ppl_Polyhedron_remove_space_dimensions(self.pointer, variables.as_mut_ptr(), variables.len()))?;
        Ok(self)
    }

    /// The places are a partial map onto the new variables, one to one, which PPL does not check.
    pub(crate) fn map_dimensions(self, places: &[Option<usize>]) -> Result<Self> {
        let mut removed = 0;
        call!(ppl_not_a_dimension(&mut removed))?;
        let mut places: Vec<usize> = places.iter().map(|place| place.unwrap_or(removed)).collect();
        call!(ppl_Polyhedron_map_space_dimensions(self.pointer, places.as_mut_ptr(), places.len()))?;
        Ok(self)
    }

    pub(crate) fn expand_dimension(self, variable: usize, copies: usize) -> Result<Self> {
        call!(ppl_Polyhedron_expand_space_dimension(self.pointer, variable, copies))?;
        Ok(self)
    }

    pub(crate) fn fold_dimensions(self, variables: &[usize], into: usize) -> Result<Self> {
        let mut variables = variables.to_vec();
        call!(ppl_Polyhedron_fold_space_dimensions(self.pointer, variables.as_mut_ptr(), variables.len(), into))?;
        Ok(self)
    }
}
