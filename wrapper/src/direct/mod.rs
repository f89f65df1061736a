//! The owner of one PPL polyhedron.

use std::ffi::c_int;
use std::marker::PhantomData;
use std::ptr;

use libppl_sys as sys;
use nnc_polyhedra::{Constraint, Generator, GeneratorKind, LinearExpr, Optimum};

use crate::error::{Result, check_dimension, check_fits, check_variable};
use crate::library::{Library, delete_polyhedron, with_library};
use crate::topology::{Nnc, Topology, check_constraints, check_generators};

type Pointer = sys::ppl_Polyhedron_t;
type ConstPointer = sys::ppl_const_Polyhedron_t;

/// An operator that forces a growing sequence of polyhedra to settle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Widening {
    /// The standard one (Halbwachs, 1979), which keeps the constraints that still hold.
    #[default]
    H79,
    /// That of Bagnara, Hill, Ricci and Zaffanella (2003): slower, and at each step at least as precise.
    Bhrz03,
}

/// A mutable polyhedron whose every answer is PPL's own, with no cache and no shortcut.
///
/// It is public so that tests and benchmarks can use PPL as an oracle, and is no part of the stable API.
#[derive(Debug)]
pub struct Direct<T: Topology = Nnc> {
    /// Live until `drop`, of topology `T`, and passed to PPL only under the lock.
    pointer: Pointer,
    topology: PhantomData<T>,
}

// SAFETY: every use of the pointer, `drop` included, holds the global lock, and PPL has no thread-local state.
unsafe impl<T: Topology> Send for Direct<T> {}
// SAFETY: as for `Send`. Const calls rewrite the object, so they take the same exclusive lock.
unsafe impl<T: Topology> Sync for Direct<T> {}

impl<T: Topology> Drop for Direct<T> {
    fn drop(&mut self) {
        // SAFETY: this value is the only owner.
        unsafe { delete_polyhedron(self.pointer) }
    }
}

/// Runs a PPL function whose arguments are live polyhedra and plain values, which PPL itself checks.
macro_rules! call {
    ($function:ident($($argument:expr),*)) => {
        // SAFETY: the lock is held, each pointer is that of a live `Direct` or a local, and PPL checks the rest.
        with_library(|library| library.check(unsafe { sys::$function($($argument),*) }))
    };
}

/// Defines methods that are one call with the receiver and at most one other polyhedron.
macro_rules! forward {
    (ask $($name:ident($($other:ident)?) = $function:ident;)*) => {$(
        pub fn $name(&self $(, $other: &Self)?) -> Result<bool> {
            Ok(call!($function(self.pointer $(, $other.pointer)?))? > 0)
        }
    )*};
    (change $($name:ident($($other:ident)?) = $function:ident;)*) => {$(
        pub fn $name(self $(, $other: &Self)?) -> Result<Self> {
            call!($function(self.pointer $(, $other.pointer)?))?;
            Ok(self)
        }
    )*};
}

// It uses the macros above.
mod analysis;

pub(crate) use analysis::Way;

#[allow(missing_docs, clippy::missing_errors_doc)]
impl<T: Topology> Direct<T> {
    forward! { ask
        is_empty() = ppl_Polyhedron_is_empty;
        is_closed() = ppl_Polyhedron_is_topologically_closed;
        contains(other) = ppl_Polyhedron_contains_Polyhedron;
        is_disjoint(other) = ppl_Polyhedron_is_disjoint_from_Polyhedron;
    }

    forward! { change
        meet(other) = ppl_Polyhedron_intersection_assign;
        hull(other) = ppl_Polyhedron_poly_hull_assign;
        time_elapse(rates) = ppl_Polyhedron_time_elapse_assign;
    }

    fn new(dimension: usize, is_empty: bool) -> Result<Self> {
        check_dimension(dimension)?;
        let mut pointer = ptr::null_mut();
        match T::CLOSED {
            true => call!(ppl_new_C_Polyhedron_from_space_dimension(&mut pointer, dimension, is_empty.into())),
            false => call!(ppl_new_NNC_Polyhedron_from_space_dimension(&mut pointer, dimension, is_empty.into())),
        }?;
        Ok(Self { pointer, topology: PhantomData })
    }

