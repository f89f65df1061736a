//! Questions about a game or its solution that need no controller.

mod blocking;
mod parameters;
mod warnings;
mod well_formed;
mod zeno;

pub use lha_model::formats::{Warning, WarningKind};

pub use self::blocking::blocking_state;
pub use self::parameters::Parameters;
pub(crate) use self::warnings::warnings_of;
pub(crate) use self::well_formed::WellFormedness;
pub use self::zeno::zeno_cycle;
pub use crate::explain::{Confusion, ExplainError, Explanation, Failure, Finale, Halt, HaltCause, Objection, Risk};
pub use crate::synthesis::{Threshold, Trial, ZenoCycle};
