//! A controller that follows a strategy in steps.
//!
//! Its regions hold the states at a tick. A command is permitted where some station, with what it remembers, permits that.

use std::sync::{Arc, OnceLock};

use lha_checker::steps::Shape;
use nnc_polyhedra::{Constraint, Polyhedron, Region, Relation};
use num_traits::Signed;
use rustc_hash::FxHashMap;

use super::{Command, Controller, ControllerError, Flaw, Intent};
use crate::geometry::State;
use crate::limits::{Budget, Stop};
use crate::model::{Formula, Game};
use crate::synthesis::sampled::{Stepwise, Unconfirmed};
use crate::synthesis::{Arena, Move};
use crate::transform::Timing;

impl<P: Polyhedron> Controller<P> {
    /// `game` is the strategy's, perhaps with other sensors that it bears.
    pub(crate) fn in_steps(game: &Game, steps: Arc<Stepwise>, budget: &Budget) -> Result<Self, Stop> {
        let (arena, winning) = (Arc::new(Arena::<P>::new(game)), steps.region::<P>(budget)?);
        let mut pieces = FxHashMap::default();
        let mut commands = Vec::new();
        for location in arena.plant().locations() {
            let permitted = permitted(&steps, location, &mut pieces, budget)?;
            let command = |choice: &Move| {
                let label = game.automaton().edges()[choice.edges[0]].label().expect("it is a command");
                let all = Region::from_pieces(
                    game.automaton().dimension(),
                    permitted.get(&label).into_iter().flatten().cloned(),
                );
                // A controller that picks the edge must pick one that is enabled.
                let is_one_of_several = arena
                    .moves(location)
                    .iter()
                    .any(|it| it.edges != choice.edges && game.automaton().edges()[it.edges[0]].label() == Some(label));
                let permitted = if is_one_of_several { all.meet(&arena.plant().enabled(choice.edges[0])) } else { all };
                Command { label, edges: choice.edges.clone(), permitted }
            };
            commands.push(arena.moves(location).iter().map(command).collect());
        }
        let controller = Self {
            wait: arena.plant().no_states(),
            acting: winning.clone(),
            must_act: winning.clone().into(),
            winning,
            arena,
            commands,
            margin: None,
            is_maximal: false,
            timing: Timing::default(),
            warnings: Vec::new().into(),
            lookups: OnceLock::new(),
            intent: Intent::default(),
            ranks: None,
            steps: Some(steps),
        };
        Ok(controller.arranged())
    }

    pub(crate) fn stepwise(&self) -> Option<&Stepwise> {
        self.steps.as_deref()
    }

    /// Whether its decisions depend on more than a state of its game. Only a [`Program`](super::Program) then follows
    /// it from tick to tick, while a [query](Self::query) tells how it would start from a state.
    pub fn has_memory(&self) -> bool {
        self.steps.as_ref().is_some_and(|steps| steps.has_memory())
    }

    /// Whether a state between two ticks is outside its regions, and wins all the same.
    pub(super) fn waits_for_a_tick(&self, state: &State) -> bool {
        self.steps.as_ref().is_some_and(|steps| steps.wins_by_waiting(state))
    }
}

/// For each label, the pieces of a location in which it is permitted.
fn permitted<P: Polyhedron>(
    steps: &Stepwise,
    location: usize,
    pieces: &mut FxHashMap<(usize, Shape), P>,
    budget: &Budget,
) -> Result<FxHashMap<usize, Vec<P>>, Stop> {
    let (frame, mut all) = (&steps.strategy.frame, FxHashMap::<usize, Vec<P>>::default());
    for station in steps.stations_in(location) {
        let known = steps.inputs_of(station);
        for rule in
            steps.strategy.rules(station, budget)?.into_iter().filter(|it| it.readings.cuboid.meets(&known.cuboid))
        {
            let piece = pieces.entry((station.states, rule.readings)).or_insert_with_key(|(_, readings)| {
                // A reading on a cut belongs to the upper side.
                let open = |bound: Constraint| {
                    let is_upper = bound.variables().all(|it| bound.coefficient(it).is_negative());
                    if is_upper { bound.with_relation(Relation::Greater) } else { bound }
                };
                let cuts = frame.bounds(&readings.cuboid).into_iter().map(open);
                steps.piece(
                    cuts.chain(readings.sides.iter().map(|side| frame.side(side))).chain(frame.constraints(&known)),
                )
            });
            rule.moves.iter().for_each(|chosen| all.entry(chosen.label).or_default().push(piece.clone()));
        }
    }
    Ok(all)
}

/// Proves that a strategy wins.
pub(super) fn check(steps: &Stepwise, budget: &Budget) -> Result<(), ControllerError> {
    let (plant, flaw) = (steps.plant(), steps.proof(budget).err());
    let automaton = plant.game.automaton();
    Err(match flaw {
        None => return Ok(()),
        Some(Unconfirmed::Stopped(stop)) => stop.into(),
        Some(Unconfirmed::Start) => ControllerError::Flawed { flaw: Flaw::Start, state: "an initial state".to_owned() },
        Some(Unconfirmed::Rule { location, states, has_move }) => {
            let bounds = steps.strategy.frame.bounds(&states).into_iter().map(|it| it.rename(|at| plant.variables[at]));
            let state = format!(
                "{} & {}",
                automaton.locations()[location].name(),
                Formula::all(bounds).display(automaton.variables())
            );
            ControllerError::Flawed { flaw: if has_move { Flaw::Step } else { Flaw::NotInGoal }, state }
        }
    })
}
