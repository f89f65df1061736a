//! Errors, warnings and panics as Python's exceptions.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

use lha_synth::analysis::Warning;
use lha_synth::formats::Diagnostic;
use lha_synth::{ErrorKind, cli};
use pyo3::prelude::*;
use serde_json::{Value, json};

/// What becomes an exception once the interpreter's lock is held.
pub enum Failure {
    Library(lha_synth::Error),
    /// The name of a class in `lha_synth._errors`, and the cause.
    Other(&'static str, String),
}

pub type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    pub fn input(cause: impl ToString) -> Self {
        Self::Other("InputError", cause.to_string())
    }

    pub fn of_panic(payload: &(dyn Any + Send)) -> Self {
        let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        Self::Other("InternalError", format!("internal error: {}", text.unwrap_or("a panic")))
    }

    /// The error of a step that the program shares.
    pub fn of_program(error: cli::Error) -> Self {
        match error {
            cli::Error::Failed(cause) => Self::input(cause),
            cli::Error::Placed(diagnostic) => diagnostic.into(),
            cli::Error::Stopped(stop) => stop.into(),
        }
    }

    fn class(&self) -> &'static str {
        match self {
            Self::Other(class, _) => class,
            Self::Library(error) => match error.kind() {
                ErrorKind::Input => "InputError",
                ErrorKind::Stopped(_) => "StoppedError",
                ErrorKind::Unproved => "UnprovedError",
                ErrorKind::IllFormed => "IllFormedError",
                ErrorKind::System => "ExternalError",
                _ => "InternalError",
            },
        }
    }

    fn exception(&self, py: Python<'_>) -> PyResult<PyErr> {
        let record = match self {
            Self::Library(error) => message(&error.to_string(), error.message(), error.diagnostic()),
            Self::Other(_, cause) => message(cause, cause, None),
        };
        let class = py.import("lha_synth._errors")?.getattr(self.class())?;
        Ok(PyErr::from_value(class.call_method1("_of", (crate::to_python(py, &record)?,))?))
    }
}

impl<E: Into<lha_synth::Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::Library(error.into())
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        Python::attach(|py| failure.exception(py).unwrap_or_else(|error| error))
    }
}

/// Runs short work on this thread.
pub fn guarded<T>(work: impl FnOnce() -> Result<T>) -> PyResult<T> {
    Ok(catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| Err(Failure::of_panic(&*payload)))?)
}

fn message(text: &str, cause: &str, diagnostic: Option<&Diagnostic>) -> Value {
    let span = diagnostic.and_then(Diagnostic::span);
    let text = ["error: ", "warning: "].iter().find_map(|start| text.strip_prefix(start)).unwrap_or(text);
    json!({
        "text": text.trim_end(),
        "cause": cause,
        "file": span.map(|span| span.source().name()),
        "line": span.map(|span| span.line()),
        "column": span.map(|span| span.column()),
    })
}

pub fn warnings(warnings: &[Warning]) -> Value {
    let record = |warning: &Warning| {
        let mut record = message(&warning.to_string(), warning.message(), warning.diagnostic());
        record["kind"] = json!(warning.kind());
        record
    };
    warnings.iter().map(record).collect()
}
