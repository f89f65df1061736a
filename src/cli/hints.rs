//! Advice for a person who is waiting at a terminal.

use std::io::IsTerminal;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::progress;

static WAITING: Mutex<Vec<(Instant, String)>> = Mutex::new(Vec::new());

/// Has `text` said once, if the run lasts this much longer and somebody is watching.
pub fn after(delay: Duration, text: impl Into<String>) {
    if std::io::stderr().is_terminal() {
        WAITING.lock().unwrap_or_else(PoisonError::into_inner).push((Instant::now() + delay, text.into()));
    }
}

/// Says those whose time has come.
pub fn give_due() {
    let mut waiting = WAITING.lock().unwrap_or_else(PoisonError::into_inner);
    for (_, text) in waiting.extract_if(.., |(due, _)| *due <= Instant::now()) {
        progress::print_above(&format!("help: {text}"));
    }
}
