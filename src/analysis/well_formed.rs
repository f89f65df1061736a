//! Whether a win of a game as it is written rests on something that no real controller can do.

use nnc_polyhedra::{Poly, Polyhedron};

use super::blocking::held_blocking_state;
use super::zeno::held_zeno_cycle;
use super::{Warning, WarningKind, ZenoCycle};
use crate::geometry::State;
use crate::limits::{Budget, Stop};
use crate::model::{Automaton, Objective};
use crate::synthesis::{Arena, Held, Outcome};

/// The ways in which time may stop within a winning region.
#[derive(Clone, Debug)]
pub(crate) struct WellFormedness {
    pub blocking_state: Option<State>,
    pub zeno_cycle: Option<ZenoCycle>,
}

impl WellFormedness {
    /// `None` if there is no region in which time could stop.
    pub fn of(outcome: &Outcome<Poly>, budget: &Budget) -> Result<Option<Self>, Stop> {
        if let Some(cycle) = outcome.doubtful_cycle() {
            return Ok(Some(Self { blocking_state: None, zeno_cycle: Some(cycle.clone()) }));
        }
        // A play in which time stops neither arrives nor comes back. But cells make a deadline a safety game.
        let can_profit = match outcome.as_solved().game().objective() {
            Objective::Safety | Objective::Stay => true,
            Objective::Reach | Objective::Recur => false,
        };
        let Some(solution) = outcome.as_solved().solution().filter(|_| can_profit && outcome.has_region()) else {
            return Ok(None);
        };
        if !outcome.game().is_as_written() {
            return Ok(Some(Self { blocking_state: None, zeno_cycle: None }));
        }
        Self::within(solution.arena(), &solution.held(budget)?, budget).map(Some)
    }

    pub fn within<P: Polyhedron>(arena: &Arena<P>, held: &Held<'_, P>, budget: &Budget) -> Result<Self, Stop> {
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
