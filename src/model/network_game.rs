//! A game on a network whose product is too large to build, and the parts of it that can be.

use rustc_hash::FxHashSet;

use super::product::{Tuples, for_each_start};
use super::wiring::take_move;
use super::{AutomatonBuilder, Game, Logic, ModelError, NetworkProblem, Outcomes, SafetyProblem, StateSet};

/// A product of up to this many locations is built whole.
const MOST_LOCATIONS: usize = 100_000;
/// Names that hold `~` themselves can be cut in many ways.
const MOST_READINGS: usize = 64;

#[derive(Clone, Debug)]
pub(crate) struct NetworkGame {
    pub(crate) problem: NetworkProblem,
    pub(crate) controllable: Vec<usize>,
    pub(crate) outcomes: Option<Outcomes>,
}

/// Some locations of a game with all their edges, and a frontier of the other locations that are initial or that those
/// edges lead to.
///
/// On the frontier nothing happens any more, not even time, so only its unsafe states lose. What the controller loses
/// here it loses in the whole game, and what it wins without entering the frontier it wins there.
pub(crate) struct GamePart {
    pub(crate) game: Game,
    pub(crate) envelope: Option<StateSet>,
    is_inside: Vec<bool>,
}

impl NetworkGame {
    /// Whether its product is too large to be built whole.
    pub(crate) fn is_large(&self) -> bool {
        let NetworkProblem { wiring, initial, bounds, .. } = &self.problem;
        let most = MOST_LOCATIONS.min(bounds.locations);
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
    pub(crate) fn within(&self, envelope: &Logic) -> Self {
        let mut harder = self.clone();
        harder.problem.unsafe_states = Logic::join(false, [harder.problem.unsafe_states, envelope.clone().negated()]);
        harder
    }

    /// Whether these numbers are a location of each component.
    pub(crate) fn has_location(&self, tuple: &[u32]) -> bool {
        let members = &self.problem.wiring.members;
        tuple.len() == members.len()
            && members.iter().zip(tuple).all(|(member, &at)| (at as usize) < member.modes.len())
    }

    /// The part that has these locations inside, and the states of an envelope in it.
    pub(crate) fn around(&self, inside: &[Vec<u32>], envelope: Option<&Logic>) -> Result<GamePart, ModelError> {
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
        let game = Game::new(builder.build()?, self.controllable.iter().copied(), unsafe_states, self.outcomes)?;
        let envelope = envelope.map(|envelope| self.problem.states_of(&product, envelope)).transpose()?;
        Ok(GamePart { game, envelope, is_inside })
    }

    /// The locations whose name is this one, or is followed in it by what a transformation adds to the name of a copy.
    pub(crate) fn locations_named(&self, name: &str) -> Vec<Vec<u32>> {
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
    pub(crate) fn inside(&self) -> StateSet {
        self.is_inside.iter().map(|&is_inside| is_inside.into()).collect()
    }
}
