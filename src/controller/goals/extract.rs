//! The controller of some layers.

use std::sync::{Arc, OnceLock};

use nnc_polyhedra::{BigRational, PieceSet, Poly, Region};

use super::Below;
use super::ranks::Ranks;
use crate::controller::strategy::{Intent, any_permitted, first_warnings};
use crate::controller::{Command, Controller, ControllerError};
use crate::geometry::{States, merge, within};
use crate::limits::{Budget, Stop};
use crate::model::{Game, Objective, StateSet};
use crate::synthesis::reductions::time::with_stalls;
use crate::synthesis::{Arena, Layer, Outcome, Role, Surroundings, holding_game, outside};
use crate::transform::{Timing, until, with_memory};

/// The regions of one location, as they are collected.
struct Parts {
    wait: Vec<Poly>,
    acting: Vec<Poly>,
    /// For each move of the location.
    permitted: Vec<Vec<Poly>>,
}

struct Extraction<'a> {
    arena: &'a Arena<Poly>,
    below: Below<Poly>,
    parts: Vec<Parts>,
    margin: &'a BigRational,
    uses_margin: bool,
    budget: &'a Budget,
}

impl Controller<Poly> {
    /// The controller that follows the layers of a game with a goal. It has passed [`check`](Self::check).
    ///
    /// `is_tightened` says that the layers were found with the margin.
    pub(crate) fn following(
        game: &Game,
        layers: Vec<Layer<Poly>>,
        margin: &BigRational,
        is_tightened: bool,
        budget: &Budget,
    ) -> Result<Self, ControllerError> {
        let game = match game.objective() {
            Objective::Recur => with_memory(game, Some(&visits(game, &layers))),
            Objective::Safety | Objective::Reach | Objective::Stay => game.clone(),
        };
        let arena = Arc::new(Arena::<Poly>::new(&game));
        let (plant, dimension) = (arena.plant(), game.automaton().dimension());
        let nothing = |location| Parts {
            wait: Vec::new(),
            acting: Vec::new(),
            permitted: vec![Vec::new(); arena.moves(location).len()],
        };
        let mut extraction = Extraction {
            arena: &arena,
            below: Below::nothing(&arena),
            parts: plant.locations().map(nothing).collect(),
            margin,
            uses_margin: is_tightened,
            budget,
        };
        layers.chunk_by(|a, b| a.rank == b.rank).try_for_each(|rank| extraction.add(rank))?;

        let mut wait = Vec::new();
        let mut acting = Vec::new();
        let mut commands = Vec::new();
        for (location, parts) in extraction.parts.into_iter().enumerate() {
            wait.push(merge(dimension, parts.wait, budget)?);
            acting.push(merge(dimension, parts.acting, budget)?);
            let mut own = Vec::new();
            for (choice, pieces) in arena.moves(location).iter().zip(parts.permitted) {
                let label = game.automaton().edges()[choice.edges[0]].label().expect("a silent edge is no command");
                own.push(Command { label, edges: choice.edges.clone(), permitted: merge(dimension, pieces, budget)? });
            }
            commands.push(own);
        }
        let controller = Self {
            winning: extraction.below.states(dimension),
            margin: extraction.uses_margin.then(|| margin.clone()),
            arena: arena.clone(),
            wait: wait.into_iter().collect(),
            acting: acting.into_iter().collect(),
            must_act: OnceLock::new(),
            commands,
            is_maximal: false,
            timing: Timing::default(),
            warnings: first_warnings(&game),
            lookups: OnceLock::new(),
            steps: None,
            intent: Intent::default(),
            ranks: Some(Ranks { layers }),
        }
        .arranged();
        controller.check_ranks(budget)?;
        Ok(controller)
    }
}

/// The states of the game with memory in which a visit is noted.
fn visits(game: &Game, layers: &[Layer<Poly>]) -> StateSet {
    let count = game.automaton().locations().len() * game.goals().len();
    let mut regions = vec![Region::empty(game.automaton().dimension() + 1); count];
    for layer in layers.iter().filter(|layer| layer.role == Role::Goal) {
        regions[layer.location] = regions[layer.location].union(&layer.waiting);
    }
    States::from_iter(regions).to_state_set()
}

