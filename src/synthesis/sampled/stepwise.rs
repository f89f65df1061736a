//! A strategy on the board of its game.

use std::sync::{Arc, OnceLock};

use lha_checker::steps::{Cuboid, Duty, MOMENTS, Node, Shape, Span, Station, Strategy, Win};
use lha_model::steps::SampledPlant;
use nnc_polyhedra::{BigInt, BigRational};
use num_traits::{ToPrimitive, Zero};

use super::board::{Board, Wait, gathered};
use super::confirm::{Unconfirmed, confirm, holds};
use crate::formats::Limits;
use crate::geometry::State;
use crate::limits::{Budget, Workers};
use crate::model::Game;
use crate::transform::kept_variables;

#[derive(Debug)]
pub(crate) struct Stepwise {
    pub board: Arc<Board>,
    pub strategy: Strategy,
    /// For each location, its stations.
    stations: Vec<Vec<usize>>,
    /// For each node, whether each reading gets a leaf from there on.
    pub(super) is_whole: Vec<bool>,
    proof: OnceLock<Win>,
    known: OnceLock<Vec<usize>>,
    has_memory: OnceLock<bool>,
}

impl Stepwise {
    fn unconfirmed(board: Arc<Board>, strategy: Strategy) -> Self {
        let mut stations = vec![Vec::new(); board.plant.sites.len()];
        strategy.stations.iter().enumerate().for_each(|(number, station)| stations[station.location].push(number));
        let mut is_whole = Vec::new();
        for node in &strategy.nodes {
            is_whole.push(*node != Node::Outside && node.children().iter().all(|&it| is_whole[it]));
        }
        Self {
            board,
            strategy,
            stations,
            is_whole,
            proof: OnceLock::new(),
            known: OnceLock::new(),
            has_memory: OnceLock::new(),
        }
    }

    pub(super) fn confirmed_by(board: Arc<Board>, proof: Win) -> Self {
        Self { proof: proof.clone().into(), ..Self::unconfirmed(board, proof.strategy) }
    }

    /// A strategy from outside, which is yet to be [proved](Self::proof).
    ///
    /// # Errors
    /// Why it is none for the game.
    pub fn new(game: &Game, strategy: Strategy, limits: &Limits) -> Result<Self, String> {
        let plant = SampledPlant::new(game).map_err(|cause| format!("it goes in steps, but {cause}"))?;
        let validity = strategy.validate(
            plant.dimension(),
            plant.sites.len(),
            game.automaton().labels().len(),
            game.goals().len(),
        );
        validity.map_err(|part| format!("the {part} of its strategy are damaged"))?;
        if strategy.unshared_size().saturating_mul(8) > limits.expansion {
            return Err(format!(
                "its strategy exceeds the limit of {} bytes when expanded (`--max-expansion`)",
                limits.expansion
            ));
        }
        let board = Board::new(Arc::new(plant), strategy.frame.clone(), strategy.tolerances.clone());
        let stepwise = Self::unconfirmed(Arc::new(board), strategy);
        match stepwise.bears_sensors_of(game) {
            true => Ok(stepwise),
            false => Err("its strategy does not bear the errors of its sensors".to_owned()),
        }
    }

    /// The same strategy for an easier game with the same locations and variables.
    pub(super) fn for_plant(self, plant: Arc<SampledPlant>) -> Self {
        Self::unconfirmed(
            Arc::new(Board::new(plant, self.strategy.frame.clone(), self.strategy.tolerances.clone())),
            self.strategy,
        )
    }

    pub fn plant(&self) -> &SampledPlant {
        &self.board.plant
    }

    /// How far the reading of a coordinate may be from its value.
    pub fn tolerance(&self, coordinate: usize) -> BigRational {
        self.strategy.frame.value(coordinate, self.strategy.tolerances[coordinate])
    }

    pub fn bears_sensors_of(&self, game: &Game) -> bool {
        let mut variables = self.plant().variables.iter().enumerate();
        game.provenance()
            .sensors()
            .is_none_or(|sensors| variables.all(|(at, &it)| sensors.tolerance(it) <= self.tolerance(at)))
    }

    /// Why it wins.
    pub fn proof(&self, budget: &Budget) -> Result<&Win, Unconfirmed> {
        if let Some(proof) = self.proof.get() {
            return Ok(proof);
        }
        let proof = confirm(&self.board, &self.strategy, &Workers::default(), budget)?;
        Ok(self.proof.get_or_init(|| proof))
    }

