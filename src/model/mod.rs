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
mod projection;
mod provenance;
mod rates;
mod sensors;
mod sharing;
mod standstill;
mod state;
mod state_set;
mod stop;
mod update;
mod verdict;
mod wiring;

pub(crate) use self::affine::{AffineConstraint, AffineFlow, Directions, Stand};
pub use self::automaton::{Automaton, Edge, Location};
pub(crate) use self::bounds::{Bounds, Extent};
pub use self::builder::AutomatonBuilder;
pub(crate) use self::builder::MAX_VARIABLES;
pub(crate) use self::conjunctions::words_of;
pub use self::error::ModelError;
pub(crate) use self::feasibility::{Feasibility, LinearSystem, Sum};
pub use self::formula::{Formula, FormulaView};
pub use self::game::{Game, Outcomes};
pub(crate) use self::graph::{cyclic_parts, groups_downstream_first};
pub(crate) use self::joiner::Joiner;
pub(crate) use self::logic::Logic;
pub(crate) use self::names::fresh;
pub(crate) use self::network::AffineFlows;
pub use self::network::Network;
pub(crate) use self::network_game::{Frontier, GamePart, NetworkGame};
pub(crate) use self::number::Number;
pub use self::objective::Objective;
pub(crate) use self::partition::Partition;
pub use self::problem::SafetyProblem;
pub(crate) use self::problem::{NetworkProblem, Use};
pub(crate) use self::product::{Composer, Product, Tuples, for_each_start};
pub(crate) use self::projection::{implies, projection, solution};
pub use self::provenance::{Combination, Memory, Pace, Pending, Provenance, Transformation};
pub(crate) use self::rates::recession;
pub use self::sensors::{DEFAULT_SCALE, Sensors};
pub(crate) use self::sensors::{Ending, rounding_error};
pub(crate) use self::standstill::{Ascent, Drift, Standstill};
pub use self::state::State;
pub use self::state_set::StateSet;
pub use self::stop::{Limited, Stop};
pub use self::update::Update;
pub(crate) use self::update::{is_false, unchanged};
pub use self::verdict::Verdict;
pub(crate) use self::wiring::{Member, Mode, Step, Wiring, take_move};
