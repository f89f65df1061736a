//! From a game with controls to its outcome.

use std::sync::Arc;

use lha_checker::steps::ControlLaw;
use lha_model::steps::SteeredPlant;
use nnc_polyhedra::{BigRational, Poly, Polyhedron, Region};

use super::framing::Framing;
use super::search::{self, Wins};
use super::{Initial, Steered};
use crate::formats::Scales;
use crate::geometry::singleton;
use crate::limits::{Budget, Stop};
use crate::model::Game;
use crate::plan::Refusal;
use crate::synthesis::{Arena, Doubt, Outcome, SolveError, Statistics, Won};
use crate::transform::with_sensors;

/// In more coordinates, a polyhedron of the law's sides takes far longer than the verdict, so it is made only on demand.
const MOST_IN_A_REGION: usize = 8;

/// Solves a game with controls. The scales are chosen unless they are given.
pub(crate) fn steer(
    plant: &SteeredPlant,
    scales: &Scales,
    needs_region: bool,
    budget: &Budget,
) -> Result<Outcome<Poly>, SolveError> {
    let (game, initial) = (&plant.sampled.game, Initial::of(plant));
    initial.any_in(&true.into()).ok_or(SolveError::NoInitialState)?;
    let framing = Framing::new(plant, &initial, scales).map_err(Refusal::new)?;
    let nothing = |game: &Game| {
        let statistics = Statistics { iterations: 1, threads: 1, is_in_steps: true, ..Statistics::default() };
        Outcome::nothing(Arc::new(Arena::new(game)), statistics)
    };
    Ok(match decide(plant, &initial, &framing, budget) {
        Ok(Some((Steered::Won(law), _))) => {
            let mut won = nothing(&with_sensors(game, framing.sensors));
            if needs_region || plant.dimension() <= MOST_IN_A_REGION {
                let (dimension, tick) = (game.automaton().dimension(), game.provenance().tick());
                let sides: Vec<_> = law.frame.constraints(&law.winning(plant)).into_iter().chain(tick).collect();
                let region = Region::from_pieces(dimension, [Poly::from_constraints(dimension, &sides)]);
                won.won = Won::Sufficient([region].into_iter().collect());
            }
            Outcome { steered: Some(Arc::new(Steered::Won(law))), ..won }
        }
        Ok(Some((lost, start))) => {
            let state = plant.sampled.state(0, &start, &plant.sampled.period);
            Outcome {
                losing: [Region::from_pieces(state.values.len(), [singleton(&state.values)])].into_iter().collect(),
                steered: Some(Arc::new(lost)),
                lost_initial_state: Some(state),
                ..nothing(game)
            }
        }
        Ok(None) => Outcome { doubts: vec![Doubt::Steps], ..nothing(game) },
        Err(stop) => nothing(game).stopped_by(stop),
    })
}

/// A loss comes with its initial state.
fn decide(
    plant: &SteeredPlant,
    initial: &Initial,
    framing: &Framing,
    budget: &Budget,
) -> Result<Option<(Steered, Vec<BigRational>)>, Stop> {
    let wins = Wins::new(plant, initial, framing, budget);
    let won = |law: Option<Option<ControlLaw>>| law.flatten().map(|law| (Steered::Won(law), Vec::new()));
    if let Some(found) = won(wins.as_ref().map(Wins::first).transpose()?) {
        return Ok(Some(found));
    }
    match search::loss(plant, initial, framing, budget)? {
        Some((refutation, start)) => Ok(Some((Steered::Lost(refutation), start))),
        None => Ok(won(wins.as_ref().map(Wins::last).transpose()?)),
    }
}
