//! What starting PPL must leave alone. It starts once in a process, so this binary has a single test.

use std::hint::black_box;
use std::{mem, ptr, thread};

use ppl_polyhedra::{NncPolyhedron, Polyhedron, Variable, ppl_version};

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
    let nearest = [1.0 / 3.0, 0.3].map(f64::to_bits);
    assert_eq!(roundings(), nearest, "linking alone changed the rounding mode");
    assert!(ppl_version().starts_with("1."));
    assert_eq!(swap_sigprof(Some(profiler)).0, libc::SIG_DFL, "linking alone took the signal");
    let installed = swap_sigprof(None);

    assert!(!NncPolyhedron::from_constraints(1, &[Variable(0).greater_than(0)]).is_empty());

    assert_eq!(roundings(), nearest);
    assert_eq!(thread::spawn(roundings).join().unwrap(), nearest);
    assert_eq!(swap_sigprof(None), installed);
}
