//! Reading and writing models: the PHAVer language, and SpaceEx XML with its cfg.
//!
//! [`load`] reads files into a [`Document`], which gives the game or the safety problem in them.
//! Whatever cannot be read exactly is refused with a [`Diagnostic`].
//!
//! ```
//! use lha_synth::formats::{self, LoadOptions, Source};
//!
//! let model = "
//!     automaton tank
//!     contr_var: level;
//!     synclabs: flush;
//!     loc fill: while true wait { level' == 1 };
//!       when level >= 1 sync flush do { level' == 0 } goto fill;
//!     initially: fill & level == 0;
//!     end
//!     controllable: flush;
//!     safe = tank.{ $ & level <= 8 };";
//! let game = formats::load_sources(&[Source::new("tank.pha", model)], &LoadOptions::default())?.game()?;
//! let region = formats::write_region("bad", game.automaton(), game.unsafe_states());
//! assert_eq!(region, "bad = tank.{\n  fill & level > 8\n};\n");
//! # Ok::<(), formats::Diagnostic>(())
//! ```

mod aim;
mod companion;
mod component;
mod composition;
mod diagnostic;
mod document;
mod export;
mod file;
mod floats;
mod format;
mod inert;
pub(crate) mod invocation;
mod limits;
mod load;
mod normal_form;
mod objective;
mod options;
mod origins;
mod pattern;
mod phaver;
mod problem;
mod reading;
mod scope;
pub(crate) mod script;
mod slips;
mod source;
mod spaceex;
mod spelling;
mod state_table;
mod state_text;
mod stated;
mod states;
mod syntax;
mod system;
#[cfg(test)]
mod tests;
mod wording;

pub use crate::model::SafetyProblem;
pub use diagnostic::Diagnostic;
pub use document::{ComponentDescription, Description, Document, Sets};
pub use export::Export;
pub use floats::FloatLookup;
pub use format::Format;
pub(crate) use inert::{inert, inert_ascii, revived};
pub use limits::Limits;
pub(crate) use load::{ModelFiles, read_sources};
pub use load::{load, load_sources};
pub(crate) use objective::goal_name;
pub use options::LoadOptions;
pub(crate) use options::{outcomes_name, outcomes_named};
pub(crate) use origins::Origin;
pub(crate) use phaver::RegionWriter;
pub(crate) use phaver::write_set;
pub use phaver::{write_phaver, write_region};
pub(crate) use slips::meant_line;
pub use source::{Source, Span};
pub use spaceex::{SpaceExFiles, write_spaceex};
pub use state_table::parse_states;
pub(crate) use state_table::{TRACE_COLUMNS, as_text, trace_heading};
pub use state_text::{TextError, parse_number, parse_state};
pub(crate) use wording::{WrittenJump, WrittenLocation};
