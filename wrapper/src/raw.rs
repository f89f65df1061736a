//! Calling PPL's C interface beside the safe API, under the same lock.
//!
//! ```
//! use ppl_polyhedra::raw::{self, sys};
//! use ppl_polyhedra::{ClosedPolyhedron, Error};
//!
//! let triangle: ClosedPolyhedron = "x0 >= 0 & x1 >= 0 & x0 + 2*x1 <= 4".parse().unwrap();
//! let around: ClosedPolyhedron = raw::with_lock(|ppl| {
//!     let (mut rational_box, mut result) = (std::ptr::null_mut(), std::ptr::null_mut());
//!     // SAFETY: the lock is held, the lent handle is only read, and `result` is a closed polyhedron that nothing else owns.
//!     unsafe {
//!         ppl.check(sys::ppl_new_Rational_Box_from_C_Polyhedron(&mut rational_box, ppl.handle(&triangle)?))?;
//!         let status = sys::ppl_new_C_Polyhedron_from_Rational_Box(&mut result, rational_box);
//!         sys::ppl_delete_Rational_Box(rational_box);
//!         ppl.check(status)?;
//!         ppl.adopt(result)
//!     }
//! })?;
//! assert_eq!(around, "0 <= x0 <= 4 & 0 <= x1 <= 2".parse().unwrap());
//! # Ok::<(), Error>(())
//! ```
//!
//! # The safety contract
//!
//! 1. Call [`sys`] only inside [`with_lock`], or while no other thread uses PPL. That holds for a C or C++ host too.
//! 2. A lent handle is shared by every clone of its polyhedron. Pass it only where PPL takes a const handle, never delete
//!    it, and use it only while the polyhedron lives. To change one, copy it in PPL and [`adopt`](Lock::adopt) the copy.
//! 3. Rows that PPL lends from a handle are valid until the next call on that polyhedron, through either API.
//! 4. PPL has one handle type for both topologies and does not check it. A handle of a `C_Polyhedron` belongs to a
//!    [`ClosedPolyhedron`](crate::ClosedPolyhedron), and that of an `NNC_Polyhedron` to an [`NncPolyhedron`](crate::NncPolyhedron).
//! 5. An interrupted call corrupts its operands, const ones too. Use no lent handle and no safe method while a timeout is
//!    set, and reset it before the lock is released. Then it harms only your own operands. If one expires in a safe
//!    method, every later call returns that error.
//! 6. Never call `ppl_finalize` while this crate may still be used, be it only to drop a polyhedron.
//!
//! # Beside a host that uses PPL
//!
//! | Who starts PPL | What happens | What the host does |
//! |---|---|---|
//! | The host, with `ppl_initialize` | Its rounding mode, error handler, variable printer and `SIGPROF` action stay as they are | Nothing |
//! | This crate | Rounding, `SIGPROF` and the variable printer of a C++ host stay as they were before PPL started | Calls [`Lock::hand_over`] in place of `ppl_initialize` |
//!
//! Once the host has installed an error handler, that handler hears of this crate's errors too. They still come back
//! as [`Error`](crate::Error) values, with a general message in place of PPL's.

use std::ffi::c_int;

pub use libppl_sys as sys;

use crate::error::check_dimension;
pub use crate::library::Temporary;
use crate::library::{Library, lending_library};
use crate::rows::common_scale;
use crate::{BigInt, Constraint, Direct, Generator, LinearExpr, PplPolyhedron, Result, Topology};

macro_rules! reading {
    ($($name:ident($handle:ident) -> $value:ty;)*) => {$(
        /// Copies an object of PPL's.
        ///
        /// # Safety
        /// The handle is live. If PPL has lent it, its owner has not been touched since.
        pub unsafe fn $name(&self, handle: sys::$handle) -> Result<$value> {
            // SAFETY: the caller vouches for the handle.
            unsafe { self.0.$name(handle) }
        }
    )*};
}

/// Proof that PPL has started, and that this thread holds the lock on it.
///
/// # Errors
/// Each method returns PPL's errors as values.
pub struct Lock<'a>(&'a Library);