    pub fn from_constraints(dimension: usize, constraints: &[Constraint]) -> Result<Self> {
        Self::new(dimension, false)?.constrain(constraints)
    }

    pub fn from_generators(dimension: usize, generators: &[Generator]) -> Result<Self> {
        let polyhedron = Self::new(dimension, true)?;
        check_generators::<T>(dimension, generators)?;
        // PPL wants a point first.
        let Some(first) = generators.iter().position(|row| row.kind() == GeneratorKind::Point) else {
            return Ok(polyhedron);
        };
        polyhedron.add_generators(&generators[first..])?.add_generators(&generators[..first])
    }

    /// The polyhedron is not empty, or the first generator is a point.
    pub fn add_generators(self, generators: &[Generator]) -> Result<Self> {
        check_generators::<T>(self.dimension()?, generators)?;
        with_library(|library| {
            // PPL refuses zero directions.
            generators.iter().filter(|row| !row.kind().is_direction() || row.dimension() > 0).try_for_each(|row| {
                let row = library.generator(row)?;
                // SAFETY: both objects are live, and PPL copies the row.
                library.check(unsafe { sys::ppl_Polyhedron_add_generator(self.pointer, row.get()) }).map(drop)
            })
        })?;
        Ok(self)
    }

    /// # Safety
    /// The polyhedron is live and of topology `T`, and the caller gives it up.
    pub(crate) unsafe fn adopt(pointer: Pointer) -> Self {
        Self { pointer, topology: PhantomData }
    }

    /// # Safety
    /// The polyhedron is live and of topology `T`.
    pub(crate) unsafe fn copy_of(original: ConstPointer) -> Result<Self> {
        let mut pointer = ptr::null_mut();
        match T::CLOSED {
            true => call!(ppl_new_C_Polyhedron_from_C_Polyhedron(&mut pointer, original)),
            false => call!(ppl_new_NNC_Polyhedron_from_NNC_Polyhedron(&mut pointer, original)),
        }?;
        Ok(Self { pointer, topology: PhantomData })
    }

    pub fn copy(&self) -> Result<Self> {
        // SAFETY: the pointer is live and of topology `T`.
        unsafe { Self::copy_of(self.pointer) }
    }

    pub fn handle(&self) -> ConstPointer {
        self.pointer
    }

    pub fn dimension(&self) -> Result<usize> {
        let mut dimension = 0;
        call!(ppl_Polyhedron_space_dimension(self.pointer, &mut dimension)).map(|_| dimension)
    }

    pub fn constrain(self, constraints: &[Constraint]) -> Result<Self> {
        check_constraints::<T>(self.dimension()?, constraints)?;
        with_library(|library| {
            constraints.iter().try_for_each(|row| {
                let row = library.constraint(row)?;
                // SAFETY: both objects are live, and PPL copies the row.
                library.check(unsafe { sys::ppl_Polyhedron_add_constraint(self.pointer, row.get()) }).map(drop)
            })
        })?;
        Ok(self)
    }

    /// Brings both descriptions up to date, so that work on a copy is incremental.
    pub fn convert(&self) -> Result<()> {
        call!(ppl_Polyhedron_get_constraints(self.pointer, &mut ptr::null()))?;
        call!(ppl_Polyhedron_get_generators(self.pointer, &mut ptr::null())).map(drop)
    }

    /// The constraints as PPL stores them, with those that only its extra dimension for strictness needs.
    pub fn stored_constraints(&self) -> Result<Vec<Constraint>> {
        self.read(sys::ppl_Polyhedron_get_constraints, Library::read_constraints)
    }

    pub fn stored_generators(&self) -> Result<Vec<Generator>> {
        self.read(sys::ppl_Polyhedron_get_generators, Library::read_generators)
    }

