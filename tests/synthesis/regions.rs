//! Games whose regions another solver computed, by the paper's formulas.

use lha_synth::formats::{self, LoadOptions, Source};
use lha_synth::polyhedra::{Polyhedron, Region};
use lha_synth::synthesis::{Algorithm, Verdict};

use crate::{assert_same, common, on_each_backend, options, solved};

on_each_backend!(the_worklist_finds_the_known_regions, the_papers_algorithms_find_the_known_regions);

fn check<P: Polyhedron>(algorithm: Algorithm, most_bytes: usize) {
    for path in common::games_with_regions() {
        let known = std::fs::read_to_string(path.with_extension("expected")).unwrap();
        if known.len() > most_bytes {
            continue;
        }
        let document = formats::load(&[&path], &LoadOptions::default()).unwrap();
        let outcome = solved::<P>(&document.game().unwrap().as_written(), &options(algorithm));
        let (solution, plant) = (outcome.solution().unwrap(), outcome.arena().plant());
        assert_eq!(outcome.verdict() == Verdict::Uncontrollable, known.starts_with("// uncontrollable"), "{path:?}");
        let losing = plant.states(&document.read_sets(&Source::new("known", known)).unwrap().sets[0].1);
        assert_same(solution.losing(), &losing, (&path, algorithm));
        assert_same(solution.winning(), &plant.all_states().zip_with(&losing, Region::difference), (&path, algorithm));
    }
}

fn the_worklist_finds_the_known_regions<P: Polyhedron>() {
    check::<P>(Algorithm::Worklist, usize::MAX);
}

fn the_papers_algorithms_find_the_known_regions<P: Polyhedron>() {
    for algorithm in [Algorithm::Local, Algorithm::Adj, Algorithm::Basic] {
        check::<P>(algorithm, if P::PARALLEL { 5000 } else { 700 });
    }
}
