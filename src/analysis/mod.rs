//! Questions about a game or its solution that need no controller.

mod approach;
mod blocking;
mod confusion;
mod evasion;
mod explain;
mod finale;
mod halt;
mod parameters;
mod resistance;
mod rounds;
mod stages;
pub(crate) mod story;
mod stretch;
mod threshold;
mod unsettled;
mod unvisited;
mod walls;
mod warning;
mod well_formed;
mod zeno;

pub use blocking::blocking_state;
pub use confusion::{Confusion, Risk};
pub(crate) use evasion::explain_evasion;
pub(crate) use explain::check_is_lost;
pub use explain::{ExplainError, Explanation, Failure, Objection, explain, explain_timed};
pub use finale::Finale;
pub use halt::{Halt, HaltCause};
pub use parameters::Parameters;
pub use threshold::{Threshold, Trial};
pub(crate) use unsettled::explain_unsettled;
pub(crate) use unvisited::explain_unvisited;
pub use warning::{Warning, WarningKind};
pub(crate) use well_formed::{WellFormedness, several_outcomes};
pub(crate) use zeno::environment_cycle;
pub use zeno::zeno_cycle;

pub use crate::synthesis::time::ZenoCycle;
