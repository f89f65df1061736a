//! Whether a win rests on something that no real controller can do.

use nnc_polyhedra::Polyhedron;

use super::blocking::held_blocking_state;
use super::zeno::held_zeno_cycle;
use super::{Held, Warning, WarningKind, ZenoCycle};
use crate::geometry::State;
use crate::limits::{Budget, Stop};
use crate::model::Automaton;
use crate::synthesis::Arena;

/// The ways in which time may stop within a winning region.
#[derive(Clone, Debug)]
pub(crate) struct WellFormedness {
    pub blocking_state: Option<State>,
    pub zeno_cycle: Option<ZenoCycle>,
}

impl WellFormedness {
    pub fn of<P: Polyhedron>(arena: &Arena<P>, held: &Held<'_, P>, budget: &Budget) -> Result<Self, Stop> {
        Ok(Self {
            blocking_state: held_blocking_state(arena, held, budget)?,
            zeno_cycle: held_zeno_cycle(arena, held, budget)?,
        })
    }

    pub fn warnings(&self, automaton: &Automaton) -> Vec<Warning> {
        let blocking = self.blocking_state.iter().map(|state| {
            let message = format!(
                "the controller can win by letting time stop, as from {}\n  \
                 the environment can neither jump nor stay in the invariant for ever; \
                 a deadline for the controller belongs in the safe set",
                state.display(automaton)
            );
            Warning::new(WarningKind::TimeStops, message)
        });
        let zeno = self.zeno_cycle.iter().map(|cycle| {
            let (kind, consequence) = if cycle.is_controllable {
                let consequence = "the controller may win by acting infinitely often in finite time (Zeno); \
                                   `--dwell` or `--period` rules that out";
                (WarningKind::Zeno, consequence)
            } else {
                (WarningKind::EnvironmentZeno, "it is the environment's, so it cannot help the controller")
            };
            let cycle = cycle.display(automaton);
            Warning::new(kind, format!("the cycle {cycle} is not proved to take time\n  {consequence}"))
        });
        blocking.chain(zeno).collect()
    }
}

/// A warning if the answer rests on a reading of commands that nobody chose.
pub(crate) fn several_outcomes<P: Polyhedron>(arena: &Arena<P>) -> Option<Warning> {
    if arena.game().stated_outcomes().is_some() {
        return None;
    }
    let automaton = arena.game().automaton();
    let edge = &automaton.edges()[arena.edge_with_several_outcomes()?];
    let message = format!(
        "the command `{}` in `{}` can have several outcomes, and the controller is allowed to pick one\n  \
         say `--outcomes chosen` if it can, or `--outcomes adversarial` if the environment picks",
        edge.label().map_or("", |label| &automaton.labels()[label]),
        automaton.locations()[edge.source()].name(),
    );
    Some(Warning::new(WarningKind::SeveralOutcomes, message))
}
