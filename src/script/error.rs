//! Why a script ends early.

use crate::formats::Diagnostic;
use crate::limits::Stop;

/// Why a script did not run to its end.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ScriptError {
    /// A limit came first.
    #[error(transparent)]
    Stopped(#[from] Stop),
    /// A command cannot be run.
    #[error(transparent)]
    Refused(#[from] Diagnostic),
}

pub(super) type Result<T> = std::result::Result<T, ScriptError>;
