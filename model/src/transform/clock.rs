//! Adding a clock to an automaton.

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

/// The update with the last variable, which it keeps, set to zero instead.
pub(super) fn resetting(update: &Update, clock: Variable) -> Update {
    setting(update, clock, 0.into())
}

/// The update with the last variable, which it keeps, set to a value instead.
pub(super) fn setting(update: &Update, clock: Variable, value: LinearExpr) -> Update {
    let (dimension, kept) = (clock.0 + 1, unchanged(clock.0, clock.0 + 1));
    let others = update.constraints().iter().filter(|&constraint| *constraint != kept).cloned();
    Update::new(others.chain([Variable(dimension + clock.0).equals(value)]))
}
