//! Controllers that make progress.
//!
//! Staying in the winning region never has to arrive. So each winning state has a rank, which waiting never raises
//! and which each command lowers. Only a layer that *holds* allows commands within its rank.

mod check;
mod extract;
mod ranks;

use std::sync::{Arc, OnceLock};

use nnc_polyhedra::{PieceSet, Polyhedron, Region};

pub(super) use self::ranks::Ranks;
use super::{Command, Controller};
use crate::controller::strategy::Intent;
use crate::geometry::{State, States};
use crate::model::Objective;
use crate::synthesis::{Arena, Layer};
use crate::transform::until_goal;

/// The pieces of the layers so far, for each location.
struct Below<P>(Vec<PieceSet<P>>);

impl<P: Polyhedron> Below<P> {
    fn nothing(arena: &Arena<P>) -> Self {
        Self(arena.plant().locations().map(|_| PieceSet::default()).collect())
    }

    fn add(&mut self, layers: &[Layer<P>]) {
        for layer in layers {
            layer.pieces().for_each(|piece| _ = self.0[layer.location].absorb(piece.clone()));
        }
    }

    fn states(&self, dimension: usize) -> States<P> {
        self.0.iter().map(|set| Region::from_pieces(dimension, set.pieces().cloned())).collect()
    }
}

impl<P: Polyhedron> Controller<P> {
    /// The states of a location in which a play that is to reach its goal ends.
    pub(super) fn arrival(&self, location: usize) -> Region<P> {
        match self.game().objective() {
            Objective::Reach => self.arena.plant().region(location, self.game().goals()[0].at(location)),
            Objective::Safety | Objective::Stay | Objective::Recur => Region::empty(self.dimension()),
        }
    }

    pub(super) fn has_arrived(&self, state: &State) -> bool {
        self.game().objective().ends_in_goal() && self.game().goals()[0].contains(state.location, &state.values)
    }

    /// The same for the safety game that ends in the goal, where it gives the command to leave for a sink.
    pub(super) fn until_arrival(&self) -> Self {
        let (game, dimension) = (self.game(), self.dimension());
        let arena = Arena::<P>::new(&until_goal(game));
        let goal: States<P> = self.arena.plant().locations().map(|location| self.arrival(location)).collect();
        let with_sink = |states: States<P>, sink: Region<P>| states.regions().iter().cloned().chain([sink]).collect();
        let mut commands = self.commands.clone();
        for (number, edge) in arena.game().automaton().edges().iter().enumerate().skip(game.automaton().edges().len()) {
            let (label, permitted) = (edge.label().expect("it is a command"), goal.at(edge.source()).clone());
            commands[edge.source()].push(Command { label, edges: vec![number], permitted });
        }
        commands.push(Vec::new());
        Self {
            arena: Arc::new(arena),
            winning: with_sink(self.winning.clone(), Region::universe(dimension)),
            wait: with_sink(self.wait.zip_with(&goal, Region::difference), Region::universe(dimension)),
            acting: with_sink(self.acting.zip_with(&goal, Region::union), Region::empty(dimension)),
            must_act: OnceLock::new(),
            commands,
            margin: self.margin.clone(),
            is_maximal: false,
            timing: self.timing.clone(),
            warnings: OnceLock::new(),
            lookups: OnceLock::new(),
            steps: None,
            intent: Intent::default(),
            ranks: None,
        }
    }
}
