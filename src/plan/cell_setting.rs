//! The text of `--cells`.

use std::fmt::{self, Display};
use std::str::FromStr;

use nnc_polyhedra::BigRational;

use crate::formats::parse_number;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum CellSetting {
    Auto,
    /// For each variable's name, the ends of its range and the number of bands.
    Grid(Vec<(String, BigRational, BigRational, usize)>),
}

impl FromStr for CellSetting {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text.trim() == "auto" {
            return Ok(Self::Auto);
        }
        let mut ranges: Vec<(String, _, _, _)> = Vec::new();
        for item in text.split(',').map(str::trim) {
            let malformed = || format!("it takes `auto` or NAME=LOW:HIGH:COUNT,…, not `{item}`");
            let wrong = |cause: &dyn Display| format!("in `{item}`, {cause}");
            let (name, range) = item.split_once('=').ok_or_else(malformed)?;
            let [low, high, count] = range.split(':').map(str::trim).collect::<Vec<_>>()[..] else {
                return Err(malformed());
            };
            let [low, high] = [low, high].map(|end| parse_number(end).map_err(|error| wrong(&error)));
            let (low, high) = (low?, high?);
            if low >= high {
                return Err(wrong(&"LOW must be less than HIGH"));
            }
            let count = count.parse().ok().filter(|&count| count > 0);
            let count = count.ok_or_else(|| wrong(&"COUNT must be a whole number from 1 on"))?;
            if ranges.iter().any(|(earlier, ..)| earlier == name.trim()) {
                return Err(wrong(&"the variable is listed twice"));
            }
            ranges.push((name.trim().to_owned(), low, high, count));
        }
        Ok(Self::Grid(ranges))
    }
}

impl Display for CellSetting {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self::Grid(ranges) = self else { return out.write_str("auto") };
        let items = ranges.iter().map(|(name, low, high, count)| format!("{name}={low}:{high}:{count}"));
        out.write_str(&items.collect::<Vec<_>>().join(","))
    }
}
