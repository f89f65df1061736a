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

pub(crate) use lha_model::formats::*;
pub use lha_model::formats::{
    ComponentDescription, Description, Diagnostic, Document, Export, FloatLookup, Format, Limits, LoadOptions,
    SafetyProblem, Sets, Source, SpaceExFiles, Span, TextError, load, load_sources, parse_number, parse_state,
    parse_states, write_phaver, write_region, write_spaceex,
};
