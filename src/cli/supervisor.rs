//! Limits, signals and the progress bar.
//!
//! The library stops between operations on polyhedra. One operation can take arbitrarily long and cannot be
//! interrupted, so if a run has not ended soon after its limit, another thread ends the process for it.

use std::io::IsTerminal;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{HumanBytes, ProgressBar, ProgressStyle};
use lha_synth::limits::{Budget, Progress, Stop, resident_bytes};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::{Status, output};

/// How long the library has to stop by itself.
const GRACE: Duration = Duration::from_millis(700);
/// The same, if it has a checkpoint to write first.
const GRACE_TO_SAVE: Duration = Duration::from_secs(20);
const POLL: Duration = Duration::from_millis(25);

type LastWords = Box<dyn FnOnce(Stop) -> Status + Send>;

/// What to report if the process must be ended from outside. It is locked while a file is written.
static LAST_WORDS: Mutex<Option<LastWords>> = Mutex::new(None);
static SAVES: AtomicBool = AtomicBool::new(false);
static PROGRESS_BAR: OnceLock<ProgressBar> = OnceLock::new();

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Stopping early")]
pub struct LimitArgs {
    /// Stop after this much time, with what is known by then
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Stop after this many iterations
    #[arg(long, value_name = "N")]
    max_iterations: Option<u64>,
    /// Stop when the process holds this much memory, as in 500M or 4G
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    max_memory: Option<u64>,
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "expected a number of seconds, such as 30 or 0.5".to_owned())
}

pub fn bytes(text: &str) -> Result<u64, String> {
    let upper = text.to_ascii_uppercase();
    let number = upper.strip_suffix("IB").or(upper.strip_suffix('B')).unwrap_or(&upper);
    let unit = number.chars().last().and_then(|letter| "KMGT".find(letter));
    let value = number[..number.len() - usize::from(unit.is_some())].trim().parse::<f64>().ok();
    let scale = 1024f64.powi(unit.map_or(0, |unit| unit as i32 + 1));
    let size = value.filter(|value| value.is_finite() && *value >= 0.0).map(|value| (value * scale) as u64);
    size.ok_or_else(|| "expected a size in bytes, such as 500M or 4G".to_owned())
}

impl LimitArgs {
    /// Starts the clock, and returns a budget that also ends on Ctrl-C and SIGTERM. Call it once.
    pub fn supervise(&self) -> Budget {
        if_abandoned(|stop| {
            output::note(format_args!("stopped: {stop}"));
            Status::Unknown
        });
        let mut budget = Budget::default().interrupt_on(interrupt_flag());
        if let Some(timeout) = self.timeout {
            budget = budget.timeout(timeout);
        }
        if let Some(bytes) = self.max_memory {
            if resident_bytes().is_none() {
                output::warn("--max-memory has no effect on this system");
            }
            budget = budget.max_memory(bytes);
        }
        let watched = budget.clone();
        // Without the thread, the library's own checks remain.
        let _ = thread::Builder::new().spawn(move || {
            loop {
                thread::sleep(POLL);
                watched.check().unwrap_or_else(abandon);
            }
        });
        if let Some(iterations) = self.max_iterations {
            budget = budget.max_iterations(iterations);
        }
        if std::io::stderr().is_terminal() { budget.on_progress(progress_bar()) } else { budget }
    }
}

/// A flag that Ctrl-C and SIGTERM raise from now on, instead of ending the process.
pub fn interrupt_flag() -> Arc<AtomicBool> {
    let flag = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        // If this fails, the signal keeps its default action.
        let _ = signal_hook::flag::register(signal, flag.clone());
    }
    flag
}

fn abandon(stop: Stop) {
    thread::sleep(if SAVES.load(Ordering::Relaxed) { GRACE_TO_SAVE } else { GRACE });
    let mut last_words = LAST_WORDS.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(report) = last_words.take() {
        std::process::exit(report(stop) as i32);
    }
}

pub fn allow_time_to_save() {
    SAVES.store(true, Ordering::Relaxed);
}

/// Sets what to report if the run does not stop by itself.
pub fn if_abandoned(report: impl FnOnce(Stop) -> Status + Send + 'static) {
    *LAST_WORDS.lock().unwrap_or_else(PoisonError::into_inner) = Some(Box::new(report));
}

/// Says that the computing is over, so that what is left is not cut short.
pub fn stand_down() {
    *LAST_WORDS.lock().unwrap_or_else(PoisonError::into_inner) = None;
}

/// Runs `work` without the process being ended in the middle of it.
pub fn undisturbed<R>(work: impl FnOnce() -> R) -> R {
    let _held = LAST_WORDS.lock();
    work()
}

fn progress_bar() -> impl Fn(Progress) + Send + Sync {
    let last = Mutex::new(Instant::now());
    move |progress| {
        let Ok(mut last) = last.try_lock() else { return };
        if last.elapsed() < Duration::from_millis(100) {
            return;
        }
        *last = Instant::now();
        let bar = PROGRESS_BAR.get_or_init(|| {
            let style =
                ProgressStyle::with_template("{spinner} {elapsed_precise} {wide_msg}").expect("the template is valid");
            let bar = ProgressBar::new_spinner().with_style(style);
            bar.enable_steady_tick(Duration::from_millis(200));
            bar
        });
        let memory = resident_bytes().map_or(String::new(), |bytes| format!(", {}", HumanBytes(bytes)));
        let Progress { iterations, pieces, pending, .. } = progress;
        bar.set_message(format!("iteration {}: {pieces} pieces, {pending} pending{memory}", iterations + 1));
    }
}

pub fn clear_progress() {
    if let Some(bar) = PROGRESS_BAR.get() {
        bar.finish_and_clear();
    }
}
