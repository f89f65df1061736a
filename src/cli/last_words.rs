//! What the program reports if a limit cuts it short, from whichever thread notices.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::Status;
use crate::limits::Stop;

struct LastWords {
    report: Option<Box<dyn FnOnce(Stop) -> Status + Send>>,
    /// Whether another thread may end the process.
    may_abandon: bool,
}

/// It is held while a file is written, and from the moment that the process is being ended.
static LAST_WORDS: Mutex<LastWords> = Mutex::new(LastWords { report: None, may_abandon: false });

fn lock() -> MutexGuard<'static, LastWords> {
    LAST_WORDS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Sets what to report if the run ends with a [`Stop`], or does not stop by itself.
pub fn if_stopped(report: impl FnOnce(Stop) -> Status + Send + 'static) {
    *lock() = LastWords { report: Some(Box::new(report)), may_abandon: true };
}

/// Says that the computing is over, so that what is left is not cut short.
pub fn stand_down() {
    lock().may_abandon = false;
}

/// Runs `work` without the process being ended in the middle of it.
pub fn undisturbed<R>(work: impl FnOnce() -> R) -> R {
    let _held = lock();
    work()
}

/// Reports a stop that the run itself has returned.
pub fn speak(stop: Stop) -> Status {
    let report = lock().report.take();
    report.map_or(Status::Unknown, |report| report(stop))
}

/// Reports a stop and ends the process, unless the computing is over.
pub fn abandon(stop: Stop) {
    let mut words = lock();
    if words.may_abandon
        && let Some(report) = words.report.take()
    {
        std::process::exit(report(stop) as i32);
    }
}
