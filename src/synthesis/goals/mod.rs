//! Games with a goal. Each objective has its own fixpoint, on top of what they share.
//!
//! Here the *won* region grows, in layers.
//!
//! - A state that has not won has a trajectory on which the environment evades the goal. It keeps that unless the
//!   trajectory passes a *seed*, which has a new command or has lost a threat. So a turn collects what flows into its
//!   seeds, and takes out what can evade.
//! - Evading is leaving those states and the won ones, a jump to a state that is not won, staying for ever in one
//!   piece, or stopping time. All four are found near each piece, without a complement. Schedule, merging and enlarging
//!   are the safety solver's.
//! - Stay alternates that with a safety game, "stay in the goal until won". Recurrence shrinks a set of candidates to
//!   those that can reach each goal and then last one time unit. Only that last stretch has a clock, and only near the
//!   goal.
//! - Controllers and certificates of a win follow the layers. Those of a loss of reach, and its explanation, need only
//!   the losing region.
//! - A loss of stay is explained by turns: evading among the losing states, and forcing the play out of the goal. One
//!   of recurrence solves the game again for the steps in which the candidates shrank, and plays from each step down to
//!   an earlier one, or to an ending.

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
