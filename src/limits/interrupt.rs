//! Leaving work in the middle of an operation of the Rust kernel, on every thread that takes part in it.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::rc::Rc;
use std::time::{Duration, Instant};

use nnc_polyhedra::interruptible;

use super::{Alarm, Budget, Stop};

/// Work that stops between two operations keeps its partial results, so it has this long to get there.
const PATIENCE: Duration = Duration::from_millis(300);

thread_local! {
    /// The budget of the innermost [`Budget::interrupting`] on this thread.
    static CURRENT: RefCell<Option<Budget>> = const { RefCell::new(None) };
}

/// What unwinds from a worker to the thread that gave it the task.
struct Abandoned(Stop);

impl Budget {
    /// Runs `work`, and unwinds out of it if an operation goes on for long after a limit. Whatever `work` was changing
    /// may then be half changed.
    pub(crate) fn interrupting<T, E: From<Stop>>(&self, work: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        let (mut work, mut result) = (Some(work), None);
        self.run_interruptibly(&mut || result = work.take().map(|work| work()))?;
        result.expect("work that was not interrupted has a result")
    }

    fn run_interruptibly(&self, work: &mut dyn FnMut()) -> Result<(), Stop> {
        let overdue: Rc<Cell<Option<(Stop, Instant)>>> = Rc::default();
        let (budget, noticed) = (self.clone(), overdue.clone());
        let should_stop = move || {
            let Some(Alarm { stop, is_urgent }) = budget.alarm() else { return false };
            let (_, since) = noticed.get().unwrap_or_else(|| (stop, Instant::now()));
            noticed.set(Some((stop, since)));
            is_urgent || since.elapsed() >= PATIENCE
        };
        let outer = CURRENT.replace(Some(self.clone()));
        let result = catch_unwind(AssertUnwindSafe(|| interruptible(should_stop, work)));
        CURRENT.set(outer);
        match result.map_err(|payload| payload.downcast::<Abandoned>()) {
            Ok(Ok(())) => Ok(()),
            Ok(Err(_)) => Err(overdue.get().map_or(Stop::Interrupted, |(stop, _)| stop)),
            Err(Ok(abandoned)) => Err(abandoned.0),
            Err(Err(panic)) => resume_unwind(panic),
        }
    }
}

/// The interruptible work that this thread is in, if any, for the workers that it hands tasks to.
pub(super) struct Scope(Option<Budget>);

impl Scope {
    pub fn current() -> Self {
        Self(CURRENT.with_borrow(Clone::clone))
    }

    /// Runs a task as part of that work.
    pub fn enter<T>(&self, task: impl FnOnce() -> T) -> T {
        let Some(budget) = &self.0 else { return task() };
        budget.interrupting(|| Ok(task())).unwrap_or_else(|stop| resume_unwind(Box::new(Abandoned(stop))))
    }
}

#[cfg(test)]
mod tests {
    use nnc_polyhedra::{Poly, Polyhedron, Variable};

    use super::*;
    use crate::limits::Workers;

    #[test]
    fn an_endless_conversion_is_left_on_every_thread() {
        let sides: Vec<_> = (0..40).flat_map(|v| [Variable(v).at_least(0), Variable(v).at_most(1)]).collect();
        for threads in [1, 2] {
            let workers = Workers::for_backend::<Poly>(Some(threads));
            let vertices = |_| Poly::from_constraints(40, &sides).generators().len();
            let result = Budget::default().timeout(Duration::ZERO).interrupting(|| Ok(workers.map(0..2, vertices)));
            assert_eq!(result, Err(Stop::Timeout));
        }
    }
}
