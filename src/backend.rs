//! Choosing a polyhedra library at run time.

use std::fmt;
use std::str::FromStr;

use crate::Refusal;
use crate::error::Result;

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
    /// PPL for a game that it solves in about half a second, and the kernel for all else. It is the program's default.
    Auto,
}

/// Evaluates an expression of type `Result` with `$poly` naming the back end's polyhedron.
macro_rules! on_backend {
    ($backend:expr, $poly:ident => $body:expr) => {
        match $backend {
            $crate::Backend::Rust | $crate::Backend::Auto => {
                type $poly = nnc_polyhedra::Poly;
                $body
            }
            #[cfg(feature = "ppl")]
            $crate::Backend::Ppl => {
                type $poly = $crate::ppl::NncPolyhedron;
                $body
            }
            #[cfg(not(feature = "ppl"))]
            $crate::Backend::Ppl => Err($crate::plan::Refusal::no_ppl().into()),
        }
    };
}
pub(crate) use on_backend;

impl Backend {
    /// Every back end, whether or not this build has it.
    pub const ALL: &[Self] = &[Self::Ppl, Self::Rust];

    /// All that `--backend` takes.
    pub(crate) const CHOICES: &[Self] = &[Self::Auto, Self::Ppl, Self::Rust];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ppl => "ppl",
            Self::Rust => "rust",
            Self::Auto => "auto",
        }
    }

    /// The one that the environment variable `LHA_SYNTH_BACKEND` names, or [`Auto`](Self::Auto) if that is unset or empty.
    ///
    /// # Errors
    /// If it names none.
    pub fn from_env() -> Result<Self, Refusal> {
        let Some(name) = std::env::var_os(VARIABLE).filter(|name| !name.is_empty()) else { return Ok(Self::Auto) };
        name.to_string_lossy().parse().map_err(|error| Refusal::new(format!("{VARIABLE}: {error}")))
    }

    /// Itself, if this build has it.
    ///
    /// # Errors
    /// If it is PPL, and the feature `ppl` is off.
    pub fn available(self) -> Result<Self, Refusal> {
        if self == Self::Ppl && !cfg!(feature = "ppl") { Err(Refusal::no_ppl()) } else { Ok(self) }
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

impl FromStr for Backend {
    type Err = Refusal;

    fn from_str(name: &str) -> Result<Self, Refusal> {
        let found = Self::CHOICES.iter().copied().find(|backend| backend.name() == name);
        found.ok_or_else(|| Refusal::new(format!("the back end is `auto`, `ppl` or `rust`, not `{name}`")))
    }
}
