//! Parallel maps whose results do not depend on the number of threads.

use std::num::NonZero;
use std::sync::{Arc, Mutex, PoisonError};

use nnc_polyhedra::Polyhedron;
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::interrupt::Scope;
use super::system::Ceilings;

#[derive(Clone, Debug, Default)]
pub(crate) enum Workers {
    /// The calling thread does the work.
    #[default]
    None,
    Running(Arc<ThreadPool>),
    /// So many, which are started for each piece of work.
    Dormant(usize),
}

impl Workers {
    /// At most `threads` workers, or one for each core, as far as there is room. A back end that cannot use them gets none.
    pub fn for_backend<P: Polyhedron>(threads: Option<usize>) -> Self {
        if !P::PARALLEL || threads == Some(1) {
            return Self::None;
        }
        let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
        let count = threads.map_or(cores, |threads| threads.min(4 * cores)).min(Ceilings::current().most_workers());
        if count > 1 { Self::Dormant(count).started() } else { Self::None }
    }

    pub fn count(&self) -> usize {
        match self {
            Self::None => 1,
            Self::Running(pool) => pool.current_num_threads(),
            Self::Dormant(count) => *count,
        }
    }

    /// The same number without their threads, for a result to keep. A program may hold many results, or fork.
    pub fn dormant(&self) -> Self {
        if self.count() > 1 { Self::Dormant(self.count()) } else { Self::None }
    }

    /// The same number with threads that last, for many pieces of work.
    pub fn started(&self) -> Self {
        self.pool().map_or(Self::None, Self::Running)
    }

    fn pool(&self) -> Option<Arc<ThreadPool>> {
        match self {
            Self::None => None,
            Self::Running(pool) => Some(pool.clone()),
            // If the system refuses threads, the calling one does the work.
            Self::Dormant(count) => ThreadPoolBuilder::new().num_threads(*count).build().ok().map(Arc::new),
        }
    }

    /// Runs `work` on a worker, so that the maps inside it wake no other thread to get started.
    pub fn run<R: Send>(&self, work: impl FnOnce() -> R + Send) -> R {
        let Some(pool) = self.pool() else { return work() };
        let (mut work, mut result) = (Some(work), None);
        install(&pool, &mut || result = work.take().map(|work| work()));
        result.expect("the work has been run")
    }

    /// Applies `work` to each item, and returns the results in the items' order.
    pub fn map<T: Send, R: Send>(&self, items: impl IntoIterator<Item = T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
        let items: Vec<T> = items.into_iter().collect();
        let Some(pool) = (items.len() > 1).then(|| self.pool()).flatten() else {
            return items.into_iter().map(work).collect();
        };
        // Tasks are handed over by number, so that the thread pool's code is compiled once and not for each caller.
        let slots: Vec<_> = items.into_iter().map(|item| Mutex::new((Some(item), None))).collect();
        for_each_number(&pool, slots.len(), &|number| {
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
