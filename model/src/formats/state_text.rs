//! Numbers and states as people type them.

use std::borrow::Cow;

use nnc_polyhedra::{BigInt, BigRational};
use num_traits::Zero;
use rustc_hash::FxHashMap;

use crate::model::{Automaton, State, is_overflow, marks, unmarked};

/// Longer numbers are refused, since reading one takes time that is quadratic in its length.
const MOST_DIGITS: usize = 10_000;

/// Why a text is not a number or a state.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
pub struct TextError {
    cause: String,
    line: Option<usize>,
}

impl TextError {
    pub(super) fn new(cause: impl Into<String>) -> Self {
        Self { cause: cause.into(), line: None }
    }

    pub(super) fn on_line(self, line: usize) -> Self {
        Self { line: Some(line), ..self }
    }

    /// The line at fault, counted from 1, if the text has several states.
    pub fn line(&self) -> Option<usize> {
        self.line
    }
}

/// Reads an exact number, such as `3`, `-0.25`, `1e-3` or `2/3`.
///
/// # Errors
/// If the text is anything else.
pub fn parse_number(text: &str) -> Result<BigRational, TextError> {
    let value = match text.split_once('/') {
        Some((above, below)) => {
            decimal(above).zip(decimal(below).filter(|below| !below.is_zero())).map(|(above, below)| above / below)
        }
        None => decimal(text),
    };
    value.ok_or_else(|| TextError::new(format!("`{}` is not a number such as 3, -0.25 or 2/3", excerpt(text))))
}

fn decimal(text: &str) -> Option<BigRational> {
    let text = text.trim().replace('\u{2212}', "-");
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((&text, "0"));
    let unsigned = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let (digits, exponent) = (format!("{whole}{fraction}"), exponent.parse::<i16>().ok()?);
    if digits.len().max(exponent.unsigned_abs().into()) > MOST_DIGITS || !digits.bytes().all(|b| b.is_ascii_digit()) {
        return None;
    }
    let scale = BigRational::from(BigInt::from(10)).pow(i32::from(exponent) - fraction.len() as i32);
    let value = scale * digits.parse::<BigInt>().ok()?;
    Some(if mantissa.starts_with('-') { -value } else { value })
}

/// Reads a state as [`State::display`] writes it: `fill & x == 1/2 & t == 0`.
///
/// A comma may stand for `&`, and `=` for `==`. The location may be left out if there is only one, and so may the
/// variables that have `defaults`. A location whose name has such characters must come first, and may stand in
/// double quotes, within which a quote is doubled.
///
/// # Errors
/// If a name is unknown, or the location or a value is missing or given twice.
pub fn parse_state(automaton: &Automaton, text: &str, defaults: &[(usize, BigRational)]) -> Result<State, TextError> {
    // Pictures show a location's copy with the values of its integers, which the state gives anyway.
    let text = &*unmarked(text);
    StateReader::new(automaton, defaults).state(text)
}

const SEPARATORS: [char; 2] = ['&', ','];

pub(super) struct StateReader<'a> {
    pub automaton: &'a Automaton,
    defaults: &'a [(usize, BigRational)],
    locations: FxHashMap<Cow<'a, str>, usize>,
    longest_name: usize,
}

impl<'a> StateReader<'a> {
    pub fn new(automaton: &'a Automaton, defaults: &'a [(usize, BigRational)]) -> Self {
        let names = automaton.locations().iter().map(|location| location.written_name());
        let longest_name = names.clone().map(|name| name.len()).max().unwrap_or(0);
        Self { automaton, defaults, locations: names.zip(0..).collect(), longest_name }
    }

    pub fn location(&self, name: &str) -> Option<usize> {
        self.locations.get(name).copied()
    }

    pub fn unknown_location(&self, name: &str) -> TextError {
        let mut names: Vec<Cow<'_, str>> = self.automaton.locations().iter().map(|it| it.written_name()).collect();
        names.dedup();
        unknown("location", name, names.iter().map(|name| &**name))
    }

