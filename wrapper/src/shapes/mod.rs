//! Boxes, bounded differences, octagons and grids, which all have the methods of [`Domain`].

mod grid;
mod kinds;

use std::ffi::c_int;
use std::sync::Arc;
use std::{fmt, ptr};

use nnc_polyhedra::{Constraint, LinearExpr, Optimum, order_of_sets};

pub use self::grid::Congruence;
use self::kinds::Combination;
pub use self::kinds::{Congruences, Differences, Intervals, Kind, Octagonal};
use crate::backend::or_panic;
use crate::error::{check_dimension, check_fits, check_same_space, check_variable};
use crate::library::{Library, Owned, with_library};
use crate::rows::common_scale;
use crate::{Direct, Domain, NncPolyhedron, Result};

/// An interval for each variable. Its ends may be open.
pub type RationalBox = Shape<Intervals>;

/// Closed bounds on each variable and on the difference of each two.
pub type BoundedDifferences = Shape<Differences>;

/// Closed bounds on each variable, and on the sum and the difference of each two.
pub type Octagon = Shape<Octagonal>;

/// The points that satisfy some [congruences](Congruence) and equations.
pub type Grid = Shape<Congruences>;

/// An immutable set of one of PPL's other domains. A clone shares the value, and `==` and `<=` compare sets.
pub struct Shape<K: Kind> {
    dimension: usize,
    object: Arc<Owned<K::Object>>,
}

impl<K: Kind> Shape<K> {
    /// # Safety
    /// When `new` succeeds, it has stored a fresh object of this kind and dimension.
    unsafe fn create(dimension: usize, new: impl FnOnce(*mut *mut K::Object) -> c_int) -> Result<Self> {
        // SAFETY: the caller vouches for the object, and the destructor is that of its kind.
        Ok(Self { dimension, object: unsafe { Owned::create(new, K::FUNCTIONS.delete) }?.into() })
    }

    fn new(dimension: usize, is_empty: bool) -> Result<Self> {
        check_dimension(dimension)?;
        // SAFETY: this is the kind's constructor, which `create` calls under the lock.
        unsafe { Self::create(dimension, |out| (K::FUNCTIONS.new)(out, dimension, is_empty.into())) }
    }

    /// The result of a change to a copy. `change` runs under the lock, and gets a live object that is not empty.
    fn changed(&self, change: impl FnOnce(&Library, *mut K::Object) -> Result<()>) -> Result<Self> {
        // Some of PPL's operations go wrong on a set that it has not yet found empty.
        if self.try_is_empty()? {
            return Ok(self.clone());
        }
        // SAFETY: this is the kind's constructor, and the original is live.
        let copy = unsafe { Self::create(self.dimension, |out| (K::FUNCTIONS.copy)(out, self.object.get())) }?;
        with_library(|library| change(library, copy.object.get())).map(|()| copy)
    }

    fn combined(&self, other: &Self, combine: Combination<K::Object>) -> Result<Self> {
        check_same_space(self.dimension, other.dimension)?;
        other.try_is_empty()?;
        // SAFETY: both objects are live, and the caller has met what the function asks of them.
        self.changed(|library, own| library.check(unsafe { combine(own, other.object.get()) }).map(drop))
    }

    fn assigned(&self, variable: usize, value: &LinearExpr, is_forward: bool) -> Result<Self> {
        check_variable(variable, self.dimension)?;
        check_fits(value.dimension(), self.dimension)?;
        let (assign, scale) =
            (if is_forward { K::FUNCTIONS.image } else { K::FUNCTIONS.preimage }, common_scale(&[value]));
        self.changed(|library, own| {
            let value = library.scaled(value, &scale)?;
            // SAFETY: all objects are live.
            library.check(unsafe { assign(own, variable, value.get(), library.load(&scale)?) }).map(drop)
        })
    }
}

impl<K: Kind> Domain for Shape<K> {
    fn try_universe(dimension: usize) -> Result<Self> {
        Self::new(dimension, false)
    }

    fn try_empty(dimension: usize) -> Result<Self> {
        Self::new(dimension, true)
    }

    fn try_around(polyhedron: &NncPolyhedron) -> Result<Self> {
        if polyhedron.try_is_empty()? {
            return Self::try_empty(polyhedron.dimension());
        }
        let handle = polyhedron.operand()?.handle();
        // SAFETY: this is the kind's constructor, and the handle is that of a live polyhedron of this topology.
        unsafe { Self::create(polyhedron.dimension(), |out| (K::FUNCTIONS.around)(out, handle)) }
    }

    fn try_to_polyhedron(&self) -> Result<NncPolyhedron> {
        if self.try_is_empty()? {
            return NncPolyhedron::try_empty(self.dimension);
        }
        // SAFETY: the object is live, and the constructor gives a fresh polyhedron that need not be closed.
        NncPolyhedron::try_from_object(with_library(|library| unsafe {
            let mut polyhedron = ptr::null_mut();
            library.check((K::FUNCTIONS.to_polyhedron)(&mut polyhedron, self.object.get()))?;
            Ok(Direct::adopt(polyhedron))
        })?)
    }

