//! The reasons for a run's losing states, also where it kept none.

use std::sync::Arc;

use nnc_polyhedra::Polyhedron;

use super::Worklist;
use crate::geometry::States;
use crate::limits::{Budget, Stop, Workers};
use crate::synthesis::reductions::Unfolded;
use crate::synthesis::{Arena, Derivation, Outcome};

impl<P: Polyhedron> Outcome<P> {
    /// Reasons for at least the losing states. If the run kept none, the game is solved again as far as needed.
    pub(crate) fn derivation(&self, budget: &Budget) -> Result<&Derivation<P>, Stop> {
        if let Some(derivation) = self.derivation.get() {
            return Ok(derivation);
        }
        let covers = |lost: &States<P>| self.losing.state_outside(lost).is_none();
        let derivation = if self.game().automaton().is_affine() {
            let unfolded = Unfolded::new(self.game().automaton(), budget)?;
            let arena = Arc::new(Arena::new(&unfolded.game(self.game())));
            derive(&arena, &self.workers, &|lost| covers(&unfolded.fold_states(lost)), budget)?.folded(&unfolded)
        } else {
            derive(&self.arena, &self.workers, &covers, budget)?
        };
        Ok(self.derivation.get_or_init(|| derivation))
    }
}

/// Solves a game with a log, until it has lost enough.
fn derive<P: Polyhedron>(
    arena: &Arc<Arena<P>>,
    workers: &Workers,
    is_enough: &dyn Fn(&States<P>) -> bool,
    budget: &Budget,
) -> Result<Derivation<P>, Stop> {
    let mut worklist = Worklist::new(arena, workers, true);
    worklist.lose(&arena.unsafe_states(), budget)?;
    while !worklist.is_done() && !is_enough(&worklist.lost()) {
        worklist.sweep(budget)?;
    }
    Ok(worklist.derivation().expect("the log was kept"))
}
