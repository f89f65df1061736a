//! What a page says of the model's text and of the settings.

use nnc_polyhedra::Poly;

use super::{About, Constant};
use crate::error::Result;
use crate::formats::{Document, LoadOptions, goal_name};
use crate::plan::{Deadline, Invocation, Plan};
use crate::synthesis::Outcome;

impl About {
    /// `is_part` if the game has other locations than the model.
    pub(crate) fn describe(
        &mut self,
        plan: &Plan,
        invocation: &Invocation,
        outcome: &Outcome<Poly>,
        is_part: bool,
    ) -> Result<()> {
        let load = &plan.settings.load;
        self.changes = plan.settings.changes();
        // That is the default, which an affine flow brings with it.
        self.changes.retain(|flag| flag != "--cells auto");
        self.explain_play = invocation.explain();
        self.explain_state = explaining_a_state(invocation, outcome).explain();
        let Some(document) = plan.text() else { return Ok(()) };
        self.sources = document.sources().to_vec();
        self.locations = (!is_part).then(|| document.written_locations()).flatten();
        let constant = |(name, value): (String, _)| Constant {
            is_overridden: load.constants.iter().any(|(set, _)| *set == name),
            name,
            value,
        };
        self.constants = document.description()?.constants.into_iter().map(constant).collect();
        if let Some(sets) = safety(load, document) {
            self.safety = sets;
        }
        let envelope =
            plan.settings.within.as_ref().map(|set| set_in_option(document, set).unwrap_or_else(|| set.clone()));
        self.safety.extend(envelope.map(|set| ("Envelope", set)));
        for (position, goal) in self.goals.iter_mut().enumerate() {
            let text = match load.goals.get(position) {
                Some(option) => set_in_option(document, option),
                None => document.written_set(&goal_name(position)),
            };
            *goal = text.unwrap_or(std::mem::take(goal));
        }
        Ok(())
    }
}

/// The settings under which `explain` takes a state. Only a run that was complete is sure to be so again.
fn explaining_a_state(run: &Invocation, outcome: &Outcome<Poly>) -> Invocation {
    let (mut settings, provenance) = (run.settings.clone(), outcome.game().provenance());
    // A state says how much time is left, so any number gives the game its clock.
    settings.deadline =
        provenance.deadline_clock().map(|_| Deadline::At(provenance.deadline().cloned().unwrap_or_default()));
    settings.from_initial |= !outcome.as_solved().is_maximal();
    settings.is_complete &= !settings.from_initial;
    Invocation { files: run.files.clone(), settings, limits: Vec::new() }
}

/// The safe and the forbidden set, if each that counts has a text.
fn safety(load: &LoadOptions, document: &Document) -> Option<Vec<(&'static str, String)>> {
    let sets = [("safe", "Safe set", &load.safe), ("forbidden", "Forbidden set", &load.forbidden)];
    if load.forbidden.is_none() && document.solves_for_query() {
        return None;
    }
    let row = |(name, heading, option): (&str, &'static str, &Option<String>)| match option {
        Some(option) => Some(set_in_option(document, option).map(|text| (heading, text))),
        None => (document.has_set(name) && !load.names_set(name)).then(|| Some((heading, document.written_set(name)?))),
    };
    sets.into_iter().filter_map(row).collect::<Option<Vec<_>>>().filter(|rows| !rows.is_empty())
}

fn set_in_option(document: &Document, option: &str) -> Option<String> {
    if document.has_set(option.trim()) { document.written_set(option.trim()) } else { Some(option.to_owned()) }
}
