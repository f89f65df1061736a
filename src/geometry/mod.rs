//! A model as polyhedra of some back end: its sets of states, and one step of time or of a jump.

mod blur;
mod cells;
mod curve;
mod cuts;
mod exits;
mod flow;
mod json;
mod plant;
mod regions;
mod round;
mod run;
mod rwa;
mod seams;
mod share;
mod states;
mod time;
mod witness;

pub use lha_model::model::State;

pub(crate) use self::blur::Blur;
pub(crate) use self::cells::{Cell, Cells, shapes};
pub(crate) use self::curve::{curve_end, pieces_of};
pub(crate) use self::cuts::{even_cut, split_all};
pub(crate) use self::exits::{Exit, small_cover, touching};
pub(crate) use self::flow::{Door, Flow};
pub(crate) use self::json::{JsonConstraint, StoredPartition};
pub use self::plant::Plant;
pub(crate) use self::regions::{Lookup, meeting, merge, subtract, within};
pub(crate) use self::round::{
    Bound, bits, fix_in_turn, float, is_short, round_point_near, rounded_within, roundest_in, simplest_between,
};
pub(crate) use self::run::holds_between;
pub use self::run::{Action, ReplayError, Run};
pub(crate) use self::rwa::reach_through;
pub(crate) use self::seams::sides_of;
pub(crate) use self::share::{Rough, in_percent, share};
pub use self::states::States;
pub(crate) use self::states::{transferred, transferred_region};
pub(crate) use self::time::Zone;
pub(crate) use self::witness::singleton;
