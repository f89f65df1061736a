//! The progress line on a terminal.

use std::io::Write;
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

use indicatif::{HumanBytes, ProgressBar, ProgressStyle};

use crate::limits::{Progress, resident_bytes};

static BAR: OnceLock<ProgressBar> = OnceLock::new();

/// A progress callback that shows the line once the run has taken a moment.
pub fn watcher() -> impl Fn(Progress) + Send + Sync {
    let last = Mutex::new(Instant::now());
    move |progress| {
        let Ok(mut last) = last.try_lock() else { return };
        if last.elapsed() < Duration::from_millis(100) {
            return;
        }
        *last = Instant::now();
        let bar = BAR.get_or_init(|| {
            let style =
                ProgressStyle::with_template("{spinner} {elapsed_precise} {wide_msg}").expect("the template is valid");
            let bar = ProgressBar::new_spinner().with_style(style);
            bar.enable_steady_tick(Duration::from_millis(200));
            bar
        });
        let memory = resident_bytes().map_or(String::new(), |bytes| format!(", {}", HumanBytes(bytes)));
        let Progress { iterations, pieces, pending, attempt, .. } = progress;
        let attempt = attempt.map_or(String::new(), |(number, cells)| format!("attempt {number} on {cells} cells, "));
        bar.set_message(format!("{attempt}iteration {}: {pieces} pieces, {pending} pending{memory}", iterations + 1));
    }
}

/// Writes a line to standard error, and keeps the progress line below it.
pub fn print_above(text: &str) {
    let write = || drop(writeln!(std::io::stderr(), "{text}"));
    match BAR.get() {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

pub fn clear() {
    if let Some(bar) = BAR.get() {
        bar.finish_and_clear();
    }
}
