//! A controller that sees readings and not states.
//!
//! Its winning region holds true states, as ever. It waits between ticks, and at a tick each command is permitted for
//! a set of *readings*.

use std::borrow::Cow;
use std::sync::OnceLock;

use nnc_polyhedra::{Polyhedron, Region, Variable};

use super::{Command, Controller, Timing};
use crate::geometry::{Blur, State, States, subtract};
use crate::limits::{Budget, Stop};
use crate::synthesis::{Move, Readings, Solution, indexed};

impl<P: Polyhedron> Controller<P> {
    /// The controller that permits a command for each reading whose winning states it all keeps in the region.
    pub(super) fn over_readings(solution: &Solution<P>, blur: &Blur, budget: &Budget) -> Result<Self, Stop> {
        let (known, winning) = (solution.known(), solution.winning_within(budget)?);
        let (arena, index) = (&known.arena, indexed(winning));
        let commands = known.workers.try_map(arena.plant().locations(), |location| {
            let readings = Readings::new(arena, blur, &index, location, budget)?;
            let command = |choice: &Move| {
                let label = arena.game().automaton().edges()[choice.edges[0]].label();
                let label = label.expect("a silent edge is no command");
                Ok(Command { label, edges: choice.edges.clone(), permitted: readings.permitting(choice)? })
            };
            arena.moves(location).iter().map(command).collect::<Result<Vec<_>, Stop>>()
        })?;
        let (clock, period) = arena.game().provenance().period().expect("sensors are read at ticks");
        let before_the_tick = [Variable(clock).less_than(period)];
        let part = |of: &dyn Fn(&Region<P>) -> Region<P>| winning.regions().iter().map(of).collect::<States<P>>();
        let controller = Self {
            arena: arena.clone(),
            winning: winning.clone(),
            wait: part(&|region| region.constrain(&before_the_tick)),
            acting: part(&|region| blur.at_ticks(region)),
            must_act: OnceLock::new(),
            commands,
            margin: None,
            is_maximal: false,
            timing: Timing::default(),
            warnings: OnceLock::new(),
            lookups: OnceLock::new(),
            plan: None,
        };
        Ok(controller.arranged())
    }

    /// Whether it takes these values as a reading, which it does at the ticks of a game with sensors.
    pub fn takes_as_reading(&self, state: &State) -> bool {
        let provenance = self.game().provenance();
        provenance.sensors().and_then(|_| provenance.tick()).is_some_and(|tick| tick.holds_at(&state.values))
    }

    /// The inputs of a location for which it has an answer: the winning states, or the readings that they can give.
    pub(super) fn answered(&self, location: usize) -> Cow<'_, Region<P>> {
        match self.game().provenance().sensors() {
            Some(_) => Cow::Owned(self.any_permitted(location)),
            None => Cow::Borrowed(self.winning.at(location)),
        }
    }

    /// The true states in which a command may come to be given.
    pub(super) fn where_given(&self, command: &Command<P>, budget: &Budget) -> Result<Region<P>, Stop> {
        match Blur::of(self.game()) {
            Some(blur) => blur.around(&command.permitted, budget),
            None => Ok(command.permitted.clone()),
        }
    }

    /// The true states of a location in which some command is permitted, and none that is disabled, whatever is read.
    pub(super) fn surely_served(&self, location: usize, budget: &Budget) -> Result<Region<P>, Stop> {
        let answered = self.any_permitted(location);
        let Some(blur) = Blur::of(self.game()) else { return Ok(answered) };
        let unanswered = subtract(&blur.around(&answered, budget)?, &answered, budget)?;
        let mut served = subtract(&answered, &blur.around(&unanswered, budget)?, budget)?;
        for command in self.commands(location) {
            let enabled = command.edges.iter().flat_map(|&edge| self.arena.plant().enabled(edge).pieces().to_vec());
            let enabled = Region::from_pieces(self.dimension(), enabled);
            served = subtract(&served, &subtract(&self.where_given(command, budget)?, &enabled, budget)?, budget)?;
        }
        Ok(served)
    }
}
