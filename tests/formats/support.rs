//! Ways to look at what was read.

use lha_synth::formats::{self, Diagnostic, Document, LoadOptions, Source};
use lha_synth::model::{Automaton, StateSet};
use lha_synth::polyhedra::BigRational;

pub use crate::texts::*;

pub type Loaded = Result<Document, Diagnostic>;

/// Loads texts under the names `1`, `2` and so on.
pub fn load_with(texts: &[&str], set: impl FnOnce(&mut LoadOptions)) -> Loaded {
    let sources: Vec<_> = texts.iter().zip(1..).map(|(text, number)| Source::new(number.to_string(), *text)).collect();
    let mut options = LoadOptions::default();
    set(&mut options);
    formats::load_sources(&sources, &options)
}

pub fn load(texts: &[&str]) -> Loaded {
    load_with(texts, |_| {})
}

#[track_caller]
pub fn automaton(texts: &[&str]) -> Automaton {
    load(texts).unwrap().automaton().unwrap().clone()
}

/// A text with one part replaced.
#[track_caller]
pub fn edit(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "no `{old}` to replace");
    text.replacen(old, new, 1)
}

/// An automaton of `x` and `y` with one location and this invariant.
pub fn with_invariant(invariant: &str) -> String {
    format!(
        "automaton m contr_var: x, y;\nloc p: while {invariant} wait {{ x' == 1 & y' == 0 }}\ninitially: p & true; end\n"
    )
}

/// Checks that a diagnostic has these words, and starts at this text.
#[track_caller]
pub fn assert_says(diagnostic: &Diagnostic, words: &str, place: &str) {
    assert!(diagnostic.to_string().contains(words), "no `{words}` in\n{diagnostic}");
    let span = diagnostic.span().unwrap_or_else(|| panic!("no position in\n{diagnostic}"));
    let line = span.source().text().split('\n').nth(span.line() - 1).unwrap();
    assert!(
        line.chars().skip(span.column() - 1).collect::<String>().starts_with(place),
        "not at `{place}`:\n{diagnostic}"
    );
    assert!(diagnostic.to_string().contains(&format!("--> {span}\n")), "the position is not shown in\n{diagnostic}");
}

#[track_caller]
pub fn assert_refused(texts: &[&str], words: &str, place: &str) {
    assert_says(&load(texts).map(drop).expect_err(words), words, place);
}

#[track_caller]
pub fn assert_warned(texts: &[&str], words: &str, place: &str) {
    let document = load(texts).unwrap();
    let [warning] = document.warnings() else { panic!("not one warning: {:?}", document.warnings()) };
    assert!(warning.is_warning());
    assert_says(warning, words, place);
}

/// The locations in which a set is not false, each with its formula.
pub fn show(automaton: &Automaton, states: &StateSet) -> String {
    let entries =
        automaton.locations().iter().zip(states.formulas()).filter(|(_, formula)| formula.as_truth() != Some(false));
    entries
        .map(|(at, formula)| format!("{}: {}", at.name(), formula.display(automaton.variables())))
        .collect::<Vec<_>>()
        .join("; ")
}

#[track_caller]
pub fn unsafe_states(document: Loaded) -> String {
    let problem = document.unwrap().safety_problem().unwrap();
    show(&problem.automaton, &problem.unsafe_states)
}

pub fn point(coordinates: &[i64]) -> Vec<BigRational> {
    coordinates.iter().map(|&value| BigRational::from_integer(value.into())).collect()
}

pub fn allows_rates(automaton: &Automaton, location: usize, rates: &[i64]) -> bool {
    automaton.locations()[location].flow().iter().all(|constraint| constraint.holds_at(&point(rates)))
}

/// The labels and targets of the edges that lead from one point to another, sorted and without repeats.
pub fn jumps(automaton: &Automaton, source: usize, before: &[i64], after: &[i64]) -> Vec<(Option<usize>, usize)> {
    let (before, after) = (point(before), point(after));
    let edges = automaton.edges().iter().filter(|edge| edge.source() == source);
    let enabled = edges.filter(|edge| edge.guard().holds_at(&before) && edge.update().relates(&before, &after));
    enabled.map(|edge| (edge.label(), edge.target())).collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}