    /// The constraints, none redundant. PPL may discard its generators to find them.
    pub fn minimal_constraints(&self) -> Result<Vec<Constraint>> {
        self.read(sys::ppl_Polyhedron_get_minimized_constraints, Library::read_constraints)
    }

    pub fn minimal_generators(&self) -> Result<Vec<Generator>> {
        self.read(sys::ppl_Polyhedron_get_minimized_generators, Library::read_generators)
    }

    fn read<System, Row>(
        &self,
        lend: unsafe extern "C" fn(ConstPointer, *mut *const System) -> c_int,
        copy: unsafe fn(&Library, *const System) -> Result<Vec<Row>>,
    ) -> Result<Vec<Row>> {
        // SAFETY: the lent system is copied within the same hold of the lock, before any other call can change it.
        with_library(|library| unsafe {
            let mut system = ptr::null();
            library.check(lend(self.pointer, &mut system))?;
            copy(library, system)
        })
    }

    /// PPL relaxes the rows of an empty set that it has not yet found empty, which can make it non-empty.
    pub fn closure(self) -> Result<Self> {
        self.is_empty()?;
        call!(ppl_Polyhedron_topological_closure_assign(self.pointer))?;
        Ok(self)
    }

    pub fn exact_hull(self, other: &Self) -> Result<Option<Self>> {
        let is_exact = call!(ppl_Polyhedron_poly_hull_assign_if_exact(self.pointer, other.pointer))? > 0;
        Ok(is_exact.then_some(self))
    }

    /// PPL's own positive post-flow, which is wrong on a receiver with pending generators.
    pub fn positive_time_elapse(self, rates: &Self) -> Result<Self> {
        call!(ppl_Polyhedron_get_minimized_generators(self.pointer, &mut ptr::null()))?;
        call!(ppl_Polyhedron_positive_time_elapse_assign(self.pointer, rates.pointer))?;
        Ok(self)
    }

    pub fn resize(self, dimension: usize) -> Result<Self> {
        check_dimension(dimension)?;
        match dimension.checked_sub(self.dimension()?) {
            Some(more) => call!(ppl_Polyhedron_add_space_dimensions_and_embed(self.pointer, more)),
            None => call!(ppl_Polyhedron_remove_higher_space_dimensions(self.pointer, dimension)),
        }?;
        Ok(self)
    }

    pub fn forget(self, variables: &[usize]) -> Result<Self> {
        let dimension = self.dimension()?;
        for &variable in variables {
            check_variable(variable, dimension)?;
            call!(ppl_Polyhedron_unconstrain_space_dimension(self.pointer, variable))?;
        }
        Ok(self)
    }

    /// Widens `older` by its hull with the receiver, keeping each of `limits` that this hull satisfies.
    pub fn widen_from(self, older: &Self, widening: Widening, limits: &[Constraint]) -> Result<Self> {
        check_constraints::<T>(self.dimension()?, limits)?;
        // PPL does not check that the receiver contains the other operand.
        let larger = self.hull(older)?;
        let extrapolate = match widening {
            Widening::H79 => sys::ppl_Polyhedron_limited_H79_extrapolation_assign,
            Widening::Bhrz03 => sys::ppl_Polyhedron_limited_BHRZ03_extrapolation_assign,
        };
        with_library(|library| {
            // SAFETY: all objects are live, and `larger` contains `older`.
            library.check(unsafe { extrapolate(larger.pointer, older.pointer, library.constraints(limits)?.get()) })
        })?;
        Ok(larger)
    }

    pub fn maximize(&self, expr: &LinearExpr) -> Result<Optimum> {
        check_fits(expr.dimension(), self.dimension()?)?;
        if self.is_empty()? {
            return Ok(Optimum::Infeasible);
        }
        // SAFETY: the polyhedron is live and not empty.
        with_library(|library| unsafe { library.maximum(self.pointer, sys::ppl_Polyhedron_maximize, expr) })
    }
}
