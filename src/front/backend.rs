//! What a back end is asked without a problem.

use nnc_polyhedra::Poly;

use crate::Backend;
use crate::backend::on_backend;
use crate::controller::Controller;
use crate::error::Result;
use crate::geometry::{Plant, State};
use crate::limits::Budget;
use crate::model::{Automaton, StateSet};

impl Backend {
    /// Has this back end [check](Controller::check) a controller.
    ///
    /// # Errors
    /// A flaw with a state that shows it, or the limit that was reached.
    pub fn check(self, controller: &Controller<Poly>, budget: &Budget) -> Result<()> {
        budget.interrupting(|| match self {
            _ if self != Self::Ppl || controller.stepwise().is_some() => Ok(controller.check(budget)?),
            _ => on_backend!(self, P => Ok(controller.transferred::<P>().check(budget)?)),
        })
    }

    /// A state that satisfies its invariant and lies in one of two sets alone, with the position of that set.
    ///
    /// # Errors
    /// If this build lacks the back end.
    ///
    /// # Panics
    /// If a set belongs to another automaton.
    pub fn difference(self, automaton: &Automaton, sets: [&StateSet; 2]) -> Result<Option<(usize, State)>> {
        on_backend!(self, P => {
            let plant = Plant::<P>::new(automaton);
            let sets = sets.map(|set| plant.states(set));
            Ok((0..2).find_map(|has| Some((has, sets[has].state_outside(&sets[1 - has])?))))
        })
    }
}
