//! Parallel maps whose results do not depend on the number of threads.

use std::num::NonZero;
use std::sync::{Arc, Mutex, PoisonError};

use nnc_polyhedra::Polyhedron;
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::interrupt::Scope;

#[derive(Clone, Debug, Default)]
pub(crate) struct Workers(Option<Arc<ThreadPool>>);

impl Workers {
    /// At most `threads` workers, or one for each core. A back end that cannot use them gets none.
    pub fn for_backend<P: Polyhedron>(threads: Option<usize>) -> Self {
        if !P::PARALLEL || threads == Some(1) {
            return Self(None);
        }
        let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
        let count = threads.map_or(cores, |threads| threads.min(4 * cores));
        // If the system refuses threads, the calling one does the work.
        Self((count > 1).then(|| ThreadPoolBuilder::new().num_threads(count).build().ok().map(Arc::new)).flatten())
    }

    pub fn count(&self) -> usize {
        self.0.as_ref().map_or(1, |pool| pool.current_num_threads())
    }

    /// Runs `work` on a worker, so that the maps inside it wake no other thread to get started.
    pub fn run<R: Send>(&self, work: impl FnOnce() -> R + Send) -> R {
        let Some(pool) = &self.0 else { return work() };
        let (mut work, mut result) = (Some(work), None);
        install(pool, &mut || result = work.take().map(|work| work()));
        result.expect("the work has been run")
    }

    /// Applies `work` to each item, and returns the results in the items' order.
    pub fn map<T: Send, R: Send>(&self, items: impl IntoIterator<Item = T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
        let items: Vec<T> = items.into_iter().collect();
        let Some(pool) = self.0.as_ref().filter(|_| items.len() > 1) else {
            return items.into_iter().map(work).collect();
        };
        // Tasks are handed over by number, so that the thread pool's code is compiled once and not for each caller.
        let slots: Vec<_> = items.into_iter().map(|item| Mutex::new((Some(item), None))).collect();
        for_each_number(pool, slots.len(), &|number| {
            let mut slot = slots[number].lock().unwrap_or_else(PoisonError::into_inner);
            slot.1 = slot.0.take().map(&work);
        });
        slots.into_iter().filter_map(|slot| slot.into_inner().unwrap_or_else(PoisonError::into_inner).1).collect()
    }

    /// Like [`map`](Self::map), with the first error in the items' order.
    pub fn try_map<T: Send, R: Send, E: Send>(
        &self,
        items: impl IntoIterator<Item = T>,
        work: impl Fn(T) -> Result<R, E> + Sync,
    ) -> Result<Vec<R>, E> {
        self.map(items, work).into_iter().collect()
    }
}

fn install(pool: &ThreadPool, work: &mut (dyn FnMut() + Send)) {
    let scope = Scope::current();
    pool.install(|| scope.enter(work));
}

fn for_each_number(pool: &ThreadPool, count: usize, task: &(dyn Fn(usize) + Sync)) {
    let scope = Scope::current();
    pool.install(|| (0..count).into_par_iter().for_each(|number| scope.enter(|| task(number))));
}
