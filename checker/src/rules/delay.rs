//! A delayed command is dropped exactly where it cannot take effect.
//!
//! The guard that drops it is the one formula of a game that polyhedra may have computed, so it is checked too.

use std::collections::BTreeMap;

use lha_model::polyhedra::Variable;

use super::context::{Result, Rules};
use super::terms::Player;
use crate::model::{Formula, Game, Transformation};
use crate::smt::{all, any, not};
use crate::witness::{Loss, Lost, Place};

/// If a command is on its way in a location: when it is due, and the edges by which it takes effect or is dropped.
pub fn pending_events(game: &Game, location: usize, outgoing: &[usize]) -> Option<(Formula, Vec<usize>)> {
    game.provenance().pending(location)?;
    game.provenance().transformations().iter().find_map(|step| {
        let Transformation::Delay { least, clock, events, .. } = step else { return None };
        let is_event = |&edge: &usize| game.automaton().edges()[edge].label().is_some_and(|it| events.contains(&it));
        Some((Variable(*clock).at_least(least).into(), outgoing.iter().copied().filter(is_event).collect()))
    })
}

impl Rules<'_> {
    pub(super) fn command_arrives(&mut self, location: usize, place: &Place) -> Result<()> {
        // Such a place may be on the frontier of a part, where the witness has not seen the edges.
        let is_plain = |lost: &Lost| matches!(lost.reason, Loss::Unsafe(_) | Loss::Union(_));
        if place.win.is_empty() && place.drift.is_none() && place.frozen.is_empty() && place.lost.values().all(is_plain)
        {
            return Ok(());
        }
        let Some((due, events)) = pending_events(self.model.game, location, &self.sites[location].outgoing) else {
            return Ok(());
        };
        let x = self.model.script.x.clone();
        let due = self.exit.iter().fold(due, |due, exit| due & !exit.at(location));
        let mut stuck = vec![self.model.invariant(location, &x), self.model.formula(&due)];
        for (position, choice) in &place.arrivals {
            let edge = self.named_edge(location, *position, Player::Environment)?;
            let outcome = self.chosen(choice, &x)?;
            if events.contains(&edge) {
                stuck.push(not(self.model.jump(edge, &outcome)));
            }
        }
        self.refute(location, "a command that is due can take effect or be dropped", stuck)?;

        // The symbols of the rates serve for the second outcome.
        let outcomes = [self.model.script.y.clone(), self.model.script.rates.clone()];
        let mut by_label: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        events.into_iter().for_each(|edge| by_label.entry(self.edge(edge).label()).or_default().push(edge));
        let mut both = Vec::new();
        for (edges, outcome) in by_label.values().zip(&outcomes) {
            both.push(any(edges.iter().map(|&edge| self.model.jump(edge, outcome))));
        }
        let both = if both.len() == outcomes.len() { all(both) } else { "false".to_owned() };
        self.refute(location, "a command that can take effect is not dropped", vec![both])
    }
}
