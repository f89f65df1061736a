//! The one way into PPL: a global lock, start-up on first use, and checked results.

use std::ffi::{CStr, c_int};
use std::marker::PhantomData;
use std::ptr;
use std::sync::{Mutex, MutexGuard, PoisonError};

use libppl_sys as sys;

use crate::{Error, Result};

/// Proof that PPL has started and that this thread alone may call it.
///
/// It is only ever lent to a closure. That closure runs no user code and drops no `Direct`, which would deadlock.
pub(crate) struct Library {
    /// Every coefficient passes through this one object, which lives as long as the process.
    pub(crate) scratch: sys::ppl_Coefficient_t,
}

// SAFETY: PPL has no thread-local state, and the pointer is used only under the lock.
unsafe impl Send for Library {}

enum State {
    Unstarted,
    Ready(Library),
    OutOfMemory,
}

static STATE: Mutex<State> = Mutex::new(State::Unstarted);

/// Rust code can panic only between two calls into PPL, so a poisoned lock still guards a consistent library.
fn lock() -> MutexGuard<'static, State> {
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn with_library<T>(work: impl FnOnce(&Library) -> Result<T>) -> Result<T> {
    lock().run(work)
}

/// Deletes a polyhedron, which is sound even after PPL has run out of memory.
///
/// # Safety
/// The caller owns the polyhedron and never uses it again.
pub(crate) unsafe fn delete_polyhedron(polyhedron: sys::ppl_Polyhedron_t) {
    let _exclusive = lock();
    // SAFETY: the lock is held, and the caller vouches for the pointer.
    unsafe { sys::ppl_delete_Polyhedron(polyhedron) };
}

impl State {
    fn run<T>(&mut self, work: impl FnOnce(&Library) -> Result<T>) -> Result<T> {
        if matches!(self, Self::Unstarted) {
            *self = Self::Ready(Library::start()?);
        }
        let Self::Ready(library) = self else { return Err(Error::OutOfMemory) };
        let result = work(library);
        if matches!(result, Err(Error::OutOfMemory)) {
            *self = Self::OutOfMemory;
        }
        result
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
        let message = unsafe { CStr::from_ptr(sys::ppl_shim_last_error()) };
        Error::Ppl { code, message: message.to_string_lossy().into_owned() }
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
pub(crate) struct Temporary<'a, T> {
    pointer: *mut T,
    delete: unsafe extern "C" fn(*const T) -> c_int,
    lock: PhantomData<&'a Library>,
}

impl<T> Temporary<'_, T> {
    pub(crate) fn get(&self) -> *mut T {
        self.pointer
    }
}

impl<T> Drop for Temporary<'_, T> {
    fn drop(&mut self) {
        // SAFETY: the lifetime shows that the lock is held, and `create`'s caller paired the object with `delete`.
        unsafe { (self.delete)(self.pointer) };
    }
}

/// The version of the linked PPL, such as `1.2`. Asking does not start the library.
pub fn ppl_version() -> String {
    let _exclusive = lock();
    let mut version = c"unknown".as_ptr();
    // SAFETY: the call needs no start-up, and stores the address of a static, terminated string.
    unsafe {
        sys::ppl_version(&mut version);
        CStr::from_ptr(version).to_string_lossy().into_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_runs_after_memory_ran_out() {
        let mut state = State::Ready(Library { scratch: ptr::null_mut() });
        assert_eq!(state.run(|_| Err::<(), _>(Error::NotClosed)), Err(Error::NotClosed));
        assert_eq!(state.run(|library| library.check(1)), Ok(1));
        assert_eq!(state.run(|library| library.check(sys::PPL_ERROR_OUT_OF_MEMORY)), Err(Error::OutOfMemory));
        assert_eq!(state.run(|_| Ok(())), Err(Error::OutOfMemory));
    }
}
