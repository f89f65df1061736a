//! Games with a goal. Each objective has its own fixpoint, on top of what they share.

mod attractor;
mod evasion;
mod layer;
mod reach;
mod recur;
mod run;
mod setbacks;
mod stay;
mod turn;

pub(crate) use self::evasion::{Scene, closed_ahead, outside, stalls};
pub(crate) use self::layer::{Layer, Role, StoredLayer};
pub(crate) use self::recur::{Elimination, eliminations};
pub(super) use self::run::pursue;
pub(crate) use self::setbacks::{Cause, Evasion, Setback, setbacks, ways_on, ways_on_by};
pub(super) use self::stay::stay_in_time;
pub(crate) use self::stay::{held_states, holding_game};
