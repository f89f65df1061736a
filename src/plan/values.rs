//! The values of flags, as people type them. An error says what is wrong, but not with which flag.

use std::str::FromStr;

use nnc_polyhedra::BigRational;
use num_traits::Signed;

use crate::formats::parse_number;

pub(super) fn number(text: &str) -> Result<BigRational, String> {
    parse_number(text).map_err(|error| error.to_string())
}

pub(super) fn positive(text: &str) -> Result<BigRational, String> {
    Some(number(text)?).filter(Signed::is_positive).ok_or_else(|| "it must be positive".to_owned())
}

pub(super) fn whole<T: FromStr>(text: &str) -> Result<T, String> {
    text.trim().parse().map_err(|_| "expected a whole number that is not negative, and not huge".to_owned())
}

pub(super) fn counting<T: FromStr + Default + PartialEq>(text: &str) -> Result<T, String> {
    Some(whole(text)?).filter(|count| *count != T::default()).ok_or_else(|| "it must be positive".to_owned())
}

/// Two numbers around a separator.
pub(super) fn pair(text: &str, separator: char, expected: &str) -> Result<(BigRational, BigRational), String> {
    let (first, second) = text.split_once(separator).ok_or_else(|| format!("expected {expected}"))?;
    Ok((number(first)?, number(second)?))
}

/// A name, and what follows its `=`.
pub(super) fn assignment<'a>(text: &'a str, expected: &str) -> Result<(String, &'a str), String> {
    let (name, value) = text.split_once('=').ok_or_else(|| format!("expected {expected}"))?;
    Ok((name.trim().to_owned(), value))
}

/// The one of some values that has a name.
pub(super) fn named<T: Copy>(text: &str, all: &[T], name: fn(T) -> &'static str) -> Result<T, String> {
    let names = || all.iter().map(|&value| name(value)).collect::<Vec<_>>().join(", ");
    all.iter().copied().find(|&value| name(value) == text).ok_or_else(|| format!("expected one of {}", names()))
}

pub(crate) fn bytes(text: &str) -> Result<u64, String> {
    let size = parse_size::Config::new().with_binary().parse_size(text.trim());
    size.map_err(|_| "expected a size in bytes, such as 500M or 4G".to_owned())
}
