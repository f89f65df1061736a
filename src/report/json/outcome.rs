//! The object of a solved game, whose regions are too large to be built in memory first.

use nnc_polyhedra::{Polyhedron, Region};
use serde::Serialize;
use serde::ser::{SerializeMap, Serializer};
use serde_json::{Value, json};

use super::{abandoned_game, state};
use crate::geometry::{JsonConstraint, State, States};
use crate::limits::Stop;
use crate::model::Automaton;
use crate::synthesis::{Outcome, Solution, Verdict};

/// The result of solving a game. It takes the winning region's complement if that has not been done.
pub fn outcome<P: Polyhedron>(outcome: &Outcome<P>) -> Value {
    let claims = Claims {
        verdict: outcome.verdict(),
        is_complete: outcome.solution().is_some_and(Solution::is_maximal),
        stop: if let Outcome::Stopped(partial) = outcome { partial.stop() } else { None },
        lost_initial_state: outcome.lost_initial_state(),
    };
    OutcomeObject::with_regions(outcome, &claims).to_value()
}

/// A set of states, as a list of locations with their pieces, each a list of constraints.
pub fn states<P: Polyhedron>(automaton: &Automaton, states: &States<P>) -> Value {
    json!(Located { automaton, states })
}

/// What an outcome proves of the user's problem, which may be less than of the game that was solved.
pub(crate) struct Claims<'a> {
    pub verdict: Verdict,
    pub is_complete: bool,
    pub stop: Option<Stop>,
    pub lost_initial_state: Option<&'a State>,
}

pub(crate) struct OutcomeObject<'a, P> {
    /// All but the regions.
    pub fields: Value,
    regions: Vec<(&'static str, Located<'a, P>)>,
}

impl<'a, P: Polyhedron> OutcomeObject<'a, P> {
    pub fn without_regions(outcome: &Outcome<P>, claims: &Claims<'_>) -> Self {
        let game = outcome.arena().game();
        let mut fields = abandoned_game(game, claims.verdict, claims.stop);
        fields["complete"] = claims.is_complete.into();
        if let Outcome::Stopped(partial) = outcome
            && let Some(lost) = partial.lost_within_envelope()
        {
            fields["lost_within_envelope"] = state(game.automaton(), lost);
        }
        fields["lost_initial_state"] = claims.lost_initial_state.map(|lost| state(game.automaton(), lost)).into();
        fields["statistics"] = json!({
            "backend": P::BACKEND,
            "iterations": outcome.statistics().iterations,
            "boundary_checks": outcome.statistics().boundary_checks,
            "losing_pieces": outcome.known().losing.piece_count(),
        });
        Self { fields, regions: Vec::new() }
    }

    pub fn with_regions(outcome: &'a Outcome<P>, claims: &Claims<'_>) -> Self {
        let mut object = Self::without_regions(outcome, claims);
        let located = |states| Located { automaton: outcome.arena().game().automaton(), states };
        if let Some(solution) = outcome.solution() {
            object.fields["statistics"]["winning_pieces"] = solution.winning().piece_count().into();
            object.regions.push(("winning", located(solution.winning())));
        }
        let losing = if claims.is_complete { "losing" } else { "losing_so_far" };
        object.regions.push((losing, located(&outcome.known().losing)));
        object
    }

    pub fn add_region(&mut self, key: &'static str, automaton: &'a Automaton, states: &'a States<P>) {
        self.regions.push((key, Located { automaton, states }));
    }

    pub fn to_value(&self) -> Value {
        json!(self)
    }
}

impl<P: Polyhedron> Serialize for OutcomeObject<'_, P> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        self.fields.as_object().into_iter().flatten().try_for_each(|(key, value)| map.serialize_entry(key, value))?;
        self.regions.iter().try_for_each(|(key, states)| map.serialize_entry(key, states))?;
        map.end()
    }
}

struct Located<'a, P> {
    automaton: &'a Automaton,
    states: &'a States<P>,
}

impl<P: Polyhedron> Serialize for Located<'_, P> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Entry<'a, T> {
            location: &'a str,
            pieces: T,
        }
        let regions = self.automaton.locations().iter().zip(self.states.regions());
        let filled = regions.filter(|(_, region)| !region.is_empty());
        serializer
            .collect_seq(filled.map(|(location, region)| Entry { location: location.name(), pieces: Pieces(region) }))
    }
}

/// A region as a list of pieces, each a list of constraints.
struct Pieces<'a, P>(pub &'a Region<P>);

impl<P: Polyhedron> Serialize for Pieces<'_, P> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let rows = |piece: &P| -> Vec<JsonConstraint> {
            piece.constraints().iter().map(|row| JsonConstraint::new(row, piece.dimension())).collect()
        };
        serializer.collect_seq(self.0.pieces().iter().map(rows))
    }
}
