//! Ctrl-C, SIGTERM and SIGHUP. They end the program at once, unless a run stops for them or a temporary file exists.

use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

#[cfg(unix)]
const SIGNALS: &[c_int] = &[SIGINT, SIGTERM, signal_hook::consts::SIGHUP];
#[cfg(not(unix))]
const SIGNALS: &[c_int] = &[SIGINT, SIGTERM];

/// It stays false where this code is a part of another program, whose signals are its own.
static ARE_FATAL: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
/// The number of the last one, or 0.
static RECEIVED: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
    let interrupted = Arc::new(AtomicBool::new(false));
    for &signal in SIGNALS.iter().filter(|&&signal| matches!(signal, SIGINT | SIGTERM) || !is_ignored(signal)) {
        // If this fails, the signal keeps its action.
        let _ = flag::register(signal, interrupted.clone());
    }
    ARE_FATAL.store(false, Ordering::SeqCst);
    interrupted
});

/// Takes them over, so that they can be [deferred].
pub fn catch() {
    ARE_FATAL.store(true, Ordering::SeqCst);
    for &signal in SIGNALS.iter().filter(|&&signal| !is_ignored(signal)) {
        // If this fails, the signal keeps its action.
        let _ = flag::register_conditional_default(signal, ARE_FATAL.clone())
            .and_then(|_| flag::register_usize(signal, RECEIVED.clone(), signal as usize));
    }
}

/// A flag that they raise from now on, instead of ending the process.
pub fn interrupt_flag() -> Arc<AtomicBool> {
    INTERRUPTED.clone()
}

/// Runs work that cannot wait for anybody. A signal that would have ended the process does so afterwards.
pub fn deferred<R>(work: impl FnOnce() -> R) -> R {
    let were_fatal = ARE_FATAL.swap(false, Ordering::SeqCst);
    let result = work();
    if were_fatal {
        ARE_FATAL.store(true, Ordering::SeqCst);
        if let signal @ 1.. = RECEIVED.load(Ordering::SeqCst) {
            // It fails only for an unknown signal.
            let _ = low_level::emulate_default_handler(signal as c_int);
        }
    }
    result
}

/// Runs work that may wait for ever and cannot notice the flag, with signals that end the process.
pub fn fatal_during<R>(wait: impl FnOnce() -> R) -> R {
    let were_fatal = ARE_FATAL.swap(true, Ordering::SeqCst);
    let result = wait();
    ARE_FATAL.store(were_fatal, Ordering::SeqCst);
    result
}

/// Whether the caller has asked to ignore a signal, as `nohup` does. Where the system does not tell, a hangup may be.
fn is_ignored(signal: c_int) -> bool {
    #[cfg(target_os = "linux")]
    static MASK: LazyLock<Option<u64>> =
        LazyLock::new(|| Some(procfs::process::Process::myself().and_then(|process| process.status()).ok()?.sigign));
    #[cfg(not(target_os = "linux"))]
    static MASK: LazyLock<Option<u64>> = LazyLock::new(|| None);
    MASK.map_or(!matches!(signal, SIGINT | SIGTERM), |mask| (mask >> (signal - 1)) & 1 == 1)
}
