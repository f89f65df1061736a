//! A model as polyhedra of some back end: its sets of states, and one step of time or of a jump.

mod condition;
mod flow;
mod json;
mod jump;
mod plant;
mod run;
mod states;
mod witness;

pub(crate) use condition::Condition;
pub(crate) use flow::Flow;
pub(crate) use json::JsonConstraint;
pub use plant::Plant;
pub use run::{Action, ReplayError, Run};
pub use states::{State, States};
pub(crate) use states::{formula_of, subtract};
pub(crate) use witness::singleton;
