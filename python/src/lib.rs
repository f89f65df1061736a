//! The native part of the Python package. `lha_synth/_native.pyi` describes it, and the Python modules beside that are
//! its only callers.
//!
//! Exact numbers cross the border as text, and records as the program's JSON.

#![forbid(unsafe_code)]

mod controller;
mod device;
mod errors;
mod job;
mod region;
mod scenario;
mod solved;
mod steering;
mod verified;
mod worker;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        controller::Controller, device::Device, region::States, solved::Solved, solved::solve, steering::Pilot,
        steering::Steering, verified::verify,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Each flag of `solve` or `verify`: its name, its help, whether it takes a value, and whether one for each item.
    #[pyfunction]
    fn flags_of(subcommand: &str) -> Vec<(String, String, bool, bool)> {
        lha_synth::cli::flags_of(subcommand)
    }

    #[pyfunction]
    fn run_program(py: Python<'_>, words: Vec<OsString>) -> u8 {
        py.detach(|| lha_synth::cli::main(&words) as u8)
    }
}

/// A record as Python's lists and dictionaries.
fn to_python<'py>(py: Python<'py>, json: &impl ToString) -> PyResult<Bound<'py, PyAny>> {
    py.import("json")?.call_method1("loads", (json.to_string(),))
}
