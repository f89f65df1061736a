//! A model as polyhedra of some back end: its sets of states, and one step of time or of a jump.

mod blur;
mod cells;
mod condition;
mod cuts;
mod exits;
mod flow;
mod json;
mod jump;
mod plant;
mod regions;
mod round;
mod run;
mod rwa;
mod seams;
mod states;
mod time;
mod witness;

pub(crate) use blur::Blur;
pub(crate) use cells::{Cell, Cells, shapes};
pub(crate) use condition::Condition;
pub(crate) use cuts::{even_cut, split_all};
pub(crate) use exits::{Exit, small_cover, touching};
pub(crate) use flow::{Door, Flow, recession};
pub(crate) use json::{JsonConstraint, StoredPartition, parse_integer};
pub(crate) use jump::Jump;
pub use plant::Plant;
pub(crate) use regions::{Lookup, meeting, merge, subtract, within};
pub(crate) use round::{Bound, bits, fix_in_turn, is_short, round_point_near};
pub(crate) use run::holds_between;
pub use run::{Action, ReplayError, Run};
pub(crate) use rwa::reach_through;
pub(crate) use seams::sides_of;
pub use states::{State, States};
pub(crate) use states::{formula_of, readable_constraints, transferred, transferred_region};
pub(crate) use time::Zone;
pub(crate) use witness::singleton;
