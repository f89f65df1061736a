//! The one error of the front door.

use std::fmt;

use crate::Refusal;
use crate::analysis::ExplainError;
use crate::certificate::{CertificateError, CheckError, ReadError};
use crate::controller::{CodeError, ControllerError, FileError, SimulateError};
use crate::formats::{Diagnostic, TextError};
use crate::limits::Stop;
use crate::model::ModelError;
use crate::report::plot::PlotError;
use crate::script::ScriptError;
use crate::synthesis::{CheckpointError, SolveError};
use crate::transform::TimingError;
use crate::verification::VerifyError;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a request failed. Every other error of this crate converts into it, so `?` works across them.
///
/// ```
/// use lha_synth::{ErrorKind, Problem};
///
/// let error = Problem::from_text("typo.pha", "automaton tank\ncontr_var level;").solve().unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Input);
/// assert_eq!(error.diagnostic().and_then(|it| it.span()).map(|span| span.line()), Some(2));
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    diagnostic: Option<Diagnostic>,
}

/// What sort of failure an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A model, a file or a setting is at fault.
    Input,
    /// A limit came first. The request may be made again, under other limits.
    Stopped(Stop),
    /// The run did not prove enough for what was asked, as when a stopped one is asked for a controller.
    Unproved,
    /// There is a warning, and the problem is [strict](crate::Problem::strict).
    IllFormed,
    /// Reading, writing or running another program failed.
    System,
    /// A check of lha-synth's own work failed, which is a fault in it.
    Internal,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self { kind, message: message.to_string(), diagnostic: None }
    }

    pub(crate) fn input(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Input, cause)
    }

    /// The error with a remark on its circumstances.
    pub(crate) fn noting(self, remark: String) -> Self {
        match self.diagnostic {
            Some(diagnostic) => Self { diagnostic: Some(diagnostic.with_help(remark)), ..self },
            None => Self { message: format!("{}; {remark}", self.message), ..self },
        }
    }

    /// What sort of failure it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The cause, without its place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The cause with its place in the input and some help, if it was found while reading.
    pub fn diagnostic(&self) -> Option<&Diagnostic> {
        self.diagnostic.as_ref()
    }

    /// The limit that was reached, if that is the cause.
    pub fn stop(&self) -> Option<Stop> {
        if let ErrorKind::Stopped(stop) = self.kind { Some(stop) } else { None }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.diagnostic {
            Some(diagnostic) => diagnostic.fmt(out),
            None => out.write_str(&self.message),
        }
    }
}

/// The same as `Display`, since this is what `main` and `unwrap` show.
impl fmt::Debug for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl std::error::Error for Error {}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { kind: ErrorKind::Input, message: diagnostic.message().to_owned(), diagnostic: Some(diagnostic) }
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        Self::new(ErrorKind::Stopped(stop), stop)
    }
}

/// Converts errors by their message. Each has a kind, apart from the listed variants that wrap another error.
macro_rules! conversions {
    ($($error:ty => $kind:ident $(, $wrapper:path)*;)*) => {$(
        impl From<$error> for Error {
            fn from(error: $error) -> Self {
                match error {
                    $($wrapper(inner) => inner.into(),)*
                    other => Self::new(ErrorKind::$kind, other),
                }
            }
        }
    )*};
}

conversions! {
    CheckError => System;
    CheckpointError => Input;
    CodeError => Input, CodeError::Controller;
    ControllerError => Input, ControllerError::Stopped;
    FileError => Input;
    ModelError => Input;
    PlotError => Input, PlotError::Stopped;
    ReadError => Input;
    Refusal => Input;
    SolveError => Input, SolveError::Stopped;
    TextError => Input;
    TimingError => Input;
    std::io::Error => System;
}

impl From<CertificateError> for Error {
    fn from(error: CertificateError) -> Self {
        match error {
            CertificateError::Stopped(stop) => stop.into(),
            CertificateError::Unsupported(_) => Self::new(ErrorKind::Input, error),
            _ => Self::new(ErrorKind::Unproved, error),
        }
    }
}

impl From<ExplainError> for Error {
    fn from(error: ExplainError) -> Self {
        match error {
            ExplainError::Stopped(stop) => stop.into(),
            ExplainError::NotLost => Self::new(ErrorKind::Unproved, error),
            ExplainError::Replay(_) => Self::new(ErrorKind::Internal, error),
        }
    }
}

impl From<ScriptError> for Error {
    fn from(error: ScriptError) -> Self {
        match error {
            ScriptError::Stopped(stop) => stop.into(),
            ScriptError::Refused(diagnostic) => diagnostic.into(),
        }
    }
}

impl From<SimulateError> for Error {
    fn from(error: SimulateError) -> Self {
        match error {
            SimulateError::Stopped(stop) => stop.into(),
            SimulateError::Replay(_) => Self::new(ErrorKind::Internal, error),
            _ => Self::new(ErrorKind::Input, error),
        }
    }
}

impl From<VerifyError> for Error {
    fn from(error: VerifyError) -> Self {
        Self::new(if matches!(error, VerifyError::Replay(_)) { ErrorKind::Internal } else { ErrorKind::Input }, error)
    }
}
