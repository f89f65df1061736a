//! The object of a solved game, whose regions are too large to be built in memory first.

use std::borrow::Cow;
use std::fmt;

use nnc_polyhedra::{Poly, Polyhedron, Region};
use rustc_hash::FxHashMap;
use serde::Serialize;
use serde::ser::{SerializeMap, Serializer};
use serde_json::{Value, json};

use super::{abandoned_game, least_deadline, pace, sensors, state};
use crate::geometry::{JsonConstraint, States};
use crate::model::Automaton;
use crate::synthesis::Outcome;
use crate::synthesis::sampled::InSteps;
use crate::{Backend, Cells};

/// The object that `solve --json` prints.
///
/// Its regions are converted only while it is serialised, so writing it out takes no memory that grows with them.
pub struct Json<'a> {
    /// All but the regions.
    pub(crate) fields: Value,
    regions: Vec<(&'static str, Located<'a, Poly>)>,
    outcome: &'a Outcome<Poly>,
}

impl<'a> Json<'a> {
    /// What the outcome itself holds, apart from its regions.
    pub(crate) fn new(outcome: &'a Outcome<Poly>, backend: Backend) -> Self {
        let (game, automaton) = (outcome.game(), outcome.game().automaton());
        let mut fields = abandoned_game(outcome.asked(), outcome.verdict(), outcome.stop());
        fields["complete"] = outcome.is_maximal().into();
        if let Some(lost) = outcome.lost_within_envelope() {
            fields["lost_within_envelope"] = state(automaton, lost);
        }
        fields["lost_initial_state"] = outcome.lost_initial_state().map(|lost| state(automaton, lost)).into();
        fields["statistics"] = json!({
            "backend": backend.name(),
            "iterations": outcome.statistics().iterations,
            "boundary_checks": outcome.statistics().boundary_checks,
            "losing_pieces": outcome.losing().piece_count(),
        });
        if let Some(layer) = outcome.layers.last() {
            fields["statistics"]["highest_rank"] = layer.rank.into();
        }
        if let Some(least) = &outcome.least_deadline {
            let bound = least.bound.as_ref();
            fields["least_deadline"] = least_deadline(bound, least.is_attained, least.is_exact);
        }
        if let Some(errors) = game.provenance().sensors() {
            fields["sensors"] = sensors(automaton, errors);
        }
        if let Some(found) = &outcome.cells {
            fields["cells"] = cells(automaton, found);
        }
        if let Some(found) = outcome.steps.as_deref() {
            let phases = outcome.stepwise().map(|won| won.strategy.phases.len());
            fields["steps"] =
                json!({ "phases": phases, "has_memory": matches!(found, InSteps::Won(won) if won.has_memory()) });
        }
        if let Some(share) = outcome.share() {
            fields["share"] = ((share * 1000.0).round() / 1000.0).into();
        }
        if let Some((kept, _)) = outcome.followed().game().provenance().pace() {
            fields["pace"] = pace(automaton, kept);
        }
        Self { fields, regions: Vec::new(), outcome }
    }

    /// `won` are the outcome's winning states. A run that was to stop at the verdict always has its losses so far.
    pub(crate) fn with_regions(mut self, won: &'a States<Poly>, stops_at_verdict: bool) -> Self {
        let outcome = self.outcome;
        let mut add = |key, states| self.regions.push((key, Located { automaton: outcome.game().automaton(), states }));
        if outcome.has_region() {
            self.fields["statistics"]["winning_pieces"] = won.piece_count().into();
            add("winning", won);
        }
        if outcome.is_maximal() {
            add("losing", outcome.losing());
        }
        if !outcome.is_maximal() || stops_at_verdict {
            add("losing_so_far", outcome.losing());
        }
        if !outcome.has_region() && !outcome.game().objective().is_safety() {
            add("winning_so_far", won);
        }
        self
    }

    /// Adds the solver's time, which differs between runs.
    #[must_use]
    pub fn with_time(mut self) -> Self {
        self.fields["statistics"]["seconds"] = self.outcome.statistics().time.as_secs_f64().into();
        self
    }

    /// The whole object in memory.
    pub fn to_value(&self) -> Value {
        json!(self)
    }
}

impl Serialize for Json<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        self.fields.as_object().into_iter().flatten().try_for_each(|(key, value)| map.serialize_entry(key, value))?;
        self.regions.iter().try_for_each(|(key, states)| map.serialize_entry(key, states))?;
        map.end()
    }
}

impl fmt::Display for Json<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&serde_json::to_string(self).map_err(|_| fmt::Error)?)
    }
}

impl fmt::Debug for Json<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Json").field("fields", &self.fields).finish_non_exhaustive()
    }
}

pub(crate) fn cells(automaton: &Automaton, cells: &Cells) -> Value {
    json!({
        "count": cells.count,
        "attempts": cells.attempts,
        "lost_state": cells.lost_state.as_ref().map(|lost| state(automaton, lost)),
        "loss_is_likely": cells.is_loss_likely,
    })
}

struct Located<'a, P> {
    automaton: &'a Automaton,
    states: &'a States<P>,
}

impl<P: Polyhedron> Serialize for Located<'_, P> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Entry<'a, T> {
            location: Cow<'a, str>,
            pieces: T,
        }
        let regions = self.automaton.locations().iter().zip(self.states.regions());
        // The copies of a location for the values of its integers make one entry.
        let (mut entries, mut positions) = (Vec::new(), FxHashMap::default());
        for (location, region) in regions.filter(|(_, region)| !region.is_empty()) {
            let position = *positions.entry(location.written_name()).or_insert_with(|| {
                entries.push(Entry { location: location.written_name(), pieces: Pieces(Vec::new()) });
                entries.len() - 1
            });
            entries[position].pieces.0.push(region);
        }
        serializer.collect_seq(entries)
    }
}

/// Regions as one list of pieces, each a list of constraints.
struct Pieces<'a, P>(Vec<&'a Region<P>>);

impl<P: Polyhedron> Serialize for Pieces<'_, P> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let rows = |piece: &P| -> Vec<JsonConstraint> {
            piece.constraints().iter().map(|row| JsonConstraint::new(row, piece.dimension())).collect()
        };
        serializer.collect_seq(self.0.iter().flat_map(|region| region.pieces()).map(rows))
    }
}
