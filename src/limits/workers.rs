//! Parallel maps whose results do not depend on the number of threads.

use std::num::NonZero;
use std::sync::Arc;

use nnc_polyhedra::Polyhedron;
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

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
        match &self.0 {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }

    /// Applies `work` to each item, and returns the results in the items' order.
    pub fn map<T: Send, R: Send>(&self, items: impl IntoIterator<Item = T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
        let items: Vec<T> = items.into_iter().collect();
        let work: &(dyn Fn(T) -> R + Sync) = &work;
        match &self.0 {
            Some(pool) if items.len() > 1 => pool.install(|| items.into_par_iter().map(work).collect()),
            _ => items.into_iter().map(work).collect(),
        }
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
