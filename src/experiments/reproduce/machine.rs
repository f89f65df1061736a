//! The machine that measures, and its clock.

use std::fs;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

/// What must stay the same for two measurements to be comparable.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Machine {
    pub version: String,
    pub optimised: bool,
    pub processor: String,
    pub has_cpu_clock: bool,
}

impl Machine {
    pub fn current() -> Self {
        let processors = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let model = processors.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
        Self {
            version: env!("CARGO_PKG_VERSION").to_owned(),
            optimised: !cfg!(debug_assertions),
            processor: model.map_or(std::env::consts::ARCH, |(_, name)| name.trim()).to_owned(),
            has_cpu_clock: thread_time().is_some(),
        }
    }

    pub fn clock(&self) -> &'static str {
        if self.has_cpu_clock { "CPU time" } else { "wall time" }
    }
}

/// How long this thread has been on a processor, where the system tells.
fn thread_time() -> Option<Duration> {
    // Linux brings the count up to date when it schedules, which may otherwise be milliseconds ago.
    std::thread::yield_now();
    let nanoseconds = fs::read_to_string("/proc/thread-self/schedstat").ok()?.split(' ').next()?.parse().ok()?;
    (nanoseconds > 0).then(|| Duration::from_nanos(nanoseconds))
}

pub(super) struct Timed<T> {
    pub result: T,
    /// The CPU time if there is a clock for it, and otherwise the wall time.
    pub seconds: f64,
    pub wall_seconds: f64,
}

pub(super) fn timed<T>(work: impl FnOnce() -> T) -> Timed<T> {
    let (before, start) = (thread_time(), Instant::now());
    let result = work();
    let wall = start.elapsed();
    let used = before.zip(thread_time()).map_or(wall, |(before, after)| after.saturating_sub(before));
    Timed { result, seconds: used.as_secs_f64(), wall_seconds: wall.as_secs_f64() }
}
