//! Why the experiments cannot be run.

use crate::limits::Stop;

/// Why the experiments cannot go on.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ReproduceError {
    /// The budget ran out. What was measured before is kept.
    #[error(transparent)]
    Stopped(#[from] Stop),
    /// A case's region differs from that of the named algorithm. This is a fault in lha-synth.
    #[error("internal error: the winning region of {0} differs from that of {1} on the Rust kernel")]
    Disagreement(String, &'static str),
    /// The plan names a back end that this build lacks.
    #[error("this needs PPL, and lha-synth was built without its `ppl` feature")]
    NoPpl,
    /// The journal cannot be continued, for this reason.
    #[error("{0}")]
    Journal(String),
}
