//! What a certificate holds as data: a claim, and the pieces and hints that [the rules](super::rules) need for it.
//!
//! Nothing here is trusted. Locations and edges go by name, so a witness may list a few locations of a large game:
//! any other holds no winning state and no lost piece. Names are written by [`inert_ascii`].

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

pub use super::row::Row;
use super::steps::StepProof;
use super::stored_split::StoredSplit;
use super::witness_of_time::{Passage, Slope};
use crate::formats::{Flag, inert_ascii};
use crate::model::{Automaton, Formula, FormulaView, Objective};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Witness {
    #[serde(default, skip_serializing_if = "Objective::is_safety")]
    pub objective: Objective,
    /// Whether the game's flows are affine. A game with a deadline is then proved as the safety game that it comes to.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub affine: bool,
    /// Whether it is about the paper's formulas alone, as every witness of version 2 is.
    #[serde(default = "is_from_version_2")]
    pub as_written: bool,
    pub verdict: Winner,
    pub region: Extent,
    /// In the order of the coefficients.
    pub variables: Vec<String>,
    /// In a win with sensors, how far the reading of each variable may be from its value.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tolerances: Option<Vec<String>>,
    pub initial: InitialState,
    pub locations: Vec<Place>,
    /// If the controller keeps a pace, the region of that game. Each piece above is then one of those after a rest, which
    /// it names as its neighbour.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub paced: Option<Paced>,
    /// Why the cycles in the region take time. With a pace, they are those of that game.
    #[serde(default, skip_serializing_if = "Passage::is_empty")]
    pub passage: Passage,
    /// For each group of drifting locations, a bound that its safe states keep.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub drifts: BTreeMap<usize, Row>,
    /// If the game was solved a period at a time, all of the proof. The variables then lack the period's clock.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub steps: Option<StepProof>,
    /// If a network was solved in teams, all of the proof but for the initial state. It lists no variables then.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub teams: Option<TeamProof>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TeamProof {
    pub split: StoredSplit,
    /// For each team, the settings that make its game harder than the others', and the witness that it wins.
    pub wins: Vec<(Vec<Flag>, Witness)>,
}

fn is_from_version_2() -> bool {
    true
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Winner {
    Controllable,
    Uncontrollable,
}

/// What is claimed of the region.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Extent {
    None,
    /// The controller can stay in it, and it is safe.
    Sufficient,
    /// Moreover, every other state loses.
    Maximal,
}

/// An initial state: any, or one that loses.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct InitialState {
    pub location: String,
    pub values: Vec<String>,
    /// The rank of a lost piece that holds it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rank: Option<usize>,
}

/// The witness in one location.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Place {
    pub name: String,
    /// The edges that leave it. Hints refer to them by their positions here.
    pub edges: Vec<EdgeName>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub win: Vec<Win>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub acts: Vec<Act>,
    /// If a command is on its way here, edges by which it takes effect or is dropped, each with an outcome.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub arrivals: Vec<(usize, Choice)>,
    /// With sensors, what the controller does for each reading.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub responses: Vec<Response>,
    /// By rank. The ranks of all locations are one order.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub lost: BTreeMap<usize, Lost>,
    /// A tree of cuts, each cell before its two halves.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cells: Vec<Cell>,
    /// In the win of a game with a goal, pieces of the invariant into which time can pass.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rooms: Vec<End>,
    /// If the flow is affine, cells with every rate that one of their states has.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub flow_cells: Vec<FlowCell>,
    /// For a loss under an affine flow, cells with rates that all their states have.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub inner_cells: Vec<FlowCell>,
    /// Pieces that hold the states in which no time can pass.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub walls: Vec<Piece>,
    /// Rates, of which every other state has one that keeps the invariant.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub motions: Vec<Choice>,
    /// By rank, states from which the environment can go on by itself.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub onward: BTreeMap<usize, Lost>,
    /// In a safety game, states from which it cannot.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub blocked: Vec<Win>,
    /// States in which no time passes, and from which the environment's jumps lead only to such.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub frozen: Vec<Win>,
    /// Frozen states, each with jumps of which one leads to such a state again.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub looping: Vec<(Piece, Vec<Leap>)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub drift: Option<Slope>,
}

