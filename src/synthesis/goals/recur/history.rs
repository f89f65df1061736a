//! The order in which the states of a recurrence game are lost.

use std::sync::Arc;

use nnc_polyhedra::Poly;

use crate::geometry::States;
use crate::limits::{Stop, Workers};
use crate::synthesis::goals::pursuit::{Finish, Pursuit};
use crate::synthesis::{Arena, Options};

/// One step in which the candidates shrink.
pub(crate) struct Elimination<P> {
    /// The goal to which the newly lost states can reach no visit.
    pub goal: usize,
    /// All states that are lost after the step.
    pub losing: States<P>,
    /// States with the time since a visit, which cannot stay among the candidates until the time unit is over.
    pub hurried: Option<States<P>>,
}

/// Solves a recurrence game from the start until an initial state is lost, and returns the steps that this took.
pub(crate) fn eliminations(arena: &Arc<Arena<Poly>>, options: &Options) -> Result<Vec<Elimination<Poly>>, Stop> {
    let options = options.without_checkpoints();
    let workers = Workers::for_backend::<Poly>(options.threads);
    let mut run = Pursuit::new(arena, &options, &workers).expect("the game has an initial state");
    // A loss that is proved in another way would leave no steps.
    run.next_doubt = None;
    workers.run(|| {
        run.prepare()?;
        let mut history = Vec::new();
        match run.shrink(&mut run.safe.clone(), &mut Vec::new(), Some(&mut history)) {
            Err(Finish::Stopped(stop)) => Err(stop),
            _ => Ok(history),
        }
    })
}
