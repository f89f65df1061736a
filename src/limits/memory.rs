//! Holding the process's memory against a limit, and against the system's ceilings.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::system::{self, Ceilings, THREAD_HEAP, Usage};

/// Asking the system is slow, so it is asked only this often while all is well.
const POLL_MILLIS: u64 = 5;
/// Growth between two polls that are further apart than this is not taken for one step.
const LONGEST_STEP: Duration = Duration::from_millis(100);
/// Work that has not noticed a limit may grow by an eighth of it, but at least by this.
const LEAST_SLACK: u64 = 16 << 20;

/// How much of a ceiling is kept free.
#[derive(Clone, Copy)]
pub(super) enum Reserve {
    /// Enough to save a checkpoint and to tell the results.
    Whole,
    Half,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Pressure {
    None,
    /// The work should stop.
    Reached,
    /// There is no room to wait for that.
    Urgent,
}

pub(super) struct MemoryWatch {
    pub most_resident: Option<u64>,
    pub ceilings: Option<(Ceilings, Reserve)>,
    start: Instant,
    next_poll_millis: AtomicU64,
    history: Mutex<History>,
}

#[derive(Default)]
struct History {
    /// When the size of the data was last taken, and what it was.
    last: Option<(Instant, u64)>,
    largest_step: u64,
    /// The resident memory when it was first seen above its limit.
    first_excess: Option<u64>,
    /// Whether the work has been told of that, and so grows only to hand over its results.
    is_heeded: bool,
}

impl MemoryWatch {
    pub fn new(most_resident: Option<u64>, ceilings: Option<(Ceilings, Reserve)>) -> Self {
        Self { most_resident, ceilings, start: Instant::now(), next_poll_millis: 0.into(), history: Mutex::default() }
    }

    /// For the work itself, which stops if so.
    pub fn is_exceeded(&self) -> bool {
        let is_exceeded = self.pressure() > Pressure::None;
        if is_exceeded {
            self.history().is_heeded = true;
        }
        is_exceeded
    }

    pub fn pressure(&self) -> Pressure {
        let now = self.start.elapsed().as_millis() as u64;
        if now < self.next_poll_millis.load(Ordering::Relaxed) {
            return Pressure::None;
        }
        let mut history = self.history();
        let pressure = system::usage().map_or(Pressure::None, |usage| self.judge(usage, &mut history));
        self.next_poll_millis.store(if pressure == Pressure::None { now + POLL_MILLIS } else { 0 }, Ordering::Relaxed);
        pressure
    }

    fn history(&self) -> MutexGuard<'_, History> {
        self.history.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn judge(&self, usage: Usage, history: &mut History) -> Pressure {
        let earlier = history.last.replace((Instant::now(), usage.data));
        if let Some((_, data)) = earlier.filter(|(when, _)| when.elapsed() <= LONGEST_STEP) {
            history.largest_step = history.largest_step.max(usage.data.saturating_sub(data));
        }
        self.against_limit(usage, history).max(self.against_ceilings(usage, history))
    }

    fn against_limit(&self, usage: Usage, history: &mut History) -> Pressure {
        let Some(limit) = self.most_resident.filter(|&limit| usage.resident > limit) else {
            (history.first_excess, history.is_heeded) = (None, false);
            return Pressure::None;
        };
        let growth = usage.resident.saturating_sub(*history.first_excess.get_or_insert(usage.resident));
        if growth > (limit / 8).max(LEAST_SLACK) && !history.is_heeded { Pressure::Urgent } else { Pressure::Reached }
    }

    fn against_ceilings(&self, usage: Usage, history: &History) -> Pressure {
        let Some((ceilings, reserve)) = self.ceilings else { return Pressure::None };
        let against = |ceiling: u64, used: u64, for_heaps: u64| {
            // A list that doubles takes twice its last step at once.
            let room = ceiling.saturating_sub(used + 2 * history.largest_step);
            let kept_free = match reserve {
                Reserve::Whole => ceiling / 6 + for_heaps,
                Reserve::Half => (ceiling / 6 + for_heaps) / 2,
            };
            match room {
                _ if room < kept_free / 4 => Pressure::Urgent,
                _ if room < kept_free => Pressure::Reached,
                _ => Pressure::None,
            }
        };
        let for_heaps = if ceilings.most_workers() > 1 { 2 * THREAD_HEAP } else { 0 };
        let of_space = ceilings.address_space.map(|ceiling| against(ceiling, usage.address_space, for_heaps));
        let of_data = ceilings.data.map(|ceiling| against(ceiling, usage.data, 0));
        of_space.max(of_data).unwrap_or(Pressure::None)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn megabytes(count: u64) -> Usage {
        Usage { resident: count << 20, address_space: count << 20, data: count << 20 }
    }

    #[test]
    fn growth_past_a_limit_is_urgent_only_until_the_work_has_noticed() {
        let (watch, mut history) = (MemoryWatch::new(Some(100 << 20), None), History::default());
        let pressures = [99, 105, 120, 125].map(|held| watch.against_limit(megabytes(held), &mut history));
        assert_eq!(pressures, [Pressure::None, Pressure::Reached, Pressure::Reached, Pressure::Urgent]);
        history.is_heeded = true;
        assert_eq!(watch.against_limit(megabytes(150), &mut history), Pressure::Reached);
    }

    #[test]
    fn a_ceiling_leaves_most_of_itself_to_steady_work_and_less_to_work_that_doubles() {
        let ceilings = Ceilings { address_space: Some(4000 << 20), data: None };
        let pressure = |reserve, held, step: u64| {
            let history = History { largest_step: step << 20, ..History::default() };
            MemoryWatch::new(None, Some((ceilings, reserve))).against_ceilings(megabytes(held), &history)
        };
        assert_eq!(pressure(Reserve::Whole, 3100, 10), Pressure::None);
        assert_eq!(pressure(Reserve::Whole, 3300, 10), Pressure::Reached);
        assert_eq!(pressure(Reserve::Half, 3300, 10), Pressure::None);
        assert_eq!(pressure(Reserve::Whole, 2048, 1024), Pressure::Urgent);
    }
}
