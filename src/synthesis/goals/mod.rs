//! Games with a goal. Each objective has its own fixpoint, on top of what they share.

mod attractor;
mod evasion;
mod layer;
mod pursuit;
mod reach;
mod recur;
mod setbacks;
mod stay;
mod turn;

pub(crate) use self::evasion::{Surroundings, closed_ahead, outside, stalls};
pub(crate) use self::layer::{Layer, Role, StoredLayer};
pub(super) use self::pursuit::pursue;
pub(crate) use self::recur::{Elimination, eliminations};
pub(crate) use self::setbacks::{Cause, Evasion, Setback, setbacks, ways_on, ways_on_by};
pub(super) use self::stay::stay_in_time;
pub(crate) use self::stay::{held_states, holding_game};
