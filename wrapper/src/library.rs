//! The one way into PPL: a global lock, start-up on first use, and checked results.

use std::cell::Cell;
use std::ffi::{CStr, c_int};
use std::marker::PhantomData;
use std::ptr;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use libppl_sys as sys;

use crate::{Error, Result};

/// Proof that PPL has started and that this thread alone may call it. It is only ever lent to a closure.
pub(crate) struct Library {
    /// Every coefficient passes through this one object, which lives as long as the process.
    pub(crate) scratch: sys::ppl_Coefficient_t,
}

/// What outlasts one hold of the lock.
struct State {
    library: OnceLock<Library>,
    /// An error that may have corrupted any polyhedron.
    fatal: OnceLock<Error>,
}

// SAFETY: PPL has no thread-local state, and the pointer is used only under the lock.
unsafe impl Sync for State {}

static STATE: State = State::new();
static LOCK: Mutex<()> = Mutex::new(());

thread_local!(static HOLDS_LOCK: Cell<bool> = const { Cell::new(false) });

/// The outermost hold of the lock on this thread.
struct Hold {
    _guard: MutexGuard<'static, ()>,
}

impl Drop for Hold {
    fn drop(&mut self) {
        HOLDS_LOCK.set(false);
    }
}

/// Runs `work` under the lock, which this thread may hold already.
fn exclusively<T>(work: impl FnOnce() -> T) -> T {
    // Rust code can panic only between two calls into PPL, so a poisoned lock still guards a consistent library.
    let lock = || Hold { _guard: LOCK.lock().unwrap_or_else(PoisonError::into_inner) };
    let _hold = (!HOLDS_LOCK.replace(true)).then(lock);
    work()
}

pub(crate) fn with_library<T>(work: impl FnOnce(&Library) -> Result<T>) -> Result<T> {
    exclusively(|| STATE.run(work))
}

/// The same for a user's calls. A timeout of theirs has had only objects of their own as operands.
pub(crate) fn lending_library<T>(work: impl FnOnce(&Library) -> Result<T>) -> Result<T> {
    with_library(|library| match work(library) {
        Err(Error::OutOfMemory) => Err(Error::OutOfMemory),
        result => Ok(result),
    })?
}

/// The owner of a PPL object that outlasts the lock.
#[derive(Debug)]
pub(crate) struct Owned<T> {
    pointer: *mut T,
    delete: unsafe extern "C" fn(*const T) -> c_int,
}

// SAFETY: every use of the pointer, `drop` included, holds the global lock, and PPL has no thread-local state.
unsafe impl<T> Send for Owned<T> {}
// SAFETY: as for `Send`. Const calls rewrite the object, so they take the same exclusive lock.
unsafe impl<T> Sync for Owned<T> {}

impl<T> Owned<T> {
    /// # Safety
    /// When `new` succeeds, it has stored a fresh object that `delete` frees.
    pub(crate) unsafe fn create(
        new: impl FnOnce(*mut *mut T) -> c_int,
        delete: unsafe extern "C" fn(*const T) -> c_int,
    ) -> Result<Self> {
        let mut pointer = ptr::null_mut();
        with_library(|library| library.check(new(&mut pointer)))?;
        Ok(Self { pointer, delete })
    }

    /// It may be used only under the lock.
    pub(crate) fn get(&self) -> *mut T {
        self.pointer
    }
}

impl<T> Drop for Owned<T> {
    fn drop(&mut self) {
        // SAFETY: the lock is held and this is the only owner. Deleting is sound even after a fatal error.
        exclusively(|| unsafe { (self.delete)(self.pointer) });
    }
}

/// Deletes a polyhedron, which is sound even after a fatal error.
///
/// # Safety
/// The caller owns the polyhedron and never uses it again.
pub(crate) unsafe fn delete_polyhedron(polyhedron: sys::ppl_Polyhedron_t) {
    // SAFETY: the lock is held, and the caller vouches for the pointer.
    exclusively(|| unsafe { sys::ppl_delete_Polyhedron(polyhedron) });
}

impl State {
    const fn new() -> Self {
        Self { library: OnceLock::new(), fatal: OnceLock::new() }
    }

    /// The caller holds the lock.
    fn run<T>(&self, work: impl FnOnce(&Library) -> Result<T>) -> Result<T> {
        if let Some(error) = self.fatal.get() {
            return Err(error.clone());
        }
        let library = match self.library.get() {
            Some(library) => library,
            None => Library::start().map(|library| self.library.get_or_init(|| library))?,
        };
        // SAFETY: the lock guards the shim's buffer. A host may since have replaced the handler that fills it.
        unsafe { sys::ppl_shim_forget_error() };
        work(library).inspect_err(|error| {
            if matches!(error, Error::OutOfMemory | Error::Ppl { code: sys::PPL_TIMEOUT_EXCEPTION, .. }) {
                self.fatal.get_or_init(|| error.clone());
            }
        })
    }
}

