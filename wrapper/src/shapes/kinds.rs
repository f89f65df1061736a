//! PPL's functions for each domain that is no polyhedron.

use std::ffi::c_int;

use libppl_sys as sys;

use crate::rows::Maximum;

type Expression = sys::ppl_const_Linear_Expression_t;
type Assignment<T> = unsafe extern "C" fn(*mut T, usize, Expression, sys::ppl_const_Coefficient_t) -> c_int;
pub type Combination<T> = unsafe extern "C" fn(*mut T, *const T) -> c_int;

/// They all work on objects of one type.
pub struct Functions<T> {
    pub new: unsafe extern "C" fn(*mut *mut T, usize, c_int) -> c_int,
    pub copy: unsafe extern "C" fn(*mut *mut T, *const T) -> c_int,
    pub delete: unsafe extern "C" fn(*const T) -> c_int,
    pub around: unsafe extern "C" fn(*mut *mut T, sys::ppl_const_Polyhedron_t) -> c_int,
    pub to_polyhedron: unsafe extern "C" fn(*mut sys::ppl_Polyhedron_t, *const T) -> c_int,
    pub is_empty: unsafe extern "C" fn(*const T) -> c_int,
    pub contains: unsafe extern "C" fn(*const T, *const T) -> c_int,
    pub maximize: Maximum<T>,
    pub refine: unsafe extern "C" fn(*mut T, sys::ppl_const_Constraint_t) -> c_int,
    pub meet: Combination<T>,
    pub join: Combination<T>,
    pub widen: Combination<T>,
    pub forget: unsafe extern "C" fn(*mut T, usize) -> c_int,
    pub add_dimensions: unsafe extern "C" fn(*mut T, usize) -> c_int,
    pub keep_dimensions: unsafe extern "C" fn(*mut T, usize) -> c_int,
    pub image: Assignment<T>,
    pub preimage: Assignment<T>,
}

/// It cannot be named outside the crate, so nobody can give other functions.
pub trait Sealed: 'static {
    type Object;
    const FUNCTIONS: Functions<Self::Object>;
}

/// Which of PPL's domains a [`Shape`](super::Shape) belongs to.
pub trait Kind: Sealed {}

macro_rules! kinds {
    ($($(#[$about:meta])* $kind:ident = $name:ident;)*) => {pastey::paste! {$(
        $(#[$about])*
        #[derive(Clone, Copy, Debug)]
        pub enum $kind {}

        impl Kind for $kind {}

        impl Sealed for $kind {
            type Object = sys::[<ppl_ $name _tag>];
            const FUNCTIONS: Functions<Self::Object> = Functions {
                new: sys::[<ppl_new_ $name _from_space_dimension>],
                copy: sys::[<ppl_new_ $name _from_ $name>],
                delete: sys::[<ppl_delete_ $name>],
                around: sys::[<ppl_new_ $name _from_NNC_Polyhedron>],
                to_polyhedron: sys::[<ppl_new_NNC_Polyhedron_from_ $name>],
                is_empty: sys::[<ppl_ $name _is_empty>],
                contains: sys::[<ppl_ $name _contains_ $name>],
                maximize: sys::[<ppl_ $name _maximize>],
                refine: sys::[<ppl_ $name _refine_with_constraint>],
                meet: sys::[<ppl_ $name _intersection_assign>],
                join: sys::[<ppl_ $name _upper_bound_assign>],
                widen: sys::[<ppl_ $name _widening_assign>],
                forget: sys::[<ppl_ $name _unconstrain_space_dimension>],
                add_dimensions: sys::[<ppl_ $name _add_space_dimensions_and_embed>],
                keep_dimensions: sys::[<ppl_ $name _remove_higher_space_dimensions>],
                image: sys::[<ppl_ $name _affine_image>],
                preimage: sys::[<ppl_ $name _affine_preimage>],
            };
        }
    )*}};
}

kinds! {
    /// The kind of a [`RationalBox`](crate::RationalBox).
    Intervals = Rational_Box;
    /// The kind of [`BoundedDifferences`](crate::BoundedDifferences).
    Differences = BD_Shape_mpq_class;
    /// The kind of an [`Octagon`](crate::Octagon).
    Octagonal = Octagonal_Shape_mpq_class;
    /// The kind of a [`Grid`](crate::Grid).
    Congruences = Grid;
}
