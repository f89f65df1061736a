//! Linear hybrid automata, networks of them and safety games, as plain checked data.
//!
//! Nothing here depends on a polyhedra back end, and everything is cheap to clone. Variables, labels, locations
//! and edges are numbered from 0. Read a model with [`formats`](crate::formats), or make one with an
//! [`AutomatonBuilder`].

mod abstraction;
mod affine;
mod automaton;
mod bounds;
mod builder;
mod conjunctions;
mod error;
mod feasibility;
mod formula;
mod game;
mod graph;
mod joiner;
mod logic;
mod names;
mod network;
mod network_game;
mod number;
mod objective;
mod partition;
mod problem;
mod product;
mod provenance;
mod rates;
mod sensors;
mod sharing;
mod standstill;
mod state_set;
mod update;
mod wiring;

pub use automaton::{Automaton, Edge, Location};
pub use builder::AutomatonBuilder;
pub use error::ModelError;
pub use formula::{Formula, FormulaView};
pub use game::{Game, Outcomes};
pub use network::Network;
pub use objective::Objective;
pub use problem::SafetyProblem;
pub use provenance::{Combination, Memory, Pace, Pending, Provenance, Transformation};
pub use sensors::{DEFAULT_SCALE, Sensors};
pub use state_set::StateSet;
pub use update::Update;

pub(crate) use affine::{AffineConstraint, AffineFlow, Directions, Stand};
pub(crate) use bounds::{Bounds, Extent};
pub(crate) use builder::MAX_VARIABLES;
pub(crate) use conjunctions::words_of;
pub(crate) use feasibility::{Feasibility, LinearSystem, Sum};
pub(crate) use graph::{cyclic_parts, groups_downstream_first};
pub(crate) use joiner::Joiner;
pub(crate) use logic::Logic;
pub(crate) use names::fresh;
pub(crate) use network::AffineFlows;
pub(crate) use network_game::NetworkGame;
pub(crate) use number::Number;
pub(crate) use partition::Partition;
pub(crate) use problem::{NetworkProblem, Use};
pub(crate) use product::{Composer, Product, Tuples, for_each_start};
pub(crate) use sensors::{Ending, rounding_error};
pub(crate) use standstill::{Ascent, Drift, Standstill};
pub(crate) use update::{is_false, unchanged};
pub(crate) use wiring::{Member, Mode, Step, Wiring, take_move};
