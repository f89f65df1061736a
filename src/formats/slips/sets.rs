//! Slips that leave states out of the unsafe set.

use super::probe::Probe;
use crate::formats::diagnostic::is_near;
use crate::formats::reading::Reading;
use crate::formats::script::Names;
use crate::formats::stated::Stated;
use crate::formats::{Diagnostic, LoadOptions};
use crate::model::Formula;

const WORDS_FOR_A_SET: usize = 100_000;

/// Warns of a set that nothing uses, and that was probably meant to say what is safe.
pub(in crate::formats) fn warn_of_unused_sets(names: &Names, options: &LoadOptions, reading: &Reading) {
    // The options choose among the sets of a file, which is then expected to have others.
    if options.safe.is_some() || options.forbidden.is_some() {
        return;
    }
    for (name, set) in names.sets.iter().filter(|(_, set)| set.stated.is_some() && !set.is_used()) {
        let lower = name.to_lowercase();
        let meant = if is_near(name, "forbidden") || lower.contains("forbid") || lower.contains("unsafe") {
            "forbidden"
        } else if is_near(name, "safe") || lower.contains("safe") {
            "safe"
        } else {
            continue;
        };
        if name != meant {
            let warning = Diagnostic::warning(format!("the set `{name}` is never used")).at(&set.span);
            let help =
                format!("only the sets `safe` and `forbidden` count by their name; is it meant to be `{meant}`?");
            reading.warn(warning.with_help(help));
        }
    }
}

/// Warns if the unsafe states have formulas, and no point satisfies any of them.
pub(in crate::formats) fn warn_of_empty_set(unsafe_states: &Stated, dimension: usize, reading: &Reading) {
    if all_are_refuted(unsafe_states, dimension, reading) == Some(true) {
        let warning = Diagnostic::warning("no state is unsafe: no values satisfy the conditions for that");
        reading.warn(warning.at(unsafe_states.span()));
    }
}

/// Whether a set is seen to have no state.
pub(in crate::formats) fn is_plainly_empty(states: &Stated, dimension: usize, reading: &Reading) -> bool {
    let is_false =
        || states.built().is_some_and(|states| states.formulas().iter().all(|it| it.as_truth() == Some(false)));
    all_are_refuted(states, dimension, reading).unwrap_or_else(is_false)
}

/// Whether no point satisfies any of a set's formulas. `None` if it has none to try.
fn all_are_refuted(states: &Stated, dimension: usize, reading: &Reading) -> Option<bool> {
    let formulas = match states.built() {
        Some(states) => states.formulas().to_vec(),
        None => {
            // A warning must not use up what the product may need.
            let aside = Reading::resume(reading.limits, reading.allowance().min(WORDS_FOR_A_SET));
            Vec::from_iter(states.logic(&aside).map(|logic| logic.in_any_location()))
        }
    };
    let mut probe = Probe::new();
    let mut disjuncts = formulas.iter().flat_map(Formula::disjuncts).peekable();
    disjuncts.peek()?;
    Some(disjuncts.all(|part| probe.refutes(dimension, |system, point| system.require(part, point))))
}
