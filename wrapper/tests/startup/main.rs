//! Each order in which this crate and a host can start PPL. It starts once in a process, so each test runs in its own.

#[path = "../../examples/host.rs"]
mod host;

use std::ffi::{c_char, c_int};
use std::hint::black_box;
use std::process::Command;
use std::{env, mem, ptr, thread};

use ppl_polyhedra::raw::{self, sys};
use ppl_polyhedra::{Direct, Error, Nnc, NncPolyhedron, Polyhedron, Variable, ppl_version};

/// Runs the calling test again in a new process, and there runs `check`.
fn in_own_process(check: fn()) {
    if env::var_os("PPL_STARTUP_CHILD").is_some() {
        return check();
    }
    let test = thread::current().name().expect("a test runs on a thread of its name").to_owned();
    let child = Command::new(env::current_exe().unwrap())
        .args(["--exact", &test])
        .env("PPL_STARTUP_CHILD", "1")
        .output()
        .unwrap();
    let report = String::from_utf8_lossy(&child.stdout);
    assert!(child.status.success() && report.contains("1 passed"), "{}: {report}", child.status);
}

extern "C" fn ignore_error(_: sys::ppl_enum_error_code, _: *const c_char) {}

/// The message of an error that PPL itself finds.
fn message_of_an_error() -> String {
    let [line, plane] = [1, 2].map(|dimension| Direct::<Nnc>::from_constraints(dimension, &[]).unwrap());
    match line.contains(&plane) {
        Err(Error::Ppl { code: sys::PPL_ERROR_INVALID_ARGUMENT, message }) => message,
        other => panic!("{other:?}"),
    }
}

/// The status of a conversion that would take minutes, under a timeout of a hundredth of a second.
fn status_under_timeout() -> c_int {
    let sides: Vec<_> = (0..24).flat_map(|at| [Variable(at).at_least(0), Variable(at).at_most(1)]).collect();
    let cube = Direct::<Nnc>::from_constraints(24, &sides).unwrap();
    // SAFETY: no other thread uses PPL, and the interrupted operand is only deleted afterwards.
    unsafe {
        assert_eq!(sys::ppl_set_timeout(1), 0);
        let status = sys::ppl_Polyhedron_is_bounded(cube.handle());
        assert_eq!(sys::ppl_reset_timeout(), 0);
        status
    }
}

extern "C" fn profiler(_: libc::c_int) {}

/// Both results change when rounding is upward.
fn roundings() -> [u64; 2] {
    [black_box(1.0f64) / black_box(3.0), black_box("0.3").parse().unwrap()].map(f64::to_bits)
}

/// Returns the handler of `SIGPROF` and whether it restarts system calls, then installs `new` if given.
fn swap_sigprof(new: Option<extern "C" fn(libc::c_int)>) -> (libc::sighandler_t, bool) {
    // SAFETY: zeros are a valid `sigaction`, both pointers are live or null, and the handler does nothing.
    unsafe {
        let (mut old, mut action): (libc::sigaction, libc::sigaction) = (mem::zeroed(), mem::zeroed());
        action.sa_sigaction = new.map_or(libc::SIG_DFL, |handler| handler as libc::sighandler_t);
        action.sa_flags = libc::SA_RESTART;
        assert_eq!(libc::sigaction(libc::SIGPROF, if new.is_some() { &action } else { ptr::null() }, &mut old), 0);
        (old.sa_sigaction, old.sa_flags & libc::SA_RESTART != 0)
    }
}

#[test]
fn starting_ppl_keeps_the_rounding_mode_and_the_profiler_signal() {
    in_own_process(|| {
        let nearest = [1.0 / 3.0, 0.3].map(f64::to_bits);
        assert_eq!(roundings(), nearest, "linking alone changed the rounding mode");
        assert!(ppl_version().starts_with("1."));
        assert_eq!(swap_sigprof(Some(profiler)).0, libc::SIG_DFL, "linking alone took the signal");
        let installed = swap_sigprof(None);

        assert!(!NncPolyhedron::from_constraints(1, &[Variable(0).greater_than(0)]).is_empty());

        assert_eq!(roundings(), nearest);
        assert_eq!(thread::spawn(roundings).join().unwrap(), nearest);
        assert_eq!(swap_sigprof(None), installed);
    });
}

