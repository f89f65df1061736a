//! From a game to another game, which records how it was made in its [provenance](crate::model::Game::provenance).

mod cells;
mod clock;
mod combine;
mod compose;
mod deadline;
mod delay;
mod grid;
mod memory;
mod pace;
mod positions;
mod refine;
mod safe_goal;
mod sensors;
mod timing;
mod unfold;
mod until;

pub(crate) use cells::{Bands, Partitions, variables_in_flows, with_cells};
pub use combine::CommandsPerTick;
pub(crate) use combine::has_longer_combination;
pub(crate) use deadline::{settled_by, with_deadline};
pub(crate) use grid::on_grid;
pub(crate) use memory::{VISIT_GAP, with_memory, with_visit_clock};
pub(crate) use pace::paced;
pub(crate) use refine::{Errors, Stretch};
pub(crate) use safe_goal::with_safe_goal;
pub(crate) use sensors::{replacing_sensors, swapping_game, with_sensors};
pub use timing::{Timing, TimingError};
pub(crate) use unfold::Unfolded;
pub(crate) use until::{until, until_goal};
