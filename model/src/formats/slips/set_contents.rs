//! Sets that ask less of the controller than they seem to.

use super::plant::variables_of;
use super::probe::Probe;
use super::{Slip, SlipKind};
use crate::formats::chooser::SafetySets;
use crate::formats::reading::Reading;
use crate::formats::stated::Stated;
use crate::formats::{Diagnostic, Span, pattern};
use crate::model::{Formula, Logic};

/// A list with more entries than this describes a shape, and is no list of demands.
const MOST_DEMANDS: usize = 32;
/// Patterns that take longer than this to compare were not typed by hand.
const MOST_MATCHING_WORK: usize = 1 << 20;

/// Returns whether a goal is empty.
pub(super) fn check(sets: &SafetySets, goals: &[Stated], reading: &Reading, probe: &mut Probe) -> bool {
    if let Some(forbidden) = &sets.forbidden {
        check_forbidden(forbidden, reading, probe.renewed());
    }
    if let Some(safe) = &sets.safe {
        check_safe(safe, reading, probe.renewed());
        check_commas("safe", safe, reading, probe);
    }
    let mut has_empty_goal = false;
    for goal in goals {
        if alternatives(goal, reading).is_some_and(|all| all.iter().all(|(values, _)| probe.is_empty(values))) {
            let warning = Diagnostic::warning("this goal is empty: no values satisfy its conditions");
            reading.warn(warning.at(goal.span()));
            has_empty_goal = true;
        }
        check_commas("goal", goal, reading, probe.renewed());
    }
    has_empty_goal
}

/// What each written alternative of a set asks of the values, with its place. One that is plainly false is left out.
fn alternatives<'a>(set: &'a Stated, reading: &Reading) -> Option<Vec<(Formula, &'a Span)>> {
    if let Some(entries) = set.entries() {
        let of_pattern = |(span, formulas): (&'a Span, &'a [Formula])| {
            formulas.iter().flat_map(Formula::disjuncts).map(move |values| (values.clone(), span))
        };
        return Some(entries.iter().flat_map(of_pattern).collect());
    }
    Some(set.logic_aside(reading)?.disjuncts().iter().map(|part| (part.in_any_location(), set.span())).collect())
}

fn check_forbidden(forbidden: &Stated, reading: &Reading, probe: &mut Probe) {
    let all = alternatives(forbidden, reading).unwrap_or_default();
    let empty: Vec<&Span> = all.iter().filter(|(values, _)| probe.is_empty(values)).map(|(_, span)| *span).collect();
    let (span, message) = if is_decided_by_constants(forbidden, false) || !all.is_empty() && empty.len() == all.len() {
        (forbidden.span(), "no state is forbidden: no values satisfy the conditions")
    } else if let Some(&span) = empty.first() {
        (span, "a part of the forbidden set is empty: no values satisfy its condition")
    } else {
        return;
    };
    let help = "mend its bounds; the two sides of a range are forbidden as `x < LOW | x > HIGH`";
    reading.report(Slip::new(SlipKind::EmptySet, "forbidden", span, message).with_help(help));
}

fn check_safe(safe: &Stated, reading: &Reading, probe: &mut Probe) {
    let conditions: Vec<(Formula, &Span)> = match safe.entries() {
        Some(entries) => entries.iter().map(|(span, formulas)| (Formula::any(formulas), span)).collect(),
        None => safe.logic_aside(reading).iter().flat_map(outer_conditions).map(|it| (it, safe.span())).collect(),
    };
    let is_constant = is_decided_by_constants(safe, true);
    for (condition, span) in conditions {
        let is_idle = |part: &Formula| (2..=MOST_DEMANDS).contains(&part.disjuncts().len()) && probe.is_empty(&!part);
        if is_constant || condition.conjuncts().iter().any(is_idle) {
            let message = "a condition of the safe set holds for all values, so it makes no state unsafe";
            let help = "`|` and a comma offer a choice; demands that must all hold are joined by `&`";
            reading.report(Slip::new(SlipKind::EmptySet, "safe", span, message).with_help(help));
        }
    }
}

/// Whether every entry of a set compares only constants, with this result, where it could have said the word.
fn is_decided_by_constants(set: &Stated, result: bool) -> bool {
    let mut formulas = set.entries().into_iter().flat_map(|entries| entries.iter()).flat_map(|(_, all)| all).peekable();
    formulas.peek().is_some()
        && formulas.all(|formula| formula.as_truth() == Some(result))
        && !set.span().has_word(&result.to_string())
}

/// The largest parts of a set that speak of values alone.
fn outer_conditions(logic: &Logic) -> Vec<Formula> {
    match logic {
        Logic::Values(formula) => vec![formula.clone()],
        Logic::Not(_) => Vec::new(),
        _ => logic.operands().iter().flat_map(outer_conditions).collect(),
    }
}

/// Finds two entries for the same locations that read like two demands, though either is enough.
fn check_commas(name: &str, set: &Stated, reading: &Reading, probe: &mut Probe) {
    let patterns = set.entries().into_iter().flat_map(|entries| entries.iter());
    let entries: Vec<(&Span, &Formula)> =
        patterns.flat_map(|(span, formulas)| formulas.iter().map(move |formula| (span, formula))).collect();
    if entries.len() > MOST_DEMANDS {
        return;
    }
    let conditions = || entries.iter().filter(|(_, formula)| formula.as_truth().is_none());
    for (wide, first) in conditions() {
        for (narrow, second) in conditions().filter(|(_, second)| second != first) {
            let work = wide.text().len().saturating_mul(narrow.text().len());
            if work > MOST_MATCHING_WORK
                || !probe.affords(work)
                || !pattern::matches(wide.text(), narrow.text(), &mut 0)
            {
                continue;
            }
            let (own, other) = (variables_of(first), variables_of(second));
            let are_unrelated = !own.is_subset(&other) && !other.is_subset(&own);
            let adds_nothing = probe.is_empty(&(*second & !*first));
            if (are_unrelated || adds_nothing) && probe.has_point(&(*first & *second)) {
                let message =
                    format!("a comma in `{name}` means \"or\", so a state needs to meet only one of these entries");
                let help = "join demands that must all hold with `&` in one entry; write a choice with `|`";
                return reading.report(Slip::new(SlipKind::Union, name, set.span(), message).with_help(help));
            }
        }
    }
}