impl Extraction<'_> {
    /// Adds the layers of one rank.
    fn add(&mut self, layers: &[Layer<Poly>]) -> Result<(), ControllerError> {
        match layers[0].role {
            Role::Goal => layers.iter().for_each(|layer| self.arrive(layer)),
            Role::Advance => layers.iter().try_for_each(|layer| self.advance(layer))?,
            Role::Hold => self.hold(layers)?,
        }
        self.below.add(layers);
        Ok(())
    }

    /// In the goal, a controller with memory turns to the next, and any other has nothing left to do.
    fn arrive(&mut self, layer: &Layer<Poly>) {
        let (game, parts) = (self.arena.game(), &mut self.parts[layer.location]);
        let Some(memory) = game.provenance().memory() else { return parts.wait.extend(layer.pieces().cloned()) };
        parts.acting.extend(layer.pieces().cloned());
        for (choice, permitted) in self.arena.moves(layer.location).iter().zip(&mut parts.permitted) {
            if game.automaton().edges()[choice.edges[0]].label() == Some(memory.label) {
                permitted.extend(layer.pieces().cloned());
            }
        }
    }

    fn advance(&mut self, layer: &Layer<Poly>) -> Result<(), Stop> {
        let (location, budget) = (layer.location, self.budget);
        let (scene, parts) =
            (Surroundings { arena: self.arena, location, good: &self.below.0, budget }, &mut self.parts[location]);
        parts.wait.extend_from_slice(layer.waiting.pieces());
        for piece in layer.acting.pieces() {
            for part in outside(&[&scene.good[location]], piece.clone(), budget)? {
                for (choice, permitted) in self.arena.moves(location).iter().zip(&mut parts.permitted) {
                    permitted.extend(scene.commanded(choice, &part)?);
                }
                parts.acting.push(part);
            }
        }
        Ok(())
    }

    /// Takes over the safety controller that keeps the play in these layers until it falls below them.
    fn hold(&mut self, layers: &[Layer<Poly>]) -> Result<(), ControllerError> {
        let game = self.arena.game();
        let plant = self.arena.plant();
        let budget = self.budget;
        let lower = self.below.states(plant.dimension());
        let holding = match game.objective() {
            Objective::Stay => holding_game(game, None, &lower.to_state_set()),
            Objective::Safety | Objective::Reach | Objective::Recur => {
                until(game, game.unsafe_states(), &lower.to_state_set())
            }
        };
        let mut regions = lower.regions().to_vec();
        regions.push(Region::universe(plant.dimension()));
        let ended: States<Poly> = regions.iter().cloned().collect();
        layers.iter().for_each(|layer| regions[layer.location] = regions[layer.location].union(&layer.waiting));
        let outcome = Outcome::sufficient(&with_stalls(&holding, budget)?, regions.into_iter().collect());
        let safety = Controller::keeping(
            outcome.solution().expect("it has a region"),
            Some(&ended),
            self.margin.clone(),
            budget,
        )?;
        self.uses_margin |= safety.margin.is_some();

        for &Layer { location, .. } in layers {
            let parts = &mut self.parts[location];
            let fresh = |region: &Region<Poly>, also: &PieceSet<Poly>| -> Result<Vec<Poly>, Stop> {
                let each =
                    region.pieces().iter().map(|it| outside(&[&self.below.0[location], also], it.clone(), budget));
                Ok(each.collect::<Result<Vec<_>, _>>()?.concat())
            };
            // Where the lower layers must act from the next instant on, this is the last moment to do so here.
            let urgent = parts.acting.iter().flat_map(|piece| plant.now(location, piece));
            let urgent: PieceSet<Poly> =
                within(&any_permitted(plant.dimension(), safety.commands(location)).indexed(), urgent).collect();
            let urgent_region = Region::from_pieces(plant.dimension(), urgent.pieces().cloned());
            parts.wait.extend(fresh(safety.wait.at(location), &urgent)?);
            parts.acting.extend(fresh(&safety.must_act().at(location).union(&urgent_region), &PieceSet::default())?);
            for (choice, permitted) in self.arena.moves(location).iter().zip(&mut parts.permitted) {
                for command in safety.commands(location).iter().filter(|command| command.edges == choice.edges) {
                    permitted.extend(fresh(&command.permitted, &PieceSet::default())?);
                }
            }
        }
        Ok(())
    }
}