#[test]
fn a_host_that_came_first_keeps_its_rounding_and_its_timeouts() {
    in_own_process(|| {
        // SAFETY: nothing else uses PPL, and only `roundings` computes with floating point.
        unsafe { assert_eq!((sys::ppl_initialize(), sys::ppl_set_error_handler(Some(ignore_error))), (0, 0)) };
        let before = (roundings(), swap_sigprof(None));
        assert_eq!(message_of_an_error(), "an argument is invalid");
        assert_eq!((roundings(), swap_sigprof(None)), before);
        assert_eq!(status_under_timeout(), sys::PPL_TIMEOUT_EXCEPTION);
    });
}

#[test]
fn a_host_that_came_first_keeps_its_error_handler_and_exchanges_polyhedra() {
    in_own_process(|| host::main().unwrap());
}

#[test]
fn a_host_that_comes_second_gets_ppl_whole() {
    in_own_process(|| {
        assert!(message_of_an_error().contains("contains"));
        // SAFETY: nothing else uses `SIGPROF`, and only `roundings` computes with floating point.
        raw::with_lock(|ppl| unsafe {
            ppl.hand_over()?;
            let handed = roundings();
            ppl.check(sys::ppl_set_rounding_for_PPL())?;
            assert_eq!(handed, roundings());
            ppl.check(sys::ppl_set_error_handler(Some(ignore_error)))
        })
        .unwrap();
        assert_eq!(message_of_an_error(), "an argument is invalid");
        assert_eq!(status_under_timeout(), sys::PPL_TIMEOUT_EXCEPTION);
        assert!(!NncPolyhedron::from_constraints(1, &[Variable(0).greater_than(0)]).is_empty());
    });
}

#[test]
fn a_timeout_on_an_object_of_the_users_harms_only_that() {
    in_own_process(|| {
        let sides: Vec<_> = (0..24).flat_map(|at| [Variable(at).at_least(0), Variable(at).at_most(1)]).collect();
        let before: NncPolyhedron = "x0 > 0".parse().unwrap();
        // SAFETY: the lock is held, the timeout is reset within it, and the interrupted operand is only deleted afterwards.
        let result = raw::with_lock(|ppl| unsafe {
            let mut cube = ptr::null_mut();
            ppl.check(sys::ppl_new_C_Polyhedron_from_Constraint_System(&mut cube, ppl.constraints(&sides)?.get()))?;
            ppl.check(sys::ppl_set_deterministic_timeout(1000, 0))?;
            let status = sys::ppl_Polyhedron_is_bounded(cube);
            sys::ppl_reset_deterministic_timeout();
            sys::ppl_delete_Polyhedron(cube);
            ppl.check(status)
        });
        assert!(matches!(result, Err(Error::Ppl { code: sys::PPL_TIMEOUT_EXCEPTION, .. })), "{result:?}");
        assert_eq!(before.to_string(), "x0 > 0");
    });
}

#[test]
fn the_lock_lends_our_conversions_both_ways() {
    let (large, x) = (ppl_polyhedra::BigInt::from(-7) << 100, Variable(1));
    // SAFETY: each object lives while it is read.
    let read = raw::with_lock(|ppl| unsafe {
        let (expr, scale) = ppl.expression(&(x / 2 + 1))?;
        let number = ppl.read_coefficient(ppl.coefficient(&large)?.get())?;
        Ok((
            number,
            ppl.read_expression(expr.get())?,
            scale,
            ppl.read_constraints(ppl.constraints(&[x.at_most(3)])?.get())?,
        ))
    });
    assert_eq!(read, Ok((large, x + 2, 2.into(), vec![x.at_most(3)])));
}

unsafe extern "C" {
    /// What `Variable::set_output_function` of PPL's C++ interface sets.
    #[link_name = "_ZN23Parma_Polyhedra_Library8Variable23current_output_functionE"]
    static mut PRINTER: usize;
}

#[test]
fn a_host_in_cpp_keeps_its_variable_printer() {
    in_own_process(|| {
        let own = profiler as extern "C" fn(c_int) as usize;
        // SAFETY: no other thread uses PPL, and nothing prints a variable through it.
        let kept = unsafe {
            PRINTER = own;
            assert!(!NncPolyhedron::from_constraints(1, &[Variable(0).greater_than(0)]).is_empty());
            PRINTER
        };
        assert_eq!(kept, own);
    });
}
