//! Limits.
//!
//! The library stops by itself soon after a limit, but not in the middle of a call to PPL or of reading a model. If
//! a run has not ended by then, another thread ends the process for it.

use std::io::IsTerminal;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::{Status, hints, last_words, output, progress, signals};
use crate::Solved;
use crate::limits::{Alarm, Budget, Stop, resident_bytes};
use crate::plan::bytes;
use crate::report::json;

/// How long the library has to stop by itself.
const GRACE: Duration = Duration::from_millis(700);
/// With a checkpoint to write first, it has as long again as it has run, up to this.
const MOST_TIME_TO_SAVE: Duration = Duration::from_secs(20);
/// What a stopped run may still spend on telling what it has proved: a tenth of its time, but at least this.
const LEAST_OVERTIME: Duration = Duration::from_secs(1);
/// And an eighth of its memory, but at least this.
const LEAST_SPARE_BYTES: u64 = 16 << 20;
const POLL: Duration = Duration::from_millis(25);

static START: LazyLock<Instant> = LazyLock::new(Instant::now);
static SAVES: AtomicBool = AtomicBool::new(false);
/// The budget that the run is held to.
static WATCHED: LazyLock<Mutex<Budget>> = LazyLock::new(Mutex::default);

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Stopping early")]
pub struct LimitArgs {
    /// Stop after this much time, with what is known by then
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Stop after this many iterations
    #[arg(long, value_name = "N")]
    pub max_iterations: Option<u64>,
    /// Stop when the process holds this much memory, as in 500M or 4G
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    pub max_memory: Option<u64>,
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "expected a number of seconds, such as 30 or 0.5".to_owned())
}

impl LimitArgs {
    /// Starts the clock, and returns a budget that also ends on a signal. Call it once.
    pub fn supervise(&self) -> Budget {
        if self.max_memory.is_some() && resident_bytes().is_none() {
            output::warn("--max-memory has no effect on this system");
        }
        LazyLock::force(&START);
        last_words::if_stopped(report_bare_stop);
        let mut budget = watch(Budget::default().below_system_limits(), self.timeout, self.max_memory);
        // Without the thread, the library's own checks remain.
        let _ = thread::Builder::new().spawn(keep_watch);
        if let Some(iterations) = self.max_iterations {
            budget = budget.max_iterations(iterations);
        }
        if std::io::stderr().is_terminal() { budget.on_progress(progress::watcher()) } else { budget }
    }

    /// The run's budget, ending after some time unless it does so sooner.
    pub fn for_a_trial(&self, time: Duration) -> Budget {
        let left = self.timeout.map(|timeout| timeout.saturating_sub(START.elapsed()));
        watched().timeout(left.map_or(time, |left| left.min(time)))
    }

    /// If a limit has been reached, gives the run a little more of each for its results. A second signal ends that.
    pub fn allow_overtime(&self, solved: &mut Solved) {
        if watched().check().is_ok() {
            return;
        }
        let time = (solved.statistics().time / 10).max(LEAST_OVERTIME);
        let memory = self.max_memory.map(|limit| {
            let held = resident_bytes().unwrap_or(0).max(limit);
            held.saturating_add((limit / 8).max(LEAST_SPARE_BYTES))
        });
        signals::interrupt_flag().store(false, Ordering::Relaxed);
        solved.set_limits(watch(Budget::default().near_system_limits(), Some(time), memory), None);
    }
}

pub fn allow_time_to_save() {
    SAVES.store(true, Ordering::Relaxed);
}

/// A budget that starts now, and that the run is held to from now on.
fn watch(budget: Budget, timeout: Option<Duration>, memory: Option<u64>) -> Budget {
    let mut budget = budget.interrupt_on(signals::interrupt_flag());
    if let Some(timeout) = timeout {
        budget = budget.timeout(timeout);
    }
    if let Some(bytes) = memory {
        budget = budget.max_memory(bytes);
    }
    *WATCHED.lock().unwrap_or_else(PoisonError::into_inner) = budget.clone();
    budget
}

fn watched() -> Budget {
    WATCHED.lock().unwrap_or_else(PoisonError::into_inner).clone()
}

fn keep_watch() {
    let mut patience_ends: Option<Instant> = None;
    loop {
        thread::sleep(POLL);
        hints::give_due();
        let Some(Alarm { stop, is_urgent, .. }) = watched().alarm() else {
            patience_ends = None;
            continue;
        };
        let to_save = SAVES.load(Ordering::Relaxed).then(|| START.elapsed().min(MOST_TIME_TO_SAVE));
        let end = *patience_ends.get_or_insert(Instant::now() + GRACE + to_save.unwrap_or_default());
        if is_urgent || Instant::now() >= end {
            last_words::abandon(stop);
        }
    }
}

fn report_bare_stop(stop: Stop) -> Status {
    output::note(format_args!("stopped: {stop}"));
    output::keep_json_promise(&json::abandoned(stop));
    Status::Unknown
}
