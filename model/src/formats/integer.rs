//! Integers in stored files.

use nnc_polyhedra::BigInt;

/// Longer numbers are refused, since reading one takes time that is quadratic in its length.
pub(super) const MOST_DIGITS: usize = 100_000;

pub fn parse_integer(text: &str) -> Result<BigInt, String> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    if digits.len() > MOST_DIGITS {
        return Err(format!("a number has more than {MOST_DIGITS} digits"));
    }
    let value = text.parse().ok().filter(|_| digits.bytes().all(|byte| byte.is_ascii_digit()));
    value.ok_or_else(|| format!("`{}` is not an integer", text.chars().take(40).collect::<String>()))
}
