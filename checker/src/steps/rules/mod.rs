//! The obligations of a game in steps. The enclosures come from the model, and from the witness only their accuracy.

mod controls;
mod legs;
mod loss;
pub(super) mod polytope;
mod win;
mod writer;

use lha_model::steps::{SampledPlant, SteeredPlant};

use self::writer::Writer;
use super::StepProof;
use crate::formats::inert_ascii;
use crate::model::{Game, Limited};
use crate::rules::context::{Result, mismatch};
use crate::script::Script;
use crate::witness::{Extent, Winner, Witness};

/// A script with more obligations, which prove the witness's claim of the game if all are unsatisfiable.
pub(crate) fn derive(
    game: &Game,
    witness: &Witness,
    proof: &StepProof,
    script: Script,
    budget: &dyn Limited,
) -> Result<Script> {
    let plant = SampledPlant::new(game).map_err(|cause| mismatch(format!("it goes in steps, but {cause}")))?;
    let automaton = game.automaton();
    let variables = plant.variables.iter().map(|&variable| inert_ascii(&automaton.variables()[variable]));
    if !variables.eq(witness.variables.iter().cloned()) {
        return Err(mismatch(format!("its variables are {:.400}, in that order", witness.variables.join(", "))));
    }
    let locations = automaton.locations().iter().map(|location| inert_ascii(location.name()));
    let labels = automaton.labels().iter().map(|label| inert_ascii(label));
    if !locations.eq(proof.locations.iter().cloned()) || !labels.eq(proof.labels.iter().cloned()) {
        return Err(mismatch("its locations or labels are not the game's, or not in their order"));
    }
    if !game.provenance().controls().is_empty() {
        let plant = SteeredPlant::new(game).map_err(|cause| mismatch(format!("the game has controls, but {cause}")))?;
        return match (witness.verdict, witness.region, &proof.law, &proof.refutation) {
            (Winner::Controllable, Extent::Sufficient, Some(law), None) => {
                controls::win(&plant, witness, law, script, budget)
            }
            (Winner::Uncontrollable, Extent::None, None, Some(why)) => {
                controls::loss(&plant, witness, why, script, budget)
            }
            _ => Err(mismatch("it is not about a game with controls")),
        };
    }
    match (witness.verdict, witness.region, &proof.win, &proof.snare) {
        (Winner::Controllable, Extent::Sufficient, Some(win), None) => {
            win::derive(&plant, witness, win, script, budget)
        }
        (Winner::Uncontrollable, Extent::None, None, Some(snare)) => {
            loss::derive(&plant, witness, snare, script, budget)
        }
        _ => Err(mismatch("its steps are not those for its claim")),
    }
}

fn damaged(part: &str) -> crate::CertificateError {
    mismatch(format!("its {part} are damaged"))
}
