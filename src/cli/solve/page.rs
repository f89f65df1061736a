//! `--report`.

use lha_synth::control::Budget;
use lha_synth::formats::Document;
use lha_synth::polyhedra::{BigRational, Polyhedron};
use lha_synth::synthesis::Outcome;

use crate::cli::Result;

/// The text of the report. `margin` is that of the controller, if one was given.
pub fn render<P: Polyhedron>(
    _: &Document,
    _: &Outcome<P>,
    _margin: Option<&BigRational>,
    _: &Budget,
) -> Result<String> {
    Err(crate::cli::Error::new("the report is not available"))
}
