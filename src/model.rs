//! Linear hybrid automata, networks of them and safety games, as plain checked data.
//!
//! Nothing here depends on a polyhedra back end, and everything is cheap to clone. Variables, labels, locations
//! and edges are numbered from 0. Read a model with [`formats`](crate::formats), or make one with an
//! [`AutomatonBuilder`].

pub(crate) use lha_model::model::*;
pub use lha_model::model::{
    Automaton, AutomatonBuilder, Combination, DEFAULT_SCALE, Edge, Formula, FormulaView, Game, Location, Memory,
    ModelError, Network, Objective, Outcomes, Pace, Pending, Provenance, Queue, SafetyProblem, Sensors, StateSet,
    Transformation, Update,
};
