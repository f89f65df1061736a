//! Adding a clock to an automaton.

use std::ops::RangeInclusive;

use nnc_polyhedra::{BigRational, Constraint, LinearExpr, Variable};

use crate::model::{Automaton, AutomatonBuilder, Formula, Location, Update, fresh, unchanged};

/// The automaton with one more variable, which every edge keeps.
pub(super) fn with_clock(automaton: &Automaton, name: &str, start: &BigRational) -> (AutomatonBuilder, Variable) {
    let mut builder = AutomatonBuilder::from(automaton);
    let clock = builder.variable(fresh(name, |name| automaton.find_variable(name).is_some()));
    builder.set_initial(&automaton.initial().map(|values| values & clock.equals(start)));
    (builder, clock)
}

pub fn extended(location: &Location, name: &str, bound: impl Into<Formula>, rate: Constraint) -> Location {
    location.changed(name, location.invariant() & bound, location.flow().iter().cloned().chain([rate]))
}

/// The automaton with more variables, which neither time nor any edge changes.
pub fn with_counters(automaton: &Automaton, names: &[String], start: i64) -> (AutomatonBuilder, Vec<Variable>) {
    let mut builder = AutomatonBuilder::from(automaton);
    let add = |name: &String| builder.variable(fresh(name, |name| automaton.find_variable(name).is_some()));
    let counters: Vec<Variable> = names.iter().map(add).collect();
    let at_start = Formula::all(counters.iter().map(|counter| counter.equals(start)));
    builder.set_initial(&automaton.initial().map(|values| values & &at_start));
    for location in builder.locations_mut() {
        for counter in &counters {
            *location = extended(location, location.name(), true, counter.equals(0));
        }
    }
    (builder, counters)
}

/// The update with the last variable, which it keeps, set to zero instead.
pub(super) fn resetting(update: &Update, clock: Variable) -> Update {
    setting(update, clock.0 + 1, &[(clock, 0.into())])
}

/// The update of so many variables, with some that it keeps set to values instead.
pub fn setting(update: &Update, dimension: usize, values: &[(Variable, LinearExpr)]) -> Update {
    let kept: Vec<Constraint> = values.iter().map(|(variable, _)| unchanged(variable.0, dimension)).collect();
    let others = update.constraints().iter().filter(|constraint| !kept.contains(constraint)).cloned();
    Update::new(others.chain(values.iter().map(|(variable, value)| Variable(dimension + variable.0).equals(value))))
}

/// Says that a counter has the number `at` of some. Each value counts as one of them, so no state is left over.
pub(super) fn is_numbered(counter: Variable, at: usize, all: RangeInclusive<usize>) -> Formula {
    let from = (at > *all.start()).then(|| counter.at_least(at as i64));
    let below = (at < *all.end()).then(|| counter.less_than(at as i64 + 1));
    Formula::all(from.into_iter().chain(below))
}