/// Starts PPL if need be, and runs `work` while no other thread can use it through this crate.
///
/// `work` may use and drop polyhedra, and may call this again. It must not wait for another thread that does.
///
/// # Errors
/// Those of `work`, or an earlier one that has made PPL unusable.
pub fn with_lock<T>(work: impl FnOnce(&Lock<'_>) -> Result<T>) -> Result<T> {
    lending_library(|library| work(&Lock(library)))
}

#[expect(clippy::missing_errors_doc, reason = "the type says it for all")]
impl Lock<'_> {
    /// Turns a negative result of a function of [`sys`] into an error.
    pub fn check(&self, status: c_int) -> Result<c_int> {
        self.0.check(status)
    }

    /// Lends PPL's own object, without a copy. It is valid while the polyhedron lives.
    pub fn handle<T: Topology>(&self, polyhedron: &PplPolyhedron<T>) -> Result<sys::ppl_const_Polyhedron_t> {
        polyhedron.object().map(Direct::handle)
    }

    /// A number as PPL takes it.
    pub fn coefficient(&self, value: &BigInt) -> Result<Temporary<'_, sys::ppl_Coefficient_tag>> {
        let loaded = self.0.load(value)?;
        // SAFETY: the constructor is paired with its destructor, and copies the live coefficient.
        unsafe {
            self.0.create(|out| sys::ppl_new_Coefficient_from_Coefficient(out, loaded), sys::ppl_delete_Coefficient)
        }
    }

    /// An expression times the least positive number that makes its coefficients whole, and that number.
    pub fn expression(&self, expr: &LinearExpr) -> Result<(Temporary<'_, sys::ppl_Linear_Expression_tag>, BigInt)> {
        check_dimension(expr.dimension())?;
        let scale = common_scale(&[expr]);
        Ok((self.0.scaled(expr, &scale)?, scale))
    }

    /// A constraint as PPL takes it.
    pub fn constraint(&self, constraint: &Constraint) -> Result<Temporary<'_, sys::ppl_Constraint_tag>> {
        self.0.constraint(constraint)
    }

    /// A system of constraints.
    pub fn constraints(&self, constraints: &[Constraint]) -> Result<Temporary<'_, sys::ppl_Constraint_System_tag>> {
        self.0.constraints(constraints)
    }

    /// A generator, which must not be a zero direction.
    pub fn generator(&self, generator: &Generator) -> Result<Temporary<'_, sys::ppl_Generator_tag>> {
        self.0.generator(generator)
    }

    reading! {
        read_coefficient(ppl_const_Coefficient_t) -> BigInt;
        read_expression(ppl_const_Linear_Expression_t) -> LinearExpr;
        read_generator(ppl_const_Generator_t) -> Generator;
        read_constraints(ppl_const_Constraint_System_t) -> Vec<Constraint>;
        read_generators(ppl_const_Generator_System_t) -> Vec<Generator>;
    }

    /// Takes over a polyhedron, which is deleted with the last clone of the result, or at once on an error.
    ///
    /// # Safety
    /// The handle is live, uncorrupted and of topology `T`. The caller owns it, and never uses it again.
    pub unsafe fn adopt<T: Topology>(&self, handle: sys::ppl_Polyhedron_t) -> Result<PplPolyhedron<T>> {
        // SAFETY: the caller vouches for the handle.
        PplPolyhedron::try_from_object(unsafe { Direct::adopt(handle) })
    }

    /// Copies a polyhedron that stays the caller's.
    ///
    /// # Safety
    /// The handle is live, uncorrupted and of topology `T`.
    pub unsafe fn copy<T: Topology>(&self, handle: sys::ppl_const_Polyhedron_t) -> Result<PplPolyhedron<T>> {
        // SAFETY: the caller vouches for the handle.
        PplPolyhedron::try_from_object(unsafe { Direct::copy_of(handle) }?)
    }

    /// Leaves PPL as `ppl_initialize` would have: `SIGPROF` drives its timeouts, and this thread rounds upward, as its
    /// floating-point domains need. It can be called whoever started PPL, and again on each thread that needs the rounding.
    ///
    /// # Safety
    /// Nothing else in the process relies on its own `SIGPROF` action. Rust assumes rounding to nearest, so no
    /// floating-point code that relies on it may run on this thread until `ppl_restore_pre_PPL_rounding` is called.
    /// This crate's results are exact in any rounding mode.
    pub unsafe fn hand_over(&self) -> Result<()> {
        // SAFETY: the lock is held, and the caller accepts the effects on the process.
        self.check(unsafe { sys::ppl_shim_hand_over() }).map(drop)
    }
}
