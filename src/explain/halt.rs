//! States in which time stops, in words.

use nnc_polyhedra::{Poly, Region};

use crate::geometry::{State, States};
use crate::limits::{Budget, Stop};
use crate::model::{Automaton, Game, StateSet};
use crate::synthesis::Arena;
use crate::synthesis::reductions::time::{all_cycles_take_time, with_loops, with_stalls};
use crate::verification::{Answer, verify_while};

/// The work of searching for a run on which time stops.
const MOST_WORK: u64 = 500_000;

/// A state in which the plant lets no more time pass, or is about to.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Halt {
    /// The state.
    pub state: State,
    /// Why time stops there.
    pub cause: HaltCause,
}

/// Why time stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HaltCause {
    /// The invariant ends, and the environment has no jump.
    Invariant,
    /// Invariants force the environment round a loop of jumps.
    Loop,
}

impl HaltCause {
    /// One lower-case word for it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Invariant => "invariant",
            Self::Loop => "loop",
        }
    }

    pub(crate) fn describe(self) -> &'static str {
        match self {
            Self::Invariant => "the invariant ends, and the environment has no jump",
            Self::Loop => "invariants force the environment round a loop of jumps",
        }
    }

    /// The two ways to mend a model in which this is not meant.
    pub fn repairs(self) -> &'static str {
        match self {
            Self::Invariant => {
                "if the plant does something there, give the environment that jump; if the bound is a demand on the \
                 controller, move it from the invariant to the safe set"
            }
            Self::Loop => {
                "let a jump of the loop lead away from the bound, as a clock's reset or a relay's hysteresis does; or, \
                 if the bound is a demand on the controller, move it from the invariant to the safe set"
            }
        }
    }
}

impl Halt {
    /// Says where and why time stops.
    pub fn describe(&self, automaton: &Automaton) -> String {
        format!("time stops in {}: {}", self.state.display(automaton), self.cause.describe())
    }

    /// The states of a game with its standstills in which time stops for a cause.
    fn states(arena: &Arena<Poly>, cause: HaltCause) -> States<Poly> {
        let plant = arena.plant();
        let in_location = |location: usize| match (arena.stalls(location), cause) {
            (None, _) => Region::empty(plant.dimension()),
            (Some(stalls), HaltCause::Loop) => stalls.looping.clone(),
            (Some(stalls), HaltCause::Invariant) => plant
                .invariant(location)
                .flat_map(|room| stalls.within(plant, location, room).into_iter().map(|it| it.piece)),
        };
        plant.locations().map(in_location).collect()
    }

    /// One that a run reaches with nobody in control, if a bounded search finds such.
    pub(crate) fn reached(automaton: &Automaton, budget: &Budget) -> Result<Option<Self>, Stop> {
        let nothing_unsafe = StateSet::empty(automaton.locations().len());
        let game =
            Game::new(automaton.clone(), [], nothing_unsafe, None).expect("it has no label and no set to misfit");
        let mut arena = Arena::new(&with_stalls(&game, budget)?);
        if !all_cycles_take_time(&arena, budget)? {
            arena = Arena::new(&with_loops(&arena, budget)?);
        }
        if !arena.game().has_standstills() {
            return Ok(None);
        }
        let [at_invariants, in_loops] =
            [HaltCause::Invariant, HaltCause::Loop].map(|cause| Self::states(&arena, cause));
        let halts = at_invariants.zip_with(&in_loops, Region::union).to_state_set();
        match verify_while::<Poly>(automaton, &halts, budget, &mut |work| work <= MOST_WORK) {
            Ok(Some(Answer::Unsafe(run))) => {
                let cause = if in_loops.contains(run.end()) { HaltCause::Loop } else { HaltCause::Invariant };
                Ok(Some(Self { state: run.end().clone(), cause }))
            }
            _ => Ok(None),
        }
    }

    /// One of some states, if it is safe and time stops in it.
    pub(crate) fn among(arena: &Arena<Poly>, states: &States<Poly>) -> Option<Self> {
        if !arena.game().has_standstills() {
            return None;
        }
        [HaltCause::Loop, HaltCause::Invariant].into_iter().find_map(|cause| {
            let halts = Self::states(arena, cause).zip_with(states, Region::meet);
            Some(Self { state: halts.state_outside(&arena.unsafe_states())?, cause })
        })
    }
}
