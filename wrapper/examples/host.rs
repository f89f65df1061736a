//! A program that starts PPL itself, works with octagons over doubles, and passes a polyhedron to this crate and back.

use std::ffi::{c_char, c_int};
use std::ptr;
use std::sync::atomic::{AtomicI32, Ordering};

use ppl_polyhedra::raw::{self, sys};
use ppl_polyhedra::{ClosedPolyhedron, Error, Variable};

unsafe extern "C" {
    safe fn fegetround() -> c_int;
}

static LAST_CODE: AtomicI32 = AtomicI32::new(0);

extern "C" fn handler(code: sys::ppl_enum_error_code, _: *const c_char) {
    LAST_CODE.store(code, Ordering::Relaxed);
}

pub fn main() -> Result<(), Error> {
    let nearest = fegetround();
    // SAFETY: nothing else uses PPL yet, and no floating-point code runs here while PPL's rounding is in force.
    unsafe {
        assert_eq!(sys::ppl_initialize(), 0);
        assert_eq!(sys::ppl_set_error_handler(Some(handler)), 0);
    }
    let rounding = fegetround();

    let triangle: ClosedPolyhedron = "x0 >= 0 & x1 >= 0 & 3*x0 + 6*x1 <= 1".parse()?;
    // SAFETY: the lock is held, the lent handle is only read, and each object of the host's is deleted or adopted once.
    let octagon: ClosedPolyhedron = raw::with_lock(|ppl| unsafe {
        let (mut octagon, mut polyhedron) = (ptr::null_mut(), ptr::null_mut());
        ppl.check(sys::ppl_new_Octagonal_Shape_double_from_C_Polyhedron(&mut octagon, ppl.handle(&triangle)?))?;
        ppl.check(sys::ppl_new_C_Polyhedron_from_Octagonal_Shape_double(&mut polyhedron, octagon))?;

        // An error reaches the host's handler, and comes back as a value too.
        let refused = ppl.check(sys::ppl_Octagonal_Shape_double_unconstrain_space_dimension(octagon, 7));
        assert!(matches!(refused, Err(Error::Ppl { code: sys::PPL_ERROR_INVALID_ARGUMENT, .. })));
        assert_eq!(LAST_CODE.load(Ordering::Relaxed), sys::PPL_ERROR_INVALID_ARGUMENT);

        ppl.check(sys::ppl_delete_Octagonal_Shape_double(octagon))?;
        ppl.adopt(polyhedron)
    })?;
    assert!(octagon.try_entails(&(2 * Variable(0)).at_most(1))?);
    println!("{octagon}\ncontains the triangle: {}", octagon >= triangle);

    assert_eq!(fegetround(), rounding);
    // SAFETY: no other thread uses PPL.
    assert_eq!(unsafe { sys::ppl_restore_pre_PPL_rounding() }, 0);
    assert_eq!(fegetround(), nearest);
    Ok(())
}
