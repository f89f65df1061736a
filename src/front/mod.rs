//! The front door: a problem, and all that comes of solving it, with the back end chosen at run time.
//!
//! The chosen back end computes verdicts, regions and controllers. They are handed over as [`Poly`], so nothing
//! here is generic, and what is made from them is compiled once: z3 checks a certificate, an explanation is replayed
//! on the model, and a picture decides nothing.
//!
//! [`Poly`]: nnc_polyhedra::Poly

mod backend;
mod certificates;
mod json;
mod pictures;
mod problem;
mod requests;
mod scripts;
mod settings;
mod solved;
mod steering;
mod teams;
mod unreached;
mod verified;

pub use self::problem::Problem;
pub use self::scripts::ScriptRun;
pub use self::solved::Solved;
pub use self::unreached::Unreached;
pub use self::verified::Verified;
