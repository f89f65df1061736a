//! When a computation must stop.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicI64, Ordering};
use std::time::{Duration, Instant};

use super::memory::{MemoryWatch, Pressure, Reserve};
use super::system::Ceilings;
use crate::model::{Limited, Stop};

/// How far a fixpoint has got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The iterations finished.
    pub iterations: u64,
    /// The convex pieces of the region so far.
    pub pieces: usize,
    /// The locations or pieces that wait for work.
    pub pending: usize,
    /// While cells are being refined, the number of this attempt, from 1, and its cells.
    pub attempt: Option<(usize, usize)>,
}

/// Limits on a computation, and a way to watch it. The default has no limit.
///
/// Limits are tested between operations on polyhedra. A [`Problem`](crate::Problem) also tests them inside long
/// operations of the Rust kernel.
///
/// ```
/// use std::time::Duration;
/// use lha_synth::limits::Budget;
///
/// let budget = Budget::default().timeout(Duration::from_secs(60)).max_iterations(100);
/// assert!(budget.check().is_ok());
/// ```
#[derive(Clone, Default)]
pub struct Budget {
    deadline: Option<Instant>,
    timeout: Option<Duration>,
    iterations: Option<u64>,
    memory: Option<Arc<MemoryWatch>>,
    interrupt: Option<Arc<AtomicBool>>,
    watcher: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    /// What is left of each allowance of counted work, from the outermost on. All copies share them.
    work: Vec<Arc<AtomicI64>>,
}

/// A limit that has been reached, as one sees it who watches the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Alarm {
    /// The limit.
    pub stop: Stop,
    /// Whether memory is running away, so that there is no waiting for the work to stop by itself.
    pub is_urgent: bool,
}

impl Budget {
    /// Stops once this much time has passed, counted from now.
    #[must_use]
    pub fn timeout(mut self, duration: Duration) -> Self {
        self.deadline = Instant::now().checked_add(duration);
        self.timeout = Some(duration);
        self
    }

    /// Stops after this many iterations.
    #[must_use]
    pub fn max_iterations(mut self, iterations: u64) -> Self {
        self.iterations = Some(iterations);
        self
    }

