//! `--report`.

use lha_synth::controller::{Controller, ControllerError};
use lha_synth::formats::Document;
use lha_synth::limits::Budget;
use lha_synth::polyhedra::{BigRational, Polyhedron};
use lha_synth::report::page;
use lha_synth::synthesis::Outcome;

use crate::cli::{Error, Result, output};

/// The text of the report. `margin` is that of the controller, if one was given.
pub fn render<P: Polyhedron>(
    document: &Document,
    outcome: &Outcome<P>,
    margin: Option<&BigRational>,
    budget: &Budget,
) -> Result<String> {
    let controller = match outcome.solution().map(|solution| Controller::extract(solution, margin, budget)).transpose()
    {
        Ok(controller) => controller,
        Err(ControllerError::Stopped(stop)) => {
            output::warn(format_args!("the report shows no controller: {stop}"));
            None
        }
        Err(error) => return Err(Error::new(error)),
    };
    let warnings: Vec<String> = document.warnings().iter().map(ToString::to_string).chain(output::warnings()).collect();
    Ok(page::render(outcome, controller.as_ref(), document.sources(), &warnings))
}
