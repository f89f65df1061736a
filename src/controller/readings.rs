//! A controller that sees readings and not states.
//!
//! Its winning region holds true states, as ever. It waits between ticks, and at a tick each command is permitted for
//! a set of *readings*.

use std::borrow::Cow;
use std::slice;
use std::sync::{Arc, OnceLock};

use nnc_polyhedra::{Constraint, Polyhedron, Region, Variable};

use super::goals::Ranks;
use super::strategy::{any_permitted, first_warnings};
use super::{Command, Controller, ControllerError};
use crate::controller::strategy::Intent;
use crate::geometry::{Blur, State, subtract, within};
use crate::limits::{Budget, Stop};
use crate::model::Game;
use crate::synthesis::{Arena, Layer, Move, Readings, Solution, indexed};
use crate::transform::{Timing, replacing_sensors};

impl<P: Polyhedron> Controller<P> {
    /// The checked controller that permits a command for each reading whose winning states it all keeps in the region.
    ///
    /// A reach game has `layers` that say no more than that the deadline makes it arrive.
    pub(crate) fn over_readings(
        solution: Solution<'_, P>,
        layers: Option<Vec<Layer<P>>>,
        budget: &Budget,
    ) -> Result<Self, ControllerError> {
        let blur = &Blur::of(solution.arena().game()).expect("the game has sensors");
        let winning = solution.winning_within(budget)?;
        let (arena, index) = (&solution.arena, indexed(winning));
        let commands = solution.workers.try_map(arena.plant().locations(), |location| {
            let readings = Readings::new(arena, blur, &index, location, budget)?;
            let command = |(label, choice): (usize, &Move)| {
                Ok(Command { label, edges: choice.edges.clone(), permitted: readings.permitting(choice)? })
            };
            readings.answers().map(command).collect::<Result<Vec<_>, Stop>>()
        })?;
        let (clock, period) = arena.game().provenance().period().expect("sensors are read at ticks");
        let part = |side: Constraint, otherwise: Constraint| {
            // It has no command while one arrives after its dead time.
            let side = |location: usize| if arena.moves(location).is_empty() { &otherwise } else { &side };
            winning.regions().iter().enumerate().map(|(at, it)| it.constrain(slice::from_ref(side(at)))).collect()
        };
        let controller = Self {
            arena: arena.clone(),
            winning: winning.clone(),
            wait: part(Variable(clock).less_than(period), Variable(clock).at_most(period)),
            acting: part(Variable(clock).at_least(period), Constraint::unsatisfiable()),
            must_act: OnceLock::new(),
            commands,
            margin: None,
            is_maximal: false,
            timing: Timing::default(),
            warnings: first_warnings(arena.game()),
            lookups: OnceLock::new(),
            steps: None,
            intent: Intent::default(),
            ranks: layers.map(|layers| Ranks { layers }),
        }
        .arranged();
        controller.check(budget)?;
        Ok(controller)
    }

    /// The controller without sensors that may give each command wherever some reading would make this one do so.
    pub(super) fn as_played(&self, blur: &Blur, budget: &Budget) -> Result<Self, Stop> {
        let mut commands = self.commands.clone();
        for (location, commands) in commands.iter_mut().enumerate() {
            let read = blur.read_part(self.arena.plant(), location, self.winning.at(location), budget)?.indexed();
            for command in commands {
                budget.check()?;
                let states = within(&read, command.permitted.pieces().iter().map(|piece| blur.around_piece(piece)));
                command.permitted = Region::from_pieces(self.dimension(), states);
            }
        }
        Ok(Self {
            arena: Arc::new(Arena::new(&replacing_sensors(self.game(), None))),
            winning: self.winning.clone(),
            wait: self.wait.clone(),
            acting: self.acting.clone(),
            must_act: OnceLock::new(),
            commands,
            margin: None,
            is_maximal: false,
            timing: self.timing.clone(),
            warnings: OnceLock::new(),
            lookups: OnceLock::new(),
            steps: None,
            intent: Intent::default(),
            ranks: self.ranks.as_ref().map(|ranks| Ranks { layers: ranks.layers.clone() }),
        })
    }

    /// The same controller for its game with other sensors, if none of those is worse than its own.
    pub(super) fn with_finer_sensors(&self, game: &Game) -> Option<Self> {
        let (own, other) = self.game().provenance().sensors().zip(game.provenance().sensors())?;
        let is_covered = (0..self.dimension()).all(|variable| other.tolerance(variable) <= own.tolerance(variable));
        is_covered.then(|| Self { arena: Arc::new(Arena::new(game)), ..self.transferred() })
    }

    pub(super) fn sees_arrival(&self, state: &State) -> bool {
        self.has_arrived(state) && !self.takes_as_reading(state)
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
        match Blur::of(self.game()).filter(|_| self.game().answers_a_reading(command.label)) {
            Some(blur) => blur.around(&command.permitted, budget),
            None => Ok(command.permitted.clone()),
        }
    }

    /// The true states of a location in which some command is permitted, and none that is disabled, whatever is read.
    pub(super) fn surely_served(&self, location: usize, budget: &Budget) -> Result<Region<P>, Stop> {
        let Some(blur) = Blur::of(self.game()) else { return Ok(self.any_permitted(location)) };
        let commands = self.commands(location).iter().cloned();
        let (answers, others): (Vec<_>, Vec<_>) = commands.partition(|it| self.game().answers_a_reading(it.label));
        let answered = any_permitted(self.dimension(), &answers);
        let unanswered = subtract(&blur.around(&answered, budget)?, &answered, budget)?;
        let mut served = subtract(&answered, &blur.around(&unanswered, budget)?, budget)?;
        for command in &answers {
            let enabled = command.edges.iter().flat_map(|&edge| self.arena.plant().enabled(edge).pieces().to_vec());
            let enabled = Region::from_pieces(self.dimension(), enabled);
            served = subtract(&served, &subtract(&self.where_given(command, budget)?, &enabled, budget)?, budget)?;
        }
        Ok(served.union(&any_permitted(self.dimension(), &others)))
    }
}
