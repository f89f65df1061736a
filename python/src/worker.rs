//! Long work. It runs on a thread of its own, while the caller's thread handles signals and progress.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use lha_synth::analysis::Threshold;
use lha_synth::limits::{Budget, Progress};
use pyo3::prelude::*;
use serde_json::json;

use crate::errors::{Failure, Result};

const POLL: Duration = Duration::from_millis(50);
/// At least what the program has on its main thread.
const STACK_BYTES: usize = 16 << 20;

/// The link between some work and the thread that waits for it.
#[derive(Clone, Default)]
pub struct Worker {
    interrupt: Arc<AtomicBool>,
    news: Arc<Mutex<News>>,
}

#[derive(Default)]
struct News {
    progress: Progress,
    threshold: Option<Threshold>,
    is_fresh: bool,
}

impl Worker {
    /// A budget that ends when the waiting thread gets an exception, and before the system refuses memory.
    pub fn budget(&self) -> Budget {
        Budget::default().below_system_limits().interrupt_on(self.interrupt.clone())
    }

    pub fn note_progress(&self, progress: Progress) {
        self.note(|news| news.progress = progress);
    }

    pub fn note_threshold(&self, threshold: &Threshold) {
        self.note(|news| news.threshold = Some(threshold.clone()));
    }

    /// What the search for a threshold has found so far.
    pub fn threshold(&self) -> Option<Threshold> {
        self.news.lock().unwrap_or_else(PoisonError::into_inner).threshold.clone()
    }

    fn note(&self, change: impl FnOnce(&mut News)) {
        let mut news = self.news.lock().unwrap_or_else(PoisonError::into_inner);
        change(&mut news);
        news.is_fresh = true;
    }

    /// Runs work under a budget that only Ctrl-C ends.
    pub fn run_once<T: Send>(py: Python<'_>, work: impl FnOnce(&Budget) -> Result<T> + Send) -> PyResult<T> {
        let worker = Self::default();
        worker.run(py, None, || work(&worker.budget()))
    }

    /// Waits for the work without the interpreter's lock. An exception from a signal or from `callback` stops it.
    pub fn run<T: Send>(
        &self,
        py: Python<'_>,
        callback: Option<&Bound<'_, PyAny>>,
        work: impl FnOnce() -> Result<T> + Send,
    ) -> PyResult<T> {
        let (caller, is_done) = (thread::current(), AtomicBool::new(false));
        let work = || {
            let result = work();
            is_done.store(true, Ordering::Release);
            caller.unpark();
            result
        };
        thread::scope(|scope| {
            let running = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
            let running = running.map_err(Failure::from)?;
            let mut waited = Ok(());
            while waited.is_ok() && !is_done.load(Ordering::Acquire) && !running.is_finished() {
                py.detach(|| thread::park_timeout(POLL));
                waited = py.check_signals().and_then(|()| self.tell(callback));
            }
            if waited.is_err() {
                self.interrupt.store(true, Ordering::Relaxed);
            }
            let result = py.detach(|| running.join());
            if waited.is_err() {
                self.interrupt.store(false, Ordering::Relaxed);
            }
            waited.and_then(|()| self.tell(callback))?;
            Ok(result.unwrap_or_else(|payload| Err(Failure::of_panic(&*payload)))?)
        })
    }

    fn tell(&self, callback: Option<&Bound<'_, PyAny>>) -> PyResult<()> {
        let Some(callback) = callback else { return Ok(()) };
        let record = {
            let mut news = self.news.lock().unwrap_or_else(PoisonError::into_inner);
            if !std::mem::take(&mut news.is_fresh) {
                return Ok(());
            }
            let Progress { iterations, pieces, pending, attempt, .. } = news.progress;
            let threshold = news.threshold.as_ref().map(lha_synth::report::json::threshold);
            json!({ "iterations": iterations, "pieces": pieces, "pending": pending, "attempt": attempt, "threshold": threshold })
        };
        callback.call1((crate::to_python(callback.py(), &record)?,)).map(drop)
    }
}
