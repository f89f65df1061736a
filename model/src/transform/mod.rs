//! From a game to another game, which records how it was made in its [provenance](crate::model::Game::provenance).

mod avoidance;
mod cells;
mod clock;
mod combine;
mod compose;
mod controls;
mod dead_time;
mod deadline;
mod delay;
mod error;
mod grid;
mod kept;
mod levels;
mod memory;
mod pace;
mod safe_goal;
mod sensors;
mod timing;
mod until;

pub use self::avoidance::{avoiding, jumps_that_change};
pub use self::cells::{Bands, Partitions, variables_in_flows, with_cells};
pub use self::clock::{extended, setting, with_counters};
pub use self::combine::{CommandsPerTick, has_longer_combination};
pub use self::compose::where_enabled;
pub use self::controls::with_ticks_counted;
pub use self::deadline::{distances, meeting_deadline, with_deadline, with_haste};
pub use self::error::TimingError;
pub use self::kept::{Change, Kept, kept_variables};
pub use self::levels::at_each_level;
pub use self::memory::{VISIT_GAP, with_memory, with_visit_clock, without_memory};
pub use self::pace::{paced, resting_longer};
pub use self::safe_goal::with_safe_goal;
pub use self::sensors::{leaves_out_rounding, replacing_sensors, with_sensors, without_picking_values};
pub use self::timing::Timing;
pub use self::until::{until, until_goal};
