//! Why there is no picture.

use crate::limits::Stop;

/// Why there is no picture.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PlotError {
    /// A limit came first.
    #[error(transparent)]
    Stopped(#[from] Stop),
    /// The view does not fit the model, for this reason.
    #[error("{0}")]
    View(String),
    /// The view has this many locations, which is none or too many.
    #[error("a picture has from 1 to {most} locations, not {0}", most = MOST_PANELS)]
    Panels(usize),
    /// A text is not a trace of the model, for this reason.
    #[error("{0}")]
    Trace(String),
}

/// More panels than this make a picture that nobody can read.
pub(super) const MOST_PANELS: usize = 64;
