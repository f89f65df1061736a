//! How a subcommand ends.

use std::fmt;

use crate::formats::Diagnostic;
use crate::limits::Stop;
use crate::synthesis::Verdict;

/// The exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Yes = 0,
    No = 1,
    Error = 2,
    Unknown = 3,
}

/// What ends a subcommand early.
#[derive(Debug)]
pub enum Error {
    /// A fault, for [`Status::Error`].
    Failed(String),
    /// The same, with its place in the input.
    Placed(Diagnostic),
    /// A limit, which the last words report.
    Stopped(Stop),
}

impl Error {
    pub fn new(message: impl fmt::Display) -> Self {
        Self::Failed(message.to_string())
    }
}

impl<E: Into<crate::Error>> From<E> for Error {
    fn from(error: E) -> Self {
        let error = error.into();
        match (error.stop(), error.diagnostic()) {
            (Some(stop), _) => Self::Stopped(stop),
            (None, Some(diagnostic)) => Self::Placed(diagnostic.clone()),
            (None, None) => Self::new(error),
        }
    }
}

pub type Result<T> = std::result::Result<T, Error>;

pub fn status_of(verdict: Verdict) -> Status {
    match verdict {
        Verdict::Controllable => Status::Yes,
        Verdict::Uncontrollable => Status::No,
        Verdict::Unknown => Status::Unknown,
    }
}