    /// Stops once the whole process holds more than this. It has no effect where
    /// [`resident_bytes`](super::resident_bytes) is `None`.
    #[must_use]
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.memory = Some(Arc::new(MemoryWatch::new(Some(bytes), self.memory.and_then(|watch| watch.ceilings))));
        self
    }

    /// Stops before the process meets a limit of the system on its address space or its data (`ulimit -v`, `-d`), which
    /// would abort it. About a sixth is kept for the checkpoint and the results. It has an effect on Linux alone.
    #[must_use]
    pub fn below_system_limits(self) -> Self {
        self.keeping_free(Reserve::Whole)
    }

    /// [`below_system_limits`](Self::below_system_limits) for the results of a run that has stopped there. It keeps
    /// half as much.
    #[must_use]
    pub fn near_system_limits(self) -> Self {
        self.keeping_free(Reserve::Half)
    }

    fn keeping_free(mut self, reserve: Reserve) -> Self {
        let ceilings = Ceilings::current();
        if ceilings.exist() {
            self.memory = Some(Arc::new(MemoryWatch::new(self.bytes_allowed(), Some((ceilings, reserve)))));
        }
        self
    }

    /// Stops once the flag is set, from any thread.
    #[must_use]
    pub fn interrupt_on(mut self, flag: Arc<AtomicBool>) -> Self {
        self.interrupt = Some(flag);
        self
    }

    /// Calls `watcher` as the work goes on, possibly very often.
    #[must_use]
    pub fn on_progress(mut self, watcher: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.watcher = Some(Arc::new(watcher));
        self
    }

    /// Tests every limit but that on iterations.
    ///
    /// # Errors
    /// The limit that has been reached.
    #[inline]
    pub fn check(&self) -> Result<(), Stop> {
        self.check_flag_and_time()?;
        if self.memory.as_ref().is_some_and(|watch| watch.is_exceeded()) { Err(Stop::Memory) } else { Ok(()) }
    }

    /// [`check`](Self::check) for one who watches the work, and may have to end it.
    pub fn alarm(&self) -> Option<Alarm> {
        let pressure = self.memory.as_ref().map_or(Pressure::None, |watch| watch.pressure());
        let stop = self.check_flag_and_time().err().or((pressure > Pressure::None).then_some(Stop::Memory))?;
        Some(Alarm { stop, is_urgent: pressure == Pressure::Urgent })
    }

    #[inline]
    fn check_flag_and_time(&self) -> Result<(), Stop> {
        if self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            Err(Stop::Interrupted)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Stop::Timeout)
        } else if self.work.iter().any(|left| left.load(Ordering::Relaxed) < 0) {
            Err(Stop::Iterations)
        } else {
            Ok(())
        }
    }

    /// It also ends, as if at a limit on iterations, after so much counted work. That is the same on every machine.
    pub(crate) fn within_work(&self, work: u64) -> Self {
        let mut budget = self.clone();
        budget.work.push(Arc::new(AtomicI64::new(work.try_into().unwrap_or(i64::MAX))));
        budget
    }

    pub(crate) fn spend(&self, work: usize) {
        // However small its polyhedra, a step takes some time.
        const OVERHEAD: i64 = 100;
        self.work.iter().for_each(|left| _ = left.fetch_sub(OVERHEAD + work as i64, Ordering::Relaxed));
    }

    /// Counts some work, and tests the limits.
    pub(crate) fn charge(&self, work: usize) -> Result<(), Stop> {
        self.spend(work);
        self.check()
    }

    /// Whether the latest allowance of work is used up.
    pub(crate) fn is_spent(&self) -> bool {
        self.work.last().is_some_and(|left| left.load(Ordering::Relaxed) < 0)
    }

    pub(crate) fn time_allowed(&self) -> Option<Duration> {
        self.timeout
    }

    pub(crate) fn iterations_allowed(&self) -> Option<u64> {
        self.iterations
    }

    pub(crate) fn bytes_allowed(&self) -> Option<u64> {
        self.memory.as_ref()?.most_resident
    }

    /// The budget with this much time from now, if that ends before its own deadline.
    pub(crate) fn within(mut self, duration: Duration) -> Self {
        self.deadline = self.deadline.into_iter().chain(Instant::now().checked_add(duration)).min();
        self
    }

    /// The budget with one of so many equal shares of the time that is left.
    pub(crate) fn sharing_time(self, shares: u32) -> Self {
        match self.deadline {
            Some(deadline) => self.within(deadline.saturating_duration_since(Instant::now()) / shares),
            None => self,
        }
    }

    /// The budget of a part of a run that has already made so many iterations.
    pub(crate) fn after_iterations(mut self, finished: u64) -> Self {
        self.iterations = self.iterations.map(|limit| limit.saturating_sub(finished));
        self
    }

    /// The budget of an attempt on so many cells, which its reports name.
    pub(crate) fn in_attempt(&self, number: usize, cells: usize) -> Self {
        let Some(watcher) = self.watcher.clone() else { return self.clone() };
        self.clone().on_progress(move |progress| watcher(Progress { attempt: Some((number, cells)), ..progress }))
    }

    /// Runs work that only a limit could stop, with no limit.
    pub(crate) fn unlimited<T>(work: impl FnOnce(&Self) -> Result<T, Stop>) -> T {
        work(&Self::default()).expect("the default budget has no limit")
    }

    /// Whether another iteration may start after `finished` ones.
    pub(crate) fn check_iteration(&self, finished: u64) -> Result<(), Stop> {
        if self.iterations.is_some_and(|limit| finished >= limit) { Err(Stop::Iterations) } else { self.check() }
    }

    pub(crate) fn report(&self, progress: impl FnOnce() -> Progress) {
        if let Some(watcher) = &self.watcher {
            watcher(progress());
        }
    }
}

impl Limited for Budget {
    fn check(&self) -> Result<(), Stop> {
        Self::check(self)
    }
}

impl fmt::Debug for Budget {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Budget")
            .field("deadline", &self.deadline)
            .field("iterations", &self.iterations)
            .finish_non_exhaustive()
    }
}
