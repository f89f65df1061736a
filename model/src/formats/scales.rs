//! The scales of a controller's inputs, as people type them.

use std::fmt;
use std::str::FromStr;

use nnc_polyhedra::BigRational;
use num_traits::Signed;

use super::parse_number;
use crate::model::{Automaton, DEFAULT_SCALE, Sensors};

/// The numbers by which generated code takes its readings to be multiplied. By default it chooses them.
///
/// It is written as `1000`, `pressure=0.01` or `100,angle=1e6`, and a `u32` converts into it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Scales {
    /// That of each variable that is not named.
    pub common: Option<u32>,
    /// Variables with their own.
    pub named: Vec<(String, BigRational)>,
}

impl Scales {
    /// Those of some sensors.
    #[doc(hidden)]
    pub fn of(sensors: &Sensors, automaton: &Automaton) -> Self {
        let named = sensors.own_scales.iter().map(|(&at, scale)| (automaton.variables()[at].clone(), scale.clone()));
        Self { common: Some(sensors.scale), named: named.collect() }
    }

    /// Exact sensors with these scales, or the name that is no variable.
    #[doc(hidden)]
    pub fn sensors(&self, automaton: &Automaton) -> Result<Sensors, &str> {
        let own =
            self.named.iter().map(|(name, scale)| Ok((automaton.find_variable(name).ok_or(&name[..])?, scale.clone())));
        let own_scales = own.collect::<Result<_, &str>>()?;
        Ok(Sensors { scale: self.common.unwrap_or(DEFAULT_SCALE), own_scales, ..Sensors::default() })
    }
}

impl From<u32> for Scales {
    fn from(common: u32) -> Self {
        Self { common: Some(common), named: Vec::new() }
    }
}

impl FromStr for Scales {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let positive = |text: &str| {
            let number = parse_number(text).map_err(|error| error.to_string())?;
            Some(number).filter(Signed::is_positive).ok_or_else(|| "a scale must be positive".to_owned())
        };
        let mut scales = Self::default();
        for item in text.split(',') {
            let is_repeated = match item.split_once('=').map(|(name, scale)| (name.trim(), scale)) {
                Some((name, scale)) => {
                    scales.named.push((name.to_owned(), positive(scale)?));
                    scales.named.iter().filter(|(other, _)| other == name).count() > 1
                }
                None => {
                    let whole = Some(positive(item)?).filter(BigRational::is_integer);
                    let common = whole.and_then(|scale| u32::try_from(scale.to_integer()).ok());
                    let cause = "a scale for all variables is a whole number below 2^32; give any other as in x=0.01";
                    scales.common.replace(common.ok_or(cause)?).is_some()
                }
            };
            if is_repeated {
                return Err("it gives one scale twice".to_owned());
            }
        }
        Ok(scales)
    }
}

impl fmt::Display for Scales {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let named = self.named.iter().map(|(name, scale)| format!("{name}={scale}"));
        out.write_str(&self.common.iter().map(u32::to_string).chain(named).collect::<Vec<_>>().join(","))
    }
}
