//! `verify`.

use lha_synth::cli;
use lha_synth::cli::unfinished::NotWritten;
use lha_synth::cli::verify::{Args, summary, write_reachable};
use pyo3::prelude::*;
use serde_json::json;

use crate::errors::{self, Failure};
use crate::job::Job;
use crate::to_python;
use crate::worker::Worker;

/// The record of the answer.
#[pyfunction]
pub fn verify<'py>(py: Python<'py>, job: Job, progress: Option<Bound<'py, PyAny>>) -> PyResult<Bound<'py, PyAny>> {
    let worker = Worker::default();
    let record = worker.run(py, progress.as_ref(), || {
        let args: Args = job.args()?;
        let problem = args.model.flags.applied_to(job.problem(&args.limits, &worker)).map_err(Failure::of_program)?;
        let file = args.model.outputs(problem.document()?).optional(args.reachable.as_deref());
        let (file, verified) = (file.map_err(Failure::of_program)?, problem.verify()?);
        let mut notes = Vec::new();
        if let Some(file) = file {
            match write_reachable(&problem, &verified, &file) {
                Err(cli::Error::Stopped(stop)) => notes.push(NotWritten::stopped(file.path(), stop).to_string()),
                written => written.map_err(Failure::of_program)?,
            }
        }
        let (fields, warnings) = (verified.json(), errors::warnings(verified.warnings()));
        let printed = if args.json { fields.to_string() } else { summary(&verified).1 };
        Ok(json!({ "fields": fields, "printed": printed, "warnings": warnings, "notes": notes }))
    });
    to_python(py, &record?)
}
