//! An outcome's regions as files.

use lha_model::shapes::readable_constraints;
use nnc_polyhedra::{Poly, Region};

use crate::formats::RegionWriter;
use crate::geometry::States;
use crate::synthesis::Outcome;

/// The file of one set. Printing a large one takes a good part of a run, so it uses the solver's threads too.
pub(crate) fn region_file(outcome: &Outcome<Poly>, name: &str, states: &States<Poly>) -> String {
    let writer = RegionWriter::new(outcome.game().automaton());
    let regions = states.regions().iter().enumerate();
    let entries = |(at, region): (usize, &Region<Poly>)| {
        writer.entries(at, &mut region.pieces().iter().map(readable_constraints))
    };
    let caveat = "// Enough to win from the initial states, but perhaps not maximal.\n";
    let text = writer.finish(name, outcome.workers.map(regions, entries));
    if outcome.is_maximal() { text } else { caveat.to_owned() + &text }
}
