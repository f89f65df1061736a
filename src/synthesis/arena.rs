//! A game on a back end.

use std::sync::OnceLock;

use nnc_polyhedra::{PieceSet, Polyhedron, Region};

use super::Stalls;
use crate::geometry::{Plant, States};
use crate::model::{Game, Outcomes};

/// One thing that the controller can do in a location: an edge, or all edges of a label if the environment picks.
#[derive(Clone, Debug)]
pub(crate) struct Move {
    pub edges: Vec<usize>,
}

/// A game with its formulas as polyhedra of the back end `P`.
#[derive(Debug)]
pub struct Arena<P> {
    game: Game,
    plant: Plant<P>,
    moves: Vec<Vec<Move>>,
    stalls: Vec<OnceLock<Option<Box<Stalls<P>>>>>,
}

impl<P: Polyhedron> Arena<P> {
    /// The arena of a game.
    pub fn new(game: &Game) -> Self {
        let plant = Plant::new(game.automaton());
        let moves = (plant.locations())
            .map(|location| match game.outcomes() {
                Outcomes::Adversarial => commands(game, &plant, location),
                Outcomes::Chosen => {
                    let edges = plant.outgoing(location).iter().filter(|&&edge| is_controllable(game, edge));
                    edges.map(|&edge| Move { edges: vec![edge] }).collect()
                }
            })
            .collect();
        Self { game: game.clone(), stalls: plant.locations().map(|_| OnceLock::new()).collect(), plant, moves }
    }

    /// The game.
    pub fn game(&self) -> &Game {
        &self.game
    }

    /// Its automaton on the back end.
    pub fn plant(&self) -> &Plant<P> {
        &self.plant
    }

    /// The unsafe states that satisfy their invariant.
    pub fn unsafe_states(&self) -> States<P> {
        self.plant.states(self.game.unsafe_states())
    }

    /// An edge of a command that can have several outcomes from one state, if there is one.
    ///
    /// Only then do the two readings of [`Outcomes`] differ.
    pub fn edge_with_several_outcomes(&self) -> Option<usize> {
        let plant = &self.plant;
        let mut commands = plant.locations().flat_map(|location| commands(&self.game, plant, location));
        commands.find_map(|command| self.edge_that_adds_an_outcome(&command.edges))
    }

    /// The first edge that has several outcomes, or that is enabled together with an earlier one of another effect.
    fn edge_that_adds_an_outcome(&self, command: &[usize]) -> Option<usize> {
        let edges = self.game.automaton().edges();
        let effect = |edge: usize| (edges[edge].target(), edges[edge].update());
        let has_rivals = command.iter().any(|&edge| effect(edge) != effect(command[0]));
        let mut enabled = PieceSet::default();
        let mut owners = Vec::new();
        for &edge in command {
            if self.plant.jump(edge).function().is_none() && !self.plant.enabled(edge).is_empty() {
                return Some(edge);
            }
            if !has_rivals {
                continue;
            }
            for piece in self.plant.enabled(edge).pieces() {
                if enabled
                    .near(piece)
                    .any(|(id, other): (_, &P)| effect(owners[id]) != effect(edge) && other.intersects(piece))
                {
                    return Some(edge);
                }
                enabled.insert(piece.clone());
                owners.push(edge);
            }
        }
        None
    }

    pub(crate) fn moves(&self, location: usize) -> &[Move] {
        &self.moves[location]
    }

    pub(crate) fn uncontrollable_edges(&self, location: usize) -> impl Iterator<Item = usize> {
        self.plant.outgoing(location).iter().copied().filter(|&edge| !is_controllable(&self.game, edge))
    }

    pub(crate) fn is_command(&self, edge: usize) -> bool {
        is_controllable(&self.game, edge)
    }

    pub(crate) fn is_foreign(&self, edge: usize) -> bool {
        self.game.is_foreign(&self.game.automaton().edges()[edge])
    }

    /// The edges by which the environment can let the play go on.
    pub(crate) fn ways_on(&self, location: usize) -> impl Iterator<Item = usize> {
        self.uncontrollable_edges(location).filter(|&edge| !self.is_foreign(edge))
    }

    /// Whether an edge is one of those.
    pub(crate) fn is_way_on(&self, edge: usize) -> bool {
        !self.is_command(edge) && !self.is_foreign(edge)
    }

    pub(crate) fn where_environment_can_jump(&self, location: usize) -> Region<P> {
        let enabled = self.ways_on(location).flat_map(|edge| self.plant.enabled(edge).pieces().to_vec());
        Region::from_pieces(self.plant.dimension(), enabled)
    }

    /// Where time stops in a location, if its game is marked with that.
    pub(crate) fn stalls(&self, location: usize) -> Option<&Stalls<P>> {
        self.stalls[location].get_or_init(|| Stalls::new(&self.plant, location).map(Box::new)).as_deref()
    }

    /// Whether the controller needs just one good outcome among the edge's several.
    pub(crate) fn controller_picks(&self, edge: usize) -> bool {
        self.game.outcomes() == Outcomes::Chosen && self.plant.jump(edge).function().is_none()
    }

    /// The states from which a move keeps the play in `good`. `bad` is the rest of the invariants.
    pub(crate) fn escapes(&self, choice: &Move, good: &States<P>, bad: &States<P>) -> Region<P> {
        let into = |states: &States<P>| {
            let sources =
                choice.edges.iter().map(|&edge| self.plant.pre_region(edge, states.at(self.plant.target(edge))));
            sources.reduce(|all, more| all.union(&more)).expect("a move has an edge")
        };
        match choice.edges[..] {
            [edge] if self.game.outcomes() == Outcomes::Chosen || self.plant.jump(edge).function().is_some() => {
                into(good)
            }
            _ => into(good).difference(&into(bad)),
        }
    }
}

fn is_controllable(game: &Game, edge: usize) -> bool {
    game.is_controllable(&game.automaton().edges()[edge])
}

/// The controllable edges of a location, grouped by label.
fn commands<P: Polyhedron>(game: &Game, plant: &Plant<P>, location: usize) -> Vec<Move> {
    let label = |edge: &usize| game.automaton().edges()[*edge].label();
    let mut edges: Vec<usize> =
        plant.outgoing(location).iter().copied().filter(|&edge| is_controllable(game, edge)).collect();
    edges.sort_by_key(label);
    edges.chunk_by(|a, b| label(a) == label(b)).map(|edges| Move { edges: edges.to_vec() }).collect()
}
