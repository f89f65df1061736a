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
mod chooser;
mod companion;
mod component;
mod composition;
mod diagnostic;
mod document;
mod entries;
mod entry_states;
mod export;
mod file;
mod flag;
mod floats;
mod format;
mod goal_names;
mod inert;
mod integer;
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
mod syntax;
mod system;
#[cfg(test)]
mod tests;
mod warning;
mod wording;

pub use self::diagnostic::Diagnostic;
pub use self::document::{ComponentDescription, Description, Document, Sets};
pub use self::export::Export;
pub(crate) use self::flag::{Flag, quoted};
pub use self::floats::FloatLookup;
pub use self::format::Format;
pub(crate) use self::goal_names::goal_name;
pub(crate) use self::inert::{inert, inert_ascii, revived};
pub(crate) use self::integer::parse_integer;
pub use self::limits::Limits;
pub(crate) use self::load::{ModelFiles, read_sources};
pub use self::load::{load, load_sources};
pub use self::options::LoadOptions;
pub(crate) use self::origins::Origin;
pub(crate) use self::phaver::{RegionWriter, write_set};
pub use self::phaver::{write_phaver, write_region};
pub(crate) use self::slips::meant_line;
pub use self::source::{Source, Span};
pub use self::spaceex::{SpaceExFiles, write_spaceex};
pub use self::state_table::parse_states;
pub(crate) use self::state_table::{TRACE_COLUMNS, as_text, trace_heading};
pub use self::state_text::{TextError, parse_number, parse_state};
pub use self::warning::{Warning, WarningKind};
pub(crate) use self::wording::{WrittenJump, WrittenLocation};
pub use crate::model::SafetyProblem;