    fn dimension(&self) -> usize {
        self.dimension
    }

    fn try_is_empty(&self) -> Result<bool> {
        // SAFETY: the object is live.
        with_library(|library| Ok(library.check(unsafe { (K::FUNCTIONS.is_empty)(self.object.get()) })? > 0))
    }

    fn try_contains(&self, other: &Self) -> Result<bool> {
        check_same_space(self.dimension, other.dimension)?;
        if other.try_is_empty()? || self.try_is_empty()? {
            return other.try_is_empty();
        }
        with_library(|library| {
            // SAFETY: both objects are live.
            Ok(library.check(unsafe { (K::FUNCTIONS.contains)(self.object.get(), other.object.get()) })? > 0)
        })
    }

    fn try_maximize(&self, expr: &LinearExpr) -> Result<Optimum> {
        check_fits(expr.dimension(), self.dimension)?;
        if self.try_is_empty()? {
            return Ok(Optimum::Infeasible);
        }
        // SAFETY: the object is live and not empty, and the function is that of its kind.
        with_library(|library| unsafe { library.maximum(self.object.get(), K::FUNCTIONS.maximize, expr) })
    }

    fn try_assume(&self, constraints: &[Constraint]) -> Result<Self> {
        constraints.iter().try_for_each(|row| check_fits(row.dimension(), self.dimension))?;
        if constraints.iter().any(|row| row.truth() == Some(false)) {
            return Self::try_empty(self.dimension);
        }
        self.changed(|library, own| {
            constraints.iter().filter(|row| row.truth().is_none()).try_for_each(|row| {
                let row = library.constraint(row)?;
                // SAFETY: both objects are live, and PPL copies what it needs of the row.
                library.check(unsafe { (K::FUNCTIONS.refine)(own, row.get()) }).map(drop)
            })
        })
    }

    fn try_meet(&self, other: &Self) -> Result<Self> {
        self.combined(other, K::FUNCTIONS.meet)
    }

    fn try_join(&self, other: &Self) -> Result<Self> {
        check_same_space(self.dimension, other.dimension)?;
        if self.try_is_empty()? { Ok(other.clone()) } else { self.combined(other, K::FUNCTIONS.join) }
    }

    fn try_forget(&self, variables: &[usize]) -> Result<Self> {
        variables.iter().try_for_each(|&variable| check_variable(variable, self.dimension))?;
        self.changed(|library, own| {
            // SAFETY: the object is live.
            variables
                .iter()
                .try_for_each(|&variable| library.check(unsafe { (K::FUNCTIONS.forget)(own, variable) }).map(drop))
        })
    }

    fn try_resize(&self, dimension: usize) -> Result<Self> {
        check_dimension(dimension)?;
        if self.try_is_empty()? {
            return Self::try_empty(dimension);
        }
        let (resize, count) = match dimension.checked_sub(self.dimension) {
            Some(more) => (K::FUNCTIONS.add_dimensions, more),
            None => (K::FUNCTIONS.keep_dimensions, dimension),
        };
        // SAFETY: the object is live.
        let resized = self.changed(|library, own| library.check(unsafe { resize(own, count) }).map(drop))?;
        Ok(Self { dimension, ..resized })
    }

    fn try_affine_image(&self, variable: usize, value: &LinearExpr) -> Result<Self> {
        self.assigned(variable, value, true)
    }

    fn try_affine_preimage(&self, variable: usize, value: &LinearExpr) -> Result<Self> {
        self.assigned(variable, value, false)
    }

    fn try_widening(&self, newer: &Self) -> Result<Self> {
        // PPL does not check that the receiver contains the other operand.
        self.try_join(newer)?.combined(self, K::FUNCTIONS.widen)
    }
}

impl<K: Kind> Clone for Shape<K> {
    fn clone(&self) -> Self {
        Self { dimension: self.dimension, object: self.object.clone() }
    }
}

impl<K: Kind> PartialEq for Shape<K> {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(std::cmp::Ordering::Equal)
    }
}

impl<K: Kind> Eq for Shape<K> {}

impl<K: Kind> PartialOrd for Shape<K> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        (self.dimension == other.dimension).then(|| order_of_sets(self, other, |a, b| or_panic(a.try_contains(b))))?
    }
}

macro_rules! shown_as_polyhedra {
    ($($shape:ty),*) => {$(
        impl fmt::Display for $shape {
            fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                match self.try_to_polyhedron() {
                    Ok(polyhedron) => polyhedron.fmt(out),
                    Err(error) => write!(out, "<{error}>"),
                }
            }
        }
    )*};
}

shown_as_polyhedra!(RationalBox, BoundedDifferences, Octagon);

impl<K: Kind> fmt::Debug for Shape<K>
where
    Self: fmt::Display,
{
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{{{self}}} in dimension {}", self.dimension)
    }
}
