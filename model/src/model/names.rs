//! Names for what is added to a model.

use std::borrow::Cow;
use std::fmt::Display;

use nnc_polyhedra::BigRational;

/// `name`, with underscores added until it is not taken.
pub fn fresh(name: impl Into<String>, mut is_taken: impl FnMut(&str) -> bool) -> String {
    let mut name = name.into();
    while is_taken(&name) {
        name.push('_');
    }
    name
}

const MARKS: [char; 2] = ['⟨', '⟩'];

/// The name of the copy of a location in which some integers or controls have these values, as in `idle⟨made=2⟩`.
pub(crate) fn marked<'a>(name: &str, values: impl Iterator<Item = (&'a str, impl Display)>) -> String {
    let [open, close] = MARKS;
    values.fold(name.to_owned(), |name, (variable, value)| format!("{name}{open}{variable}={value}{close}"))
}

/// The parts of a location's name, each with the variable and the value that follow it.
fn parts(name: &str) -> impl Iterator<Item = (&str, Option<(&str, BigRational)>)> {
    name.split_inclusive(MARKS[1]).map(|part| {
        let mark = || {
            let (text, mark) = part.strip_suffix(MARKS[1])?.rsplit_once(MARKS[0])?;
            let (variable, value) = mark.split_once('=')?;
            Some((text, Some((variable, value.parse().ok()?))))
        };
        mark().unwrap_or((part, None))
    })
}

/// A location's name as the model's text has it, which all its copies share.
pub fn unmarked(name: &str) -> Cow<'_, str> {
    if name.contains(MARKS[0]) { parts(name).map(|(text, _)| text).collect() } else { name.into() }
}

/// The variables that a copy of a location fixes, with their values.
pub fn marks(name: &str) -> impl Iterator<Item = (&str, BigRational)> {
    parts(name).filter_map(|(_, mark)| mark)
}

/// How the name of a location ends in which an integer is below its range, above it, or not whole.
pub(crate) const OVERFLOWS: [&str; 3] = ["_is_below_its_range", "_is_above_its_range", "_is_not_whole"];

pub fn is_overflow(location: &str) -> bool {
    OVERFLOWS.iter().any(|ending| location.contains(ending))
}
