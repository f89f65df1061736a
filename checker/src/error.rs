//! Why there is no certificate.

use crate::model::Stop;

/// Why there is no certificate.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CertificateError {
    /// A limit came first.
    #[error(transparent)]
    Stopped(#[from] Stop),
    /// The run stopped before it had a verdict.
    #[error("the verdict is unknown, so there is nothing to prove")]
    Unknown,
    /// The witness names something that the game lacks, or is damaged.
    #[error("the certificate does not fit the game: {0}")]
    Mismatch(String),
    /// There is no such proof for the game's objective.
    #[error("{0}")]
    Unsupported(String),
    /// The certificate is of version 1.
    #[error("a certificate of version 1 holds no witness, so it cannot be tied to a model; solve the game again")]
    NoWitness,
}
