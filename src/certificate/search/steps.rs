//! The witness of a game that was solved a period at a time. Its searches have found all that it needs.

use std::collections::BTreeMap;

use lha_checker::steps::StepProof;
use lha_model::steps::{SampledPlant, SteeredPlant};
use nnc_polyhedra::{BigRational, Polyhedron};

use crate::certificate::CertificateError;
use crate::certificate::witness::{Extent, InitialState, Winner, Witness};
use crate::formats::inert_ascii;
use crate::geometry::State;
use crate::limits::Budget;
use crate::model::Game;
use crate::synthesis::sampled::{InSteps, Stepwise, Unconfirmed, initial_pieces};
use crate::synthesis::steering::{Initial, Steered};

pub(crate) fn step_witness(found: &InSteps, budget: &Budget) -> Result<Witness, CertificateError> {
    match found {
        InSteps::Won(stepwise) => step_witness_of_win(stepwise, budget),
        InSteps::Lost(board, loss) => {
            let proof = StepProof { snare: Some(loss.snare.clone()), ..names(&board.plant) };
            let initial = (loss.snare.traps[0].location, &loss.start[..]);
            Ok(Witness {
                verdict: Winner::Uncontrollable,
                region: Extent::None,
                ..witness(&board.plant, initial, proof)
            })
        }
    }
}

pub(crate) fn step_witness_of_win(stepwise: &Stepwise, budget: &Budget) -> Result<Witness, CertificateError> {
    let win = stepwise.proof(budget).map_err(|flaw| match flaw {
        Unconfirmed::Stopped(stop) => CertificateError::Stopped(stop),
        _ => CertificateError::Mismatch("its strategy does not win".to_owned()),
    })?;
    let plant = stepwise.plant();
    let start = initial_pieces(plant).into_iter().find_map(|(location, piece)| Some((location, piece.any_point()?)));
    let (location, point) = start.expect("a strategy that wins has a start");
    let tolerances = (0..plant.dimension()).map(|coordinate| stepwise.tolerance(coordinate).to_string());
    let proof = StepProof { win: Some(win.clone()), ..names(plant) };
    Ok(Witness { tolerances: Some(tolerances.collect()), ..witness(plant, (location, &point), proof) })
}

/// The witness of a game with controls. A loss has its initial state.
pub(crate) fn steered_witness(game: &Game, found: &Steered, lost: Option<&State>) -> Witness {
    let steered = SteeredPlant::new(game).expect("it has been solved");
    let (plant, own) = (&steered.sampled, |state: &State| state.values[..steered.dimension()].to_vec());
    let start = lost.map(own).or_else(|| Initial::of(&steered).any_in(&true.into())).unwrap_or_default();
    match found {
        Steered::Won(law) => Witness {
            tolerances: Some((0..plant.dimension()).map(|coordinate| law.tolerance(coordinate).to_string()).collect()),
            ..witness(plant, (0, &start), StepProof { law: Some(law.clone()), ..names(plant) })
        },
        Steered::Lost(refutation) => Witness {
            verdict: Winner::Uncontrollable,
            region: Extent::None,
            ..witness(plant, (0, &start), StepProof { refutation: Some(refutation.clone()), ..names(plant) })
        },
    }
}

fn names(plant: &SampledPlant) -> StepProof {
    let automaton = plant.game.automaton();
    StepProof {
        locations: automaton.locations().iter().map(|location| inert_ascii(location.name())).collect(),
        labels: automaton.labels().iter().map(|label| inert_ascii(label)).collect(),
        win: None,
        snare: None,
        law: None,
        refutation: None,
    }
}

fn witness(plant: &SampledPlant, (location, point): (usize, &[BigRational]), proof: StepProof) -> Witness {
    let automaton = plant.game.automaton();
    let values = point.iter().map(ToString::to_string).collect();
    Witness {
        teams: None,
        objective: plant.objective(),
        affine: automaton.is_affine(),
        as_written: false,
        verdict: Winner::Controllable,
        region: Extent::Sufficient,
        variables: plant.variables.iter().map(|&variable| inert_ascii(&automaton.variables()[variable])).collect(),
        tolerances: None,
        initial: InitialState { location: proof.locations[location].clone(), values, rank: None },
        locations: Vec::new(),
        paced: None,
        passage: Default::default(),
        drifts: BTreeMap::new(),
        steps: Some(proof),
    }
}
