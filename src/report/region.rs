//! A solution's regions as files.

use nnc_polyhedra::{Polyhedron, Region};

use crate::formats::RegionWriter;
use crate::geometry::{States, readable_constraints};
use crate::synthesis::Solution;

/// The region file of the set `winning`. A comment says so if it may not be maximal.
pub fn winning_file<P: Polyhedron>(solution: &Solution<P>) -> String {
    let caveat = "// Enough to win from the initial states, but perhaps not maximal.\n";
    let text = region_file(solution, "winning", solution.winning());
    if solution.is_maximal() { text } else { caveat.to_owned() + &text }
}

/// The region file of the set `losing`.
pub fn losing_file<P: Polyhedron>(solution: &Solution<P>) -> String {
    region_file(solution, "losing", solution.losing())
}

/// Printing a large region takes a good part of a run, so it uses the solver's threads too.
fn region_file<P: Polyhedron>(solution: &Solution<P>, name: &str, states: &States<P>) -> String {
    let writer = RegionWriter::new(solution.arena().game().automaton());
    let regions = states.regions().iter().enumerate();
    let entries =
        |(at, region): (usize, &Region<P>)| writer.entries(at, &mut region.pieces().iter().map(readable_constraints));
    writer.finish(name, solution.known().workers.map(regions, entries))
}
