//! From a game to another game, which records how it was made in its [provenance](crate::model::Game::provenance).

mod cells;
mod clock;
mod combine;
mod compose;
mod deadline;
mod delay;
mod error;
mod grid;
mod memory;
mod pace;
mod safe_goal;
mod sensors;
mod timing;
mod until;

pub(crate) use self::cells::{Bands, Partitions, variables_in_flows, with_cells};
pub(crate) use self::clock::extended;
pub use self::combine::CommandsPerTick;
pub(crate) use self::combine::has_longer_combination;
pub(crate) use self::compose::where_enabled;
pub(crate) use self::deadline::{settled_by, with_deadline};
pub use self::error::TimingError;
pub(crate) use self::grid::on_grid;
pub(crate) use self::memory::{VISIT_GAP, with_memory, with_visit_clock};
pub(crate) use self::pace::paced;
pub(crate) use self::safe_goal::with_safe_goal;
pub(crate) use self::sensors::{leaves_out_rounding, replacing_sensors, with_sensors};
pub use self::timing::Timing;
pub(crate) use self::until::{until, until_goal};
