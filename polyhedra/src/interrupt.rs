//! Stopping a long operation of the kernel from within the thread that runs it.

use std::cell::{Cell, RefCell};
use std::error::Error;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::rc::Rc;

/// The work between two polls, in steps of about a nanosecond each.
const POLL_INTERVAL: usize = 1 << 17;

type Poll = Rc<dyn Fn() -> bool>;

thread_local! {
    static POLL: RefCell<Option<Poll>> = const { RefCell::new(None) };
    static WORK_LEFT: Cell<usize> = const { Cell::new(POLL_INTERVAL) };
}

/// The work of [`interruptible`] was stopped before it had a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Interrupted;

impl fmt::Display for Interrupted {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("an operation on polyhedra was interrupted")
    }
}

impl Error for Interrupted {}

/// Runs `work`, and abandons it when `should_stop` returns true during a long operation on a [`Poly`](crate::Poly).
///
/// ```
/// use nnc_polyhedra::{Poly, Polyhedron, Variable, interruptible};
/// use std::time::{Duration, Instant};
///
/// let sides: Vec<_> = (0..40).flat_map(|v| [Variable(v).at_least(0), Variable(v).at_most(1)]).collect();
/// let cube = Poly::from_constraints(40, &sides);
/// let deadline = Instant::now() + Duration::from_millis(10);
/// assert!(interruptible(move || Instant::now() > deadline, || cube.generators().len()).is_err());
/// assert!(cube.entails(&Variable(7).at_most(2)));
/// ```
///
/// - Conversions, eliminations and linear programs call `should_stop` after each millisecond of work or sooner.
///   Small operations never call it, so a loop over many of those must check for itself. It must not use polyhedra.
/// - It applies to this thread alone, and where calls nest only the innermost is asked.
/// - `work` is left by unwinding, without a message. Every polyhedron stays valid, but a value of the caller's that
///   `work` was changing may be half changed, and a mutex that it held is poisoned.
/// - With `panic = "abort"` nothing is interrupted.
///
/// # Errors
/// If it was abandoned.
pub fn interruptible<T>(should_stop: impl Fn() -> bool + 'static, work: impl FnOnce() -> T) -> Result<T, Interrupted> {
    let outer = POLL.replace(Some(Rc::new(should_stop)));
    let result = catch_unwind(AssertUnwindSafe(work));
    POLL.set(outer);
    result.map_err(|payload| if payload.is::<Interrupted>() { Interrupted } else { resume_unwind(payload) })
}

/// Accounts for work, and may unwind. The caller's scratch state must not outlive the operation.
#[inline]
pub(crate) fn spend(work: usize) {
    match WORK_LEFT.get().checked_sub(work) {
        Some(left) => WORK_LEFT.set(left),
        None => poll(),
    }
}

#[cold]
fn poll() {
    WORK_LEFT.set(POLL_INTERVAL);
    let should_stop = POLL.with_borrow(Clone::clone);
    if cfg!(panic = "unwind") && !std::thread::panicking() && should_stop.is_some_and(|should_stop| should_stop()) {
        resume_unwind(Box::new(Interrupted));
    }
}
