//! What a certificate of a game in steps holds. Nothing here is trusted.

use lha_model::polyhedra::{Constraint, Relation};
use lha_model::steps::Site;
use serde::{Deserialize, Serialize};

use super::{ControlLaw, Cuboid, Frame, Refutation, Strategy};
use crate::model::Formula;

/// A tick has so many moments, of which the usual fractions are whole numbers.
pub const MOMENTS: i64 = 720_000_000;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StepProof {
    /// The names that its numbers stand for.
    pub locations: Vec<String>,
    pub labels: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub win: Option<Win>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub snare: Option<Snare>,
    /// This and the next are for a plant with controls.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub law: Option<ControlLaw>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub refutation: Option<Refutation>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Win {
    pub strategy: Strategy,
    /// For each location with initial states, the legs that the environment's jumps lead through before the first decision.
    pub starts: Vec<Vec<Leg>>,
    pub routes: Vec<Route>,
    /// For each station, the route of each edge of each move of each rule. An edge with none is never enabled.
    pub ways: Vec<Vec<Option<usize>>>,
}

/// Where time leads after a command, until the next decision.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
pub enum Route {
    /// Into this cuboid, by the flow alone: the invariant does not bind, and the environment cannot jump.
    Step(Cuboid),
    /// Through these, which hold every state on the way.
    Legs(Vec<Leg>),
}

/// States of a location whose bounds move at constant rates.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Leg {
    pub location: usize,
    /// The first of its [`MOMENTS`] since the command.
    pub from: i64,
    /// Its bounds as they would be at the command, and what each tick adds to them.
    pub base: Cuboid,
    pub gain: Cuboid,
    /// The [`faces`] at which the environment has to jump, each with the position among the location's jumps of one that
    /// leads into a later leg.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub walls: Vec<(usize, usize)>,
    /// Its states at the next decision, if it has any.
    pub landing: Option<Cuboid>,
}

/// The inequalities of a location's invariant, or `None` if it is not their conjunction. Where no time can pass, there is
/// one, on whose border every state is.
pub fn faces(site: &Site) -> Option<Vec<Constraint>> {
    if site.flow.is_none() {
        return Some(vec![Constraint::new(&0.into(), Relation::GreaterOrEqual)]);
    }
    let atoms: Option<Vec<&Constraint>> = site.invariant.conjuncts().iter().map(Formula::as_atom).collect();
    let halves = |atom: &Constraint| match atom.relation() {
        Relation::Equal => vec![atom.expr().at_least(0), atom.expr().at_most(0)],
        _ => vec![atom.clone()],
    };
    Some(atoms?.into_iter().flat_map(halves).collect())
}

/// How the environment wins: whatever is commanded in a trap, some push leads to an unsafe state or a later trap.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Snare {
    pub frame: Frame,
    /// Pushes that are held for a period, as exact numbers.
    pub pushes: Vec<Vec<String>>,
    /// The first holds an initial state.
    pub traps: Vec<Trap>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Trap {
    pub location: usize,
    pub states: Cuboid,
    /// For each edge of each of the location's orders. An edge with none is never enabled.
    pub replies: Vec<Option<Reply>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Reply {
    /// Jumps that the environment makes at once, by their positions among those of their locations.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub jumps: Vec<usize>,
    pub push: usize,
    /// The part of the period at whose start the state is unsafe, unless the whole period passes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hit: Option<usize>,
    /// The traps that then hold it, unless it is unsafe.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub next: Vec<usize>,
}

impl Reply {
    pub const MOST_JUMPS: usize = 2;
}
