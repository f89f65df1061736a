//! Numbers and states as people type them.

use nnc_polyhedra::{BigInt, BigRational};
use num_traits::Zero;

use crate::geometry::State;
use crate::model::Automaton;

/// Longer numbers are refused, since reading one takes time that is quadratic in its length.
const MOST_DIGITS: usize = 10_000;

/// Why a text is not a number or a state.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct TextError(String);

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
    value.ok_or_else(|| TextError(format!("`{}` is not a number such as 3, -0.25 or 2/3", excerpt(text))))
}

fn decimal(text: &str) -> Option<BigRational> {
    let text = text.trim();
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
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
/// variables that have `defaults`.
///
/// # Errors
/// If a name is unknown, or the location or a value is missing or given twice.
pub fn parse_state(automaton: &Automaton, text: &str, defaults: &[(usize, BigRational)]) -> Result<State, TextError> {
    let (mut location, mut values) = (None, vec![None; automaton.dimension()]);
    for part in text.split(['&', ',']).map(str::trim).filter(|part| !part.is_empty()) {
        if let Some((name, value)) = part.split_once('=') {
            let name = name.trim();
            let known = automaton.variables().iter().map(String::as_str);
            let variable = automaton.find_variable(name).ok_or_else(|| unknown("variable", name, known))?;
            if values[variable].replace(parse_number(value.strip_prefix('=').unwrap_or(value).trim())?).is_some() {
                return Err(TextError(format!("the state gives `{name}` twice")));
            }
        } else {
            let known = automaton.locations().iter().map(|location| location.name());
            let found = automaton.find_location(part).ok_or_else(|| unknown("location", part, known))?;
            if location.replace(found).is_some() {
                return Err(TextError("the state names two locations".to_owned()));
            }
        }
    }
    let location = location.or((automaton.locations().len() == 1).then_some(0)).ok_or_else(|| {
        TextError(format!("the state names no location, such as `{}`", automaton.locations()[0].name()))
    })?;
    let complete = |(variable, value): (usize, Option<BigRational>)| {
        let default = || defaults.iter().find(|default| default.0 == variable).map(|default| default.1.clone());
        let missing = || TextError(format!("the state gives no value to `{}`", automaton.variables()[variable]));
        value.or_else(default).ok_or_else(missing)
    };
    Ok(State { location, values: values.into_iter().enumerate().map(complete).collect::<Result<_, _>>()? })
}

fn unknown<'a>(kind: &str, name: &str, known: impl Iterator<Item = &'a str>) -> TextError {
    let known: Vec<&str> = known.take(13).collect();
    let more = if known.len() > 12 { ", ..." } else { "" };
    let list = known[..known.len().min(12)].join(", ");
    TextError(format!("`{}` is no {kind} of the model, which has {list}{more}", excerpt(name)))
}

fn excerpt(text: &str) -> String {
    text.chars().take(60).collect()
}
