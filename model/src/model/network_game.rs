//! A game on a network whose product is too large to build, and the parts of it that can be.

use nnc_polyhedra::Variable;
use rustc_hash::FxHashSet;

use super::product::{Tuples, for_each_start};
use super::wiring::take_move;
use super::{
    Automaton, AutomatonBuilder, Game, Location, Logic, ModelError, NetworkProblem, Objective, Outcomes, SafetyProblem,
    StateSet, Unseen,
};

/// A product of up to this many locations is built whole.
const MOST_LOCATIONS: usize = 100_000;
/// Names that hold `~` themselves can be cut in many ways.
const MOST_READINGS: usize = 64;

#[derive(Clone, Debug)]
pub struct NetworkGame {
    pub problem: NetworkProblem,
    pub controllable: Vec<usize>,
    pub objective: Objective,
    pub(crate) goals: Vec<Logic>,
    /// The names of the variables that are no part of a game's states.
    pub(crate) disturbances: Vec<String>,
}

/// Some locations of a game with all their edges, and a frontier of the other locations that are initial or that those
/// edges lead to.
///
/// On the frontier nothing happens any more, not even time. What the controller wins without entering it, it wins in the
/// whole game.
pub struct GamePart {
    pub game: Game,
    pub envelope: Option<StateSet>,
    is_inside: Vec<bool>,
}

impl NetworkGame {
    /// Whether its product is too large to be built whole.
    pub(crate) fn is_large(&self) -> bool {
        self.exceeds(MOST_LOCATIONS)
    }

    /// Whether its product has more than so many locations, or is beyond the bounds.
    pub fn exceeds(&self, locations: usize) -> bool {
        let NetworkProblem { wiring, initial, bounds, .. } = &self.problem;
        let most = locations.min(bounds.locations);
        let too_many = || ModelError::TooLarge { kind: "locations", limit: most };
        let mut tuples = Tuples::new(wiring);
        let mut edges = 0;
        let mut count = || -> Result<(), ModelError> {
            for_each_start(wiring, initial.as_ref(), *bounds, |tuple, _| {
                if tuples.number(tuple) < most { Ok(()) } else { Err(too_many()) }
            })?;
            let mut done = 0;
            let mut target = Vec::new();
            while done < tuples.len() {
                let source = tuples.get(done).to_vec();
                wiring.for_each_move(&source, |steps| {
                    source.clone_into(&mut target);
                    take_move(&mut target, steps);
                    edges += 1;
                    if tuples.number(&target) < most && edges <= bounds.edges { Ok(()) } else { Err(too_many()) }
                })?;
                done += 1;
            }
            Ok(())
        };
        count().is_err()
    }

    /// The game in which the states outside an envelope are unsafe too.
    pub fn within(&self, envelope: &Logic) -> Self {
        let mut harder = self.clone();
        harder.problem.unsafe_states = Logic::join(false, [harder.problem.unsafe_states, envelope.clone().negated()]);
        harder
    }

    /// Whether these numbers are a location of each component.
    pub fn has_location(&self, tuple: &[u32]) -> bool {
        let members = &self.problem.wiring.members;
        tuple.len() == members.len()
            && members.iter().zip(tuple).all(|(member, &at)| (at as usize) < member.modes.len())
    }

    /// The question whose answers lead a search to the locations that decide the game: unsafe ones, and goals.
    pub fn landmarks(&self) -> NetworkProblem {
        let sets = self.goals.iter().chain([&self.problem.unsafe_states]).cloned();
        NetworkProblem { unsafe_states: Logic::join(false, sets), ..self.problem.clone() }
    }

    /// The part that has these locations inside, and the states of an envelope in it.
    pub(crate) fn around(
        &self,
        inside: &[Vec<u32>],
        envelope: Option<&Logic>,
        outcomes: impl FnOnce(&Automaton) -> Option<Outcomes>,
    ) -> Result<GamePart, ModelError> {
        let mut composer = self.problem.composer()?;
        let mut distinct = FxHashSet::default();
        for tuple in inside.iter().filter(|&tuple| distinct.insert(tuple.as_slice())) {
            composer.add_moves(tuple)?;
        }
        let product = composer.into_part()?;
        let SafetyProblem { automaton, unsafe_states } = self.problem.on(&product)?;
        let is_inside: Vec<bool> =
            (0..automaton.locations().len()).map(|location| distinct.contains(product.tuple(location))).collect();
        let mut builder = AutomatonBuilder::from(&automaton);
        for (location, _) in builder.locations_mut().iter_mut().zip(&is_inside).filter(|(_, is_inside)| !**is_inside) {
            *location = location.as_frontier();
        }
        let goals =
            self.goals.iter().map(|goal| self.problem.states_of(&product, goal)).collect::<Result<Vec<_>, _>>()?;
        let part = builder.build()?;
        let unseen = Unseen::new(&part, &self.disturbances);
        let game = unseen.game(&self.controllable, unsafe_states, outcomes, (self.objective, &goals))?;
        let envelope = envelope.map(|it| unseen.for_all(&self.problem.states_of(&product, it)?)).transpose()?;
        Ok(GamePart { game, envelope, is_inside })
    }

    /// The locations whose name is this one, or is followed in it by what a transformation adds to the name of a copy.
    pub fn locations_named(&self, name: &str) -> Vec<Vec<u32>> {
        let mut partial = vec![(Vec::new(), name)];
        for (position, member) in self.problem.wiring.members.iter().enumerate() {
            let separator = if position == 0 { "" } else { "~" };
            for (tuple, rest) in std::mem::take(&mut partial) {
                for (mode, number) in member.modes.iter().zip(0..) {
                    let after = rest.strip_prefix(separator).and_then(|rest| rest.strip_prefix(&*mode.name));
                    let fitting = after.filter(|_| partial.len() < MOST_READINGS);
                    partial.extend(fitting.map(|after| ([&tuple[..], &[number]].concat(), after)));
                }
            }
        }
        partial
            .into_iter()
            .filter(|(_, rest)| rest.is_empty() || rest.starts_with(['_', '~']))
            .map(|(tuple, _)| tuple)
            .collect()
    }
}

impl GamePart {
    /// The states off the frontier.
    pub fn inside(&self) -> StateSet {
        self.is_inside.iter().map(|&is_inside| is_inside.into()).collect()
    }

    /// The game in which no state of the frontier is in a goal, so that a win need not speak of it.
    pub fn confined(&self) -> Game {
        self.game.clone().mapping_goals(|goal| goal.intersection(&self.inside()))
    }

    /// The game in which each safe state of the frontier wins. What the controller loses there it loses in the whole.
    pub fn lenient(&self) -> Result<Game, ModelError> {
        let game = &self.game;
        if game.objective().is_safety() {
            return Ok(game.clone());
        }
        // A play rests there in every goal, while time passes.
        let mut builder = AutomatonBuilder::from(game.automaton());
        let at_rest: Vec<_> = (0..game.automaton().dimension()).map(|variable| Variable(variable).equals(0)).collect();
        for location in builder.locations_mut().iter_mut().filter(|location| location.is_frontier()) {
            *location = Location::new(location.name(), location.invariant(), at_rest.clone());
        }
        let won = self.inside().union(game.unsafe_states()).complement();
        let resting = game.with_parts(builder.build()?, game.controllable().to_vec(), game.unsafe_states().clone())?;
        Ok(resting.mapping_goals(|goal| goal.union(&won)))
    }
}

/// What the frontier counts as in a run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Frontier {
    Won,
    Lost,
}
