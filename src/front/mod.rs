//! The front door: a problem, and all that comes of solving it, with the back end chosen at run time.
//!
//! The chosen back end computes verdicts, regions and controllers. They are handed over as [`Poly`], so nothing
//! here is generic, and what is made from them is compiled once: z3 checks a certificate, an explanation is replayed
//! on the model, and a picture decides nothing.
//!
//! [`Poly`]: nnc_polyhedra::Poly

mod backend;
mod cell_setting;
mod cells;
mod certificates;
mod cross_check;
mod endless;
mod error;
mod flags;
mod goals;
mod json;
mod origin;
mod parts;
mod pictures;
mod plays;
mod problem;
mod progress;
mod pursued;
mod refinement;
mod requests;
mod scripts;
mod sensors;
mod settings;
mod solved;
mod subject;
mod threshold;
mod time;
mod unreached;
mod verified;
mod verified_cells;

pub use backend::Backend;
pub use cells::Cells;
pub use cross_check::CrossCheck;
pub use error::{Error, ErrorKind};
pub use json::Json;
pub use problem::Problem;
pub use pursued::LeastDeadline;
pub use scripts::ScriptRun;
pub use solved::Solved;
pub use unreached::Unreached;
pub use verified::Verified;

type Result<T> = std::result::Result<T, Error>;
