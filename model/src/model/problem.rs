//! The questions that a verifier is asked.

use std::sync::Arc;

use super::bounds::Bounds;
use super::product::{Composer, Product};
use super::wiring::{Step, Wiring};
use super::{Automaton, Formula, Game, Logic, ModelError, StateSet};

/// Whether an automaton can reach some states, with nobody in control.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SafetyProblem {
    /// The automaton.
    pub automaton: Automaton,
    /// The states that it should not reach. They are not cut by the invariants.
    pub unsafe_states: StateSet,
}

impl SafetyProblem {
    /// The question whether a game's unsafe states can be reached at all.
    #[doc(hidden)]
    pub fn of(game: &Game) -> Self {
        Self { automaton: game.automaton().clone(), unsafe_states: game.unsafe_states().clone() }
    }
}

/// The same question about a network whose product is not built.
#[derive(Clone, Debug)]
pub struct NetworkProblem {
    pub wiring: Arc<Wiring>,
    /// The initial states, unless each component has its own.
    pub initial: Option<Logic>,
    pub unsafe_states: Logic,
    /// The most that may be built of the product.
    pub bounds: Bounds,
}

impl NetworkProblem {
    /// A composer that has the initial locations.
    pub fn composer(&self) -> Result<Composer<'_>, ModelError> {
        Composer::new(&self.wiring, self.initial.as_ref(), self.bounds)
    }

    /// The part of the product along a path from an initial location. Its edges are the moves, in order.
    pub fn along(&self, start: &[u32], values: &Formula, moves: &[Vec<Step>]) -> Result<Product, ModelError> {
        let mut composer = Composer::empty(&self.wiring, self.bounds);
        composer.start(start, values.clone())?;
        let mut tuple = start.to_vec();
        moves.iter().try_fold(0, |source, steps| composer.add_move(source, steps, &mut tuple))?;
        composer.into_part()
    }

    /// The question about the product, or about a part of it.
    pub fn on(&self, product: &Product) -> Result<SafetyProblem, ModelError> {
        let unsafe_states = self.states_of(product, &self.unsafe_states)?;
        Ok(SafetyProblem { automaton: product.automaton.clone(), unsafe_states })
    }

    /// The states of the product, or of a part of it, in which a formula holds.
    pub(crate) fn states_of(&self, product: &Product, logic: &Logic) -> Result<StateSet, ModelError> {
        let allowance = self.bounds.allowance();
        product.states_where(logic.clone(), &|words| allowance.spend(words))
    }
}

/// The question whether some run enters one of these locations, or takes one of these edges.
pub enum Use {
    Locations(Vec<usize>),
    Edges(Vec<usize>),
}