    /// Whether a state need not name its location. One that a jump leads to which overflows an integer does not count.
    pub fn has_one_location(&self) -> bool {
        self.locations.keys().filter(|name| !is_overflow(name)).count() == 1
    }

    pub fn default(&self, variable: usize) -> Option<&BigRational> {
        self.defaults.iter().find(|default| default.0 == variable).map(|default| &default.1)
    }

    pub fn state(&self, text: &str) -> Result<State, TextError> {
        let automaton = self.automaton;
        let (mut location, rest) = self.leading_location(text).map_or((None, text), |(at, rest)| (Some(at), rest));
        let mut values = vec![None; automaton.dimension()];
        for part in rest.split(SEPARATORS).map(str::trim).filter(|part| !part.is_empty()) {
            if let Some((name, value)) = part.split_once('=') {
                let name = name.trim();
                let known = automaton.variables().iter().map(String::as_str);
                let variable = automaton.find_variable(name).ok_or_else(|| unknown("variable", name, known))?;
                if values[variable].replace(parse_number(value.strip_prefix('=').unwrap_or(value).trim())?).is_some() {
                    return Err(TextError::new(format!("the state gives `{name}` twice")));
                }
            } else if location.replace(self.location(part).ok_or_else(|| self.unknown_location(part))?).is_some() {
                return Err(TextError::new("the state names two locations"));
            }
        }
        self.complete(location, values)
    }

    /// The location with the longest name that the text starts with, up to a separator, and the rest of the text.
    fn leading_location<'t>(&self, text: &'t str) -> Option<(usize, &'t str)> {
        let text = text.trim_start();
        let ends = text.match_indices(SEPARATORS).map(|(at, _)| at).chain([text.len()]);
        let heads = ends.map(|end| (text[..end].trim_end(), &text[end..]));
        let found = heads.take_while(|(head, _)| head.len() <= 2 * self.longest_name + 2).filter_map(|(head, rest)| {
            let quoted = || Some(head.strip_prefix('"')?.strip_suffix('"')?.replace("\"\"", "\""));
            Some((quoted().and_then(|name| self.location(&name)).or_else(|| self.location(head))?, rest))
        });
        found.last()
    }

    /// The state, with what may be left out filled in.
    pub fn complete(&self, location: Option<usize>, values: Vec<Option<BigRational>>) -> Result<State, TextError> {
        let (locations, variables) = (self.automaton.locations(), self.automaton.variables());
        let location = location.or(self.has_one_location().then_some(0)).ok_or_else(|| {
            TextError::new(format!("the state names no location, such as `{}`", locations[0].written_name()))
        })?;
        let complete = |(variable, value): (usize, Option<BigRational>)| {
            let missing = || TextError::new(format!("the state gives no value to `{}`", variables[variable]));
            value.or_else(|| self.default(variable).cloned()).ok_or_else(missing)
        };
        let values: Vec<BigRational> = values.into_iter().enumerate().map(complete).collect::<Result<_, _>>()?;
        let location = self.automaton.copy_for(location, &values).ok_or_else(|| {
            let integers: Vec<&str> = marks(locations[location].name()).map(|(variable, _)| variable).collect();
            TextError::new(format!("the location is never reached with these values of {}", integers.join(", ")))
        })?;
        Ok(State { location, values })
    }
}

fn unknown<'a>(kind: &str, name: &str, known: impl Iterator<Item = &'a str>) -> TextError {
    let known: Vec<&str> = known.take(13).collect();
    let more = if known.len() > 12 { ", ..." } else { "" };
    let list = known[..known.len().min(12)].join(", ");
    TextError::new(format!("`{}` is no {kind} of the model, which has {list}{more}", excerpt(name)))
}

pub(super) fn excerpt(text: &str) -> String {
    text.chars()
        .take(60)
        .map(|it| if it.is_control() { it.escape_default().collect() } else { it.to_string() })
        .collect()
}
