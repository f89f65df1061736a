//! The obligations of a plant with controls. What follows from a polytope is decided here, by exact sums.

use lha_model::steps::SteeredPlant;

use super::super::{ControlLaw, Refutation, Siege, Stretch};
use super::damaged;
use super::writer::{Writer, term};
use crate::model::{Formula, Limited};
use crate::rules::context::{Result, mismatch};
use crate::script::Script;
use crate::smt::not;
use crate::witness::Witness;

pub(super) fn win(
    plant: &SteeredPlant,
    witness: &Witness,
    law: &ControlLaw,
    script: Script,
    budget: &dyn Limited,
) -> Result<Script> {
    if !law.fits(plant) {
        return Err(damaged("controls"));
    }
    let borne = (0..plant.dimension()).map(|coordinate| law.tolerance(coordinate).to_string()).collect();
    if !law.bears_sensors(plant) || witness.tolerances != Some(borne) {
        return Err(mismatch("its controls do not bear the sensors' errors and the rounding"));
    }
    let stretch = Stretch::new(plant, &law.frame).ok_or_else(|| mismatch("no period is shown to be safe"))?;
    law.check(plant, &stretch, budget)?;

    let mut writer = Writer::new(&plant.sampled, &law.frame, script, budget);
    writer.is_initial(&witness.initial, "there is an initial state", "true".to_owned())?;
    writer.flow_is_enclosed(0)?;
    let region = term(&Formula::all(law.start(plant)), &writer.x);
    let initial = term(&(&plant.site().initial & &plant.site().invariant), &writer.x);
    writer.prove(0, "the initial states are in the region", &[initial], region)?;
    writer.push_is_allowed(0, &plant.flow, &plant.flow.calm)?;
    Ok(writer.script)
}

pub(super) fn loss(
    plant: &SteeredPlant,
    witness: &Witness,
    refutation: &Refutation,
    script: Script,
    budget: &dyn Limited,
) -> Result<Script> {
    let siege = Siege::new(plant, &refutation.frame).ok_or_else(|| mismatch("its domain lacks safe states"))?;
    let needed = refutation.conclusion(plant, &siege, budget)?;
    let mut writer = Writer::new(&plant.sampled, &refutation.frame, script, budget);
    let is_lost = not(term(&needed.into(), &writer.x));
    writer.is_initial(&witness.initial, "an initial state loses", is_lost)?;
    let pushed =
        term(&siege.flow.rates.relation(0, plant.dimension()), &[&writer.x[..], &writer.script.rates].concat());
    writer.prove(0, "the flow allows each push", &[pushed], writer.written_flow(0))?;
    Ok(writer.script)
}
