//! Why there is no certificate.

use lha_model::polyhedra::BigRational;

use crate::formats::{inert, parse_number, revived};
use crate::model::Stop;

pub(crate) type Result<T> = std::result::Result<T, CertificateError>;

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

pub(crate) fn mismatch(cause: impl AsRef<str>) -> CertificateError {
    CertificateError::Mismatch(inert(&revived(cause.as_ref())))
}

/// A number of a witness.
pub(crate) fn number(text: &str) -> Result<BigRational> {
    parse_number(text).map_err(|error| mismatch(error.to_string()))
}