/// A convex set, with constant bounds that stand for an affine flow in it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FlowCell {
    pub piece: Piece,
    pub rates: Piece,
}

/// An edge's label and target. Edges of a location that agree in both are told apart by their order.
pub type EdgeName = (Option<String>, String);

pub fn edge_name(automaton: &Automaton, edge: usize) -> EdgeName {
    let edge = &automaton.edges()[edge];
    let label = edge.label().map(|label| inert_ascii(&automaton.labels()[label]));
    (label, inert_ascii(automaton.locations()[edge.target()].name()))
}

/// A piece of the region.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Win {
    pub piece: Piece,
    /// Where the environment's jumps lead from it.
    pub jumps: Landings,
    /// The pieces of the region into which time can lead from it.
    pub neighbours: Vec<usize>,
    /// The location's `acts` that stop time from leading anywhere else.
    pub acts: Vec<usize>,
    /// The location's `flow_cells` that it touches.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cells: Vec<usize>,
    /// In the win of a game with a goal, its rank and what the controller does in it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub progress: Option<(usize, Duty)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Duty {
    /// It is in the goal. For recurrence, these are the pieces in which the turn to the next goal lands.
    Arrive(Vec<usize>),
    /// It gives the command of one of these `acts` of the location.
    Act(Vec<usize>),
    Wait,
    /// For the objective stay, it is in the goal, and the controller does not let the rank rise.
    Hold,
}

/// States in which a command keeps the play in the region.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Act {
    pub piece: Piece,
    pub leap: Leap,
    /// If the environment picks the outcome, where all edges with the command's label lead.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub outcomes: Landings,
    /// In a game with a goal, the rank below which it leads.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rank: Option<usize>,
}

/// A command, and readings for which it keeps the play in the region.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Response {
    /// Any edge with the command's label.
    pub edge: usize,
    /// Edges with that label, each with an outcome, of which one is enabled.
    pub outcomes: Vec<(usize, Choice)>,
    /// Pieces of readings, each with where the command leads from the states that can give them.
    pub readings: Vec<(Piece, Landings)>,
}

/// For some edges, pieces of the target that hold *all* outcomes. An edge that is left out has none.
pub type Landings = BTreeMap<usize, Vec<usize>>;

/// An edge, a piece of its target that holds *some* outcome, and how to find that.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Leap {
    pub edge: usize,
    pub target: usize,
    pub choice: Choice,
}

/// For each of some unknowns, its bounds in terms of the state and the unknowns before it.
pub type Choice = Vec<Vec<Row>>;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lost {
    pub piece: Piece,
    pub reason: Loss,
}

/// Why a piece loses. It refers to pieces of lower rank only.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
pub enum Loss {
    /// It lies in these [`hazards`], or just in the unsafe set.
    Unsafe(Option<Vec<usize>>),
    Union(Vec<usize>),
    Jump(Leap),
    Flow(Way),
    /// With a goal: time passes for ever on a way with no target, at rates that tend to these. Its one end is itself.
    Stay(Way, Vec<String>),
    /// Time stops on a way with no target, at once if it has no end, and else as it nears one.
    Stall(Way),
    /// It lies in the location's looping pieces.
    Loop,
    /// Its location drifts.
    Drift,
}

/// A convex set in which no command helps, and through which time leads into a lost piece.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Way {
    pub piece: Piece,
    pub target: usize,
    pub ends: Vec<End>,
    /// Where the commands lead.
    pub commands: Landings,
    /// If the environment picks the outcome, those that it picks.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub picks: Vec<Leap>,
}

/// Points at which a trajectory passes from a way into its target.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct End {
    pub piece: Piece,
    /// A delay and a point that lead here.
    pub arrival: Choice,
    /// The same from here into the target, unless it lies in that.
    pub onward: Option<Choice>,
}

