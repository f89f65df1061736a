//! What a result keeps of its problem, in order to say which game it is about.

use super::{Problem, Result};
use crate::formats::invocation::Invocation;
use crate::formats::{Document, LoadOptions, goal_name};
use crate::model::Game;
use crate::report::page::{About, Constant};

pub(super) struct Subject {
    pub document: Option<Document>,
    load: LoadOptions,
    pub envelope: Option<String>,
    /// The settings of this very game.
    pub invocation: Invocation,
    /// The command that led to it, which may have solved other games too.
    pub command: Option<String>,
}

impl Problem {
    pub(super) fn subject(&self) -> Result<Subject> {
        let (document, load) = (self.text()?.cloned(), self.load.clone());
        Ok(Subject {
            document,
            load,
            envelope: self.within.clone(),
            invocation: self.invocation(),
            command: self.command(),
        })
    }
}

impl Subject {
    /// Tells a page what the model and the settings say. `is_part` if the game has other locations than the model.
    pub fn describe(&self, about: &mut About, game: &Game, is_part: bool, is_complete: bool) -> Result<()> {
        about.changes = self.invocation.changes();
        about.command.clone_from(&self.command);
        about.explain_play = self.invocation.explain();
        about.explain_state = self.explaining(game, is_complete).explain();
        let Some(document) = &self.document else { return Ok(()) };
        about.sources = document.sources().to_vec();
        about.locations = (!is_part).then(|| document.written_locations()).flatten();
        let constant = |(name, value): (String, _)| Constant {
            is_overridden: self.load.constants.iter().any(|(set, _)| *set == name),
            name,
            value,
        };
        about.constants = document.description()?.constants.into_iter().map(constant).collect();
        if let Some(sets) = self.safety(document) {
            about.safety = sets;
        }
        let envelope = self.envelope.as_ref().map(|set| set_in_option(document, set).unwrap_or_else(|| set.clone()));
        about.safety.extend(envelope.map(|set| ("Envelope", set)));
        for (position, goal) in about.goals.iter_mut().enumerate() {
            let text = match self.load.goals.get(position) {
                Some(option) => set_in_option(document, option),
                None => document.written_set(&goal_name(position)),
            };
            *goal = text.unwrap_or(std::mem::take(goal));
        }
        Ok(())
    }

    /// The settings under which `explain` takes a state. Only a run that was complete is sure to be so again.
    fn explaining(&self, game: &Game, is_complete: bool) -> Invocation {
        let (mut invocation, provenance) = (self.invocation.clone(), game.provenance());
        // A state says how much time is left, so any number gives the game its clock.
        let deadline = provenance.deadline_clock().map(|_| provenance.deadline().cloned().unwrap_or_default());
        invocation.replace("--deadline", deadline);
        invocation.lift_limits();
        if !is_complete {
            invocation.switch_on("--from-initial");
        }
        invocation
    }

    /// The safe and the forbidden set, if each that counts has a text.
    fn safety(&self, document: &Document) -> Option<Vec<(&'static str, String)>> {
        let sets = [("safe", "Safe set", &self.load.safe), ("forbidden", "Forbidden set", &self.load.forbidden)];
        if self.load.forbidden.is_none() && document.solves_for_query() {
            return None;
        }
        let row = |(name, heading, option): (&str, &'static str, &Option<String>)| match option {
            Some(option) => Some(set_in_option(document, option).map(|text| (heading, text))),
            None => (document.has_set(name) && !self.load.names_set(name))
                .then(|| Some((heading, document.written_set(name)?))),
        };
        sets.into_iter().filter_map(row).collect::<Option<Vec<_>>>().filter(|rows| !rows.is_empty())
    }
}

fn set_in_option(document: &Document, option: &str) -> Option<String> {
    if document.has_set(option.trim()) { document.written_set(option.trim()) } else { Some(option.to_owned()) }
}
