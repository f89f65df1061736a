//! The two languages.

use super::syntax::Dialect;

/// The language of a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// PHAVer's, in either dialect.
    Phaver,
    /// SpaceEx's XML, with its cfg file.
    SpaceEx,
}

impl Format {
    pub(crate) fn dialect(self) -> Dialect {
        if self == Self::SpaceEx { Dialect::SpaceEx } else { Dialect::Phaver }
    }
}

impl std::fmt::Display for Format {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(if *self == Self::SpaceEx { "SpaceEx" } else { "PHAVer" })
    }
}