/// What a code means, for when the host's error handler has had PPL's own description.
fn meaning(code: c_int) -> &'static str {
    match code {
        sys::PPL_ERROR_INVALID_ARGUMENT => "an argument is invalid",
        sys::PPL_ERROR_DOMAIN_ERROR => "a function was called outside its domain",
        sys::PPL_ERROR_LENGTH_ERROR => "an object would exceed its largest size",
        sys::PPL_ARITHMETIC_OVERFLOW => "a number overflowed",
        sys::PPL_STDIO_ERROR => "input or output failed",
        sys::PPL_TIMEOUT_EXCEPTION => "a timeout expired",
        sys::PPL_ERROR_LOGIC_ERROR => "an object was used in a state that does not allow it",
        _ => "an internal error occurred",
    }
}

impl Library {
    fn start() -> Result<Self> {
        let mut library = Self { scratch: ptr::null_mut() };
        // SAFETY: the caller holds the lock, and the shim restores the rounding mode before Rust code runs again.
        library.check(unsafe { sys::ppl_shim_initialize() })?;
        // SAFETY: PPL has started, and the pointer is writable.
        let status = unsafe { sys::ppl_new_Coefficient(&mut library.scratch) };
        library.check(status).map(|_| library)
    }

    /// Turns a negative status into an error, so that no predicate reads one as true.
    #[inline]
    pub(crate) fn check(&self, status: c_int) -> Result<c_int> {
        if status >= 0 { Ok(status) } else { Err(self.error(status)) }
    }

    #[cold]
    fn error(&self, code: c_int) -> Error {
        if code == sys::PPL_ERROR_OUT_OF_MEMORY {
            return Error::OutOfMemory;
        }
        // SAFETY: the shim's buffer is static and terminated, and the lock keeps it unchanged while it is copied.
        let message = unsafe { CStr::from_ptr(sys::ppl_shim_last_error()) }.to_string_lossy();
        Error::Ppl { code, message: if message.is_empty() { meaning(code) } else { &message }.to_owned() }
    }

    /// Makes a temporary PPL object that cannot outlive the lock.
    ///
    /// # Safety
    /// When `new` succeeds, it has stored a fresh object that `delete` frees.
    pub(crate) unsafe fn create<T>(
        &self,
        new: impl FnOnce(*mut *mut T) -> c_int,
        delete: unsafe extern "C" fn(*const T) -> c_int,
    ) -> Result<Temporary<'_, T>> {
        let mut pointer = ptr::null_mut();
        self.check(new(&mut pointer))?;
        Ok(Temporary { pointer, delete, lock: PhantomData })
    }
}

/// The owner of a PPL object that is freed before the lock is released.
pub struct Temporary<'a, T> {
    pointer: *mut T,
    delete: unsafe extern "C" fn(*const T) -> c_int,
    lock: PhantomData<&'a Library>,
}

impl<T> Temporary<'_, T> {
    /// Its handle, which is valid while it lives, and must not be deleted.
    pub fn get(&self) -> *mut T {
        self.pointer
    }
}

impl<T> Drop for Temporary<'_, T> {
    fn drop(&mut self) {
        // SAFETY: the lifetime shows that the lock is held, and `create`'s caller paired the object with `delete`.
        unsafe { (self.delete)(self.pointer) };
    }
}

/// The version of PPL, such as `1.2`. Asking does not start the library, and until it starts the answer is its header's.
pub fn ppl_version() -> String {
    // SAFETY: the lock is held, and the shim returns a static, terminated string.
    exclusively(|| unsafe { CStr::from_ptr(sys::ppl_shim_version()) }.to_string_lossy().into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_runs_after_an_error_that_corrupts_operands() {
        for code in [sys::PPL_ERROR_OUT_OF_MEMORY, sys::PPL_TIMEOUT_EXCEPTION] {
            exclusively(|| {
                let state = State::new();
                state.library.get_or_init(|| Library { scratch: ptr::null_mut() });
                assert_eq!(state.run(|_| Err::<(), _>(Error::NotClosed)), Err(Error::NotClosed));
                assert_eq!(state.run(|library| library.check(1)), Ok(1));
                let error = state.run(|library| library.check(code)).unwrap_err();
                assert_eq!(error == Error::OutOfMemory, code == sys::PPL_ERROR_OUT_OF_MEMORY);
                assert_eq!(state.run(|_| Ok(())), Err(error));
            });
        }
    }
}