    pub fn stations_in(&self, location: usize) -> impl Iterator<Item = &Station> {
        self.stations[location].iter().map(|&number| &self.strategy.stations[number])
    }

    /// A station from which some states win, whatever is read.
    pub fn station_for(&self, location: usize, states: &Cuboid) -> Option<&Station> {
        self.stations_in(location).find(|it| holds(&self.strategy, it, states, Duty::any_at(it)))
    }

    /// Whether some states get to a station, from so many moments after a tick and whatever the environment does.
    pub fn lasts(&self, location: usize, states: &Cuboid, from: i64) -> bool {
        self.board.legs(location, states, from, Wait { ticks: 1, settles: false }).is_some_and(|legs| {
            let landings = gathered(legs.iter().filter_map(|leg| Some((leg.location, leg.landing.as_ref()?))));
            landings.iter().all(|(location, states)| self.station_for(*location, states).is_some())
        })
    }

    /// The coordinates of a state of the game.
    pub fn point_of(&self, state: &State) -> Vec<BigRational> {
        self.plant().variables.iter().map(|&variable| state.values[variable].clone()).collect()
    }

    /// Whether a state between two ticks is shown to win.
    pub fn wins_by_waiting(&self, state: &State) -> bool {
        let (clock, period) = self.plant().game.provenance().period().expect("it is sampled");
        let moments = &state.values[clock] / period * BigInt::from(MOMENTS);
        let states = self.board.around(&self.point_of(state));
        let Some(from) = moments.floor().to_integer().to_i64().filter(|from| (0..MOMENTS).contains(from)) else {
            return false;
        };
        // Between two moments, it is as if it had got there from either.
        let gain = self
            .board
            .room(state.location)
            .gain
            .as_ref()
            .filter(|_| !moments.is_integer())
            .map(|gain| gain.over(&states));
        let slip = |gain: &Span| gain.low.abs().max(gain.high.abs()) / MOMENTS * 2 + 2;
        let states = gain.map_or(states.clone(), |gain| states.blurred(&gain.iter().map(slip).collect::<Vec<_>>()));
        self.lasts(state.location, &states, from)
    }

    /// The coordinates whose values follow from the commands, and that it does not read.
    pub fn known(&self) -> &[usize] {
        self.known.get_or_init(|| {
            let (plant, measured) = (self.plant(), self.measured());
            let sensors = plant.game.provenance().sensors();
            let kept = kept_variables(&plant.game, |it| sensors.is_none_or(|sensors| sensors.tolerance(it).is_zero()));
            (0..plant.dimension())
                .filter(|at| !measured.contains(at) && kept.iter().any(|it| it.variable == plant.variables[*at]))
                .collect()
        })
    }

    /// Whether it remembers more than those: that it rests, which goal is due, or where the other coordinates are.
    pub fn has_memory(&self) -> bool {
        *self.has_memory.get_or_init(|| {
            let strategy = &self.strategy;
            let rests = |node: &Node| matches!(node, Node::Leaf(_, moves) if moves.iter().any(|it| it.ticks > 1));
            let unknown_part = |station: &Station| {
                let Shape { cuboid, sides } = &strategy.shapes[station.states];
                (station.goal, self.known().iter().fold(cuboid.clone(), |all, &at| all.with(at, Span::ALL)), sides)
            };
            let varies = |location: usize| {
                self.stations_in(location)
                    .zip(self.stations_in(location).skip(1))
                    .any(|(a, b)| unknown_part(a) != unknown_part(b))
            };
            strategy.nodes.iter().any(rests) || (0..self.stations.len()).any(varies)
        })
    }

    /// The coordinates that it reads.
    pub fn measured(&self) -> Vec<usize> {
        let strategy = &self.strategy;
        let mut is_read = vec![false; strategy.frame.dimension()];
        for node in &strategy.nodes {
            if let Node::Cut(variable, ..) = node {
                is_read[*variable] = true;
            }
        }
        let permits = strategy.stations.iter().flat_map(|it| &it.permits).map(|(shape, _)| &strategy.shapes[*shape]);
        for shape in permits.clone() {
            is_read.iter_mut().zip(shape.cuboid.iter()).for_each(|(is_read, span)| *is_read |= *span != Span::ALL);
        }
        for side in strategy.scores.iter().flatten().chain(permits.flat_map(|shape| &shape.sides)) {
            is_read.iter_mut().zip(&side.factors).for_each(|(is_read, factor)| *is_read |= *factor != 0);
        }
        (0..is_read.len()).filter(|&at| is_read[at]).collect()
    }
}
