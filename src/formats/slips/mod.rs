//! Warnings of what has a meaning, but hardly the one that its author had in mind.
//!
//! A slip that takes a move from the environment, or a state from the unsafe set, makes a model look safer than it is.
//! All checks look at one component at a time, or at two, and never at the locations of the product.

mod alone;
mod freedom;
mod probe;
mod sets;
mod together;

use std::collections::BTreeSet;

pub(super) use self::sets::{is_plainly_empty, warn_of_empty_set, warn_of_unused_sets};
use super::composition::Composition;
use super::reading::{Reading, Result};
use crate::model::Formula;

pub(super) fn warn_of_slips(composition: &Composition, reading: &Reading) -> Result<()> {
    freedom::warn_of_freedom(composition, reading)?;
    let mut probe = probe::Probe::new();
    let given = given_parameters(composition, reading)?;
    let possible: Vec<Vec<bool>> =
        composition.components.iter().map(|part| alone::check(part, &given, &mut probe)).collect();
    if composition.components.len() > 1 {
        together::check(composition, composition.wiring(reading)?, &possible, &mut probe);
    }
    probe.into_warnings().for_each(|warning| reading.warn(warning));
    Ok(())
}

/// The parameters that the initial states speak of.
fn given_parameters(composition: &Composition, reading: &Reading) -> Result<Vec<String>> {
    if composition.components.iter().all(|part| part.parameters.is_empty()) {
        return Ok(Vec::new());
    }
    let mut names = BTreeSet::new();
    let mut note = |formula: &Formula, variables: &[String]| {
        let mentioned: BTreeSet<usize> = formula.atoms().flat_map(|atom| atom.variables()).collect();
        names.extend(mentioned.into_iter().map(|variable| variables[variable].clone()));
    };
    if let Some((initial, _)) = composition.initial.get() {
        note(&initial.in_any_location(), composition.alphabet(reading)?.0);
    }
    for automaton in composition.automata() {
        note(&Formula::any(automaton.initial().formulas()), automaton.variables());
    }
    Ok(names.into_iter().filter(|name| composition.is_parameter(name)).collect())
}
