//! Choosing a polyhedra library at run time.

use std::fmt;
use std::str::FromStr;

use nnc_polyhedra::Poly;

use super::{Error, ErrorKind, Result};
use crate::controller::Controller;
use crate::geometry::{Plant, State};
use crate::limits::Budget;
use crate::model::{Automaton, StateSet};

const VARIABLE: &str = "LHA_SYNTH_BACKEND";

/// A polyhedra library. All give the same sets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// The Parma Polyhedra Library. It needs the feature `ppl`, and is then the default.
    #[cfg_attr(feature = "ppl", default)]
    Ppl,
    /// The pure-Rust kernel, which is faster and can use threads.
    #[cfg_attr(not(feature = "ppl"), default)]
    Rust,
}

/// Evaluates an expression of type `Result` with `$poly` naming the back end's polyhedron.
macro_rules! on_backend {
    ($backend:expr, $poly:ident => $body:expr) => {
        match $backend {
            $crate::Backend::Rust => {
                type $poly = nnc_polyhedra::Poly;
                $body
            }
            #[cfg(feature = "ppl")]
            $crate::Backend::Ppl => {
                type $poly = $crate::ppl::NncPolyhedron;
                $body
            }
            #[cfg(not(feature = "ppl"))]
            $crate::Backend::Ppl => Err($crate::Backend::missing_ppl()),
        }
    };
}
pub(crate) use on_backend;

impl Backend {
    /// Every back end, whether or not this build has it.
    pub const ALL: &[Self] = &[Self::Ppl, Self::Rust];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ppl => "ppl",
            Self::Rust => "rust",
        }
    }

    /// The one that the environment variable `LHA_SYNTH_BACKEND` names, or the default if that is unset or empty.
    ///
    /// # Errors
    /// If it names none.
    pub fn from_env() -> Result<Self> {
        let Some(name) = std::env::var_os(VARIABLE).filter(|name| !name.is_empty()) else { return Ok(Self::default()) };
        name.to_string_lossy().parse().map_err(|error| Error::new(ErrorKind::Input, format!("{VARIABLE}: {error}")))
    }

    /// Itself, if this build has it.
    ///
    /// # Errors
    /// If it is PPL, and the feature `ppl` is off.
    pub fn available(self) -> Result<Self> {
        if self == Self::Ppl && !cfg!(feature = "ppl") { Err(Self::missing_ppl()) } else { Ok(self) }
    }

    pub(crate) fn missing_ppl() -> Error {
        Error::new(ErrorKind::Input, "this needs PPL, and lha-synth was built without its `ppl` feature")
    }

    /// Has this back end [check](Controller::check) a controller.
    ///
    /// # Errors
    /// A flaw with a state that shows it, or the limit that was reached.
    pub fn check(self, controller: &Controller<Poly>, budget: &Budget) -> Result<()> {
        budget.interrupting(|| match self {
            Self::Rust => Ok(controller.check(budget)?),
            _ => on_backend!(self, P => Ok(controller.transferred::<P>().check(budget)?)),
        })
    }

    /// A state that satisfies its invariant and lies in one of two sets alone, with the position of that set.
    ///
    /// # Errors
    /// If this build lacks the back end.
    ///
    /// # Panics
    /// If a set belongs to another automaton.
    pub fn difference(self, automaton: &Automaton, sets: [&StateSet; 2]) -> Result<Option<(usize, State)>> {
        on_backend!(self, P => {
            let plant = Plant::<P>::new(automaton);
            let sets = sets.map(|set| plant.states(set));
            Ok((0..2).find_map(|has| Some((has, sets[has].state_outside(&sets[1 - has])?))))
        })
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

impl FromStr for Backend {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::ALL.iter().copied().find(|backend| backend.name() == name);
        found.ok_or_else(|| Error::new(ErrorKind::Input, format!("the back end is `ppl` or `rust`, not `{name}`")))
    }
}