/// A part of space, with the pieces that reach into it. The first cell is all of it, and has them all.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Cell {
    pub cut: Option<Row>,
    pub win: Vec<usize>,
    pub hazards: Vec<usize>,
    /// If it is not cut, the lost pieces that cover the rest of it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lost: Vec<usize>,
}

/// Formulas whose disjunction is a location's unsafe set, by De Morgan's laws alone.
pub fn hazards(formula: &Formula) -> Vec<Formula> {
    match formula.view() {
        FormulaView::Or(operands) => operands.iter().flat_map(hazards).collect(),
        FormulaView::Not(inner) => match inner.view() {
            FormulaView::And(operands) => operands.iter().flat_map(|operand| hazards(&!operand)).collect(),
            _ => vec![formula.clone()],
        },
        _ => vec![formula.clone()],
    }
}

pub type Piece = Vec<Row>;

impl Witness {
    /// The claim in words.
    pub fn claims(&self) -> Vec<String> {
        let verdict = match self.verdict {
            Winner::Controllable => "the game is controllable: it has an initial state, and every one is in the region",
            Winner::Uncontrollable => "the game is uncontrollable: an initial state loses",
        };
        let kept = match self.objective {
            Objective::Safety if self.teams.is_some() => {
                "each team can keep its part of the region for ever, whatever the others do, and the region is safe"
            }
            Objective::Safety => "the controller can stay in the region for ever, and the region is safe",
            Objective::Reach if self.affine && self.steps.is_none() => {
                "from the region, the controller can stay safe and within the deadline until the play is in the goal"
            }
            Objective::Recur => "from the region, the controller can stay safe and visit each goal at ever later times",
            Objective::Reach => "from the region, the controller can reach the goal, and be safe until then",
            Objective::Stay => "from the region, the controller can stay safe, and in the goal from some time on",
        };
        let region: &[&str] = match self.region {
            Extent::None if !self.objective.is_safety() => {
                &["from there, the environment can keep the play from the goal"]
            }
            Extent::None => &[],
            Extent::Sufficient => &[kept, "nothing about the states outside the region, which need not be maximal"],
            Extent::Maximal => &[kept, "every state outside the region loses"],
        };
        let plant = match self.steps {
            Some(_) => "this holds of the affine flows themselves, between the ticks too",
            None => "this holds of the affine flows themselves, for piecewise analytic trajectories",
        };
        let parts = self.teams.iter().flat_map(|teams| &teams.wins).map(|(_, witness)| witness).chain([self]);
        let readings = parts.filter_map(|part| Some(part.variables.iter().zip(part.tolerances.as_ref()?)));
        let seen = readings.clone().next().map(|_| {
            let bounds = readings.flatten().filter(|(_, tolerance)| *tolerance != "0");
            let bounds: Vec<String> =
                bounds.map(|(name, most)| inert_ascii(&format!("{name} within {most}"))).collect();
            let bounds = first_of_each(bounds);
            let bounds = if bounds.is_empty() { "exactly".to_owned() } else { bounds.join(", ") };
            format!("the controller needs only the location and a reading at each tick: {bounds}")
        });
        let time = match (self.as_written, self.region) {
            (true, _) => Some("the game is taken as written: time need not pass, so a win need not be the plant's"),
            (false, Extent::None) => None,
            (false, _) => Some("time passes in each play of the controller, unless the environment chooses to stop it"),
        };
        [&[verdict], region, time.as_slice(), self.affine.then_some(plant).as_slice()]
            .concat()
            .into_iter()
            .map(str::to_owned)
            .chain(seen)
            .collect()
    }
}

fn first_of_each(mut texts: Vec<String>) -> Vec<String> {
    let mut seen = BTreeSet::new();
    texts.retain(|text| seen.insert(text.clone()));
    texts
}

/// A [pace](crate::model::Pace), and the region of the game that has it. The credit is the last coordinate.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Paced {
    pub labels: Vec<String>,
    pub time: String,
    pub burst: u32,
    pub locations: Vec<Place>,
}
