//! Whether a win of a game as it is written rests on something that no real controller can do.

use nnc_polyhedra::Polyhedron;

use super::blocking::held_blocking_state;
use super::zeno::held_zeno_cycle;
use super::{Warning, WarningKind, ZenoCycle};
use crate::geometry::State;
use crate::limits::{Budget, Stop};
use crate::model::{Automaton, Outcomes};
use crate::synthesis::{Arena, Held};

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
                (
                    WarningKind::EnvironmentZeno,
                    "it is the environment's, and helps the controller if invariants force it",
                )
            };
            let cycle = cycle.display(automaton);
            Warning::new(kind, format!("the cycle {cycle} is not proved to take time\n  {consequence}"))
        });
        blocking.chain(zeno).collect()
    }
}

/// A warning if the answer rests on a reading of commands that nobody chose: a win as written, or else a loss.
pub(crate) fn several_outcomes<P: Polyhedron>(arena: &Arena<P>, is_won: bool) -> Option<Warning> {
    let (game, automaton) = (arena.game(), arena.game().automaton());
    if game.stated_outcomes().is_some() || is_won && !game.is_as_written() {
        return None;
    }
    let edge = &automaton.edges()[arena.edge_with_several_outcomes()?];
    let consequence = match game.outcomes() {
        Outcomes::Chosen => {
            "the controller is allowed to pick one\n  \
             say `--outcomes chosen` if it can, or `--outcomes adversarial` if the environment picks"
        }
        Outcomes::Adversarial => {
            "the environment picks\n  \
             the game may be won with `--outcomes chosen`, which is right only if the controller really can pick; \
             `outcomes: adversarial;` in the model says that it cannot"
        }
    };
    let message = format!(
        "the command `{}` in `{}` can have several outcomes, and {consequence}",
        edge.label().map_or("", |label| &automaton.labels()[label]),
        automaton.locations()[edge.source()].name(),
    );
    Some(Warning::new(WarningKind::SeveralOutcomes, message))
}
