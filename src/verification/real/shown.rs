//! A proved run as people see it. Its true numbers are mostly irrational, so they are rounded.

use nnc_polyhedra::{BigRational, LinearExpr};
use num_traits::Zero;

use crate::geometry::{Run, rounded_within};

/// The significant digits of a number that is shown.
const DIGITS: i32 = 6;

/// What drives an affine plant during one step of a run. For a jump it is empty.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Drive {
    /// The number of each input that the flow reads, and the value that it holds.
    pub inputs: Vec<(usize, BigRational)>,
    /// The number of each variable whose rate the flow leaves open, and that rate as a function of the values.
    pub rates: Vec<(usize, LinearExpr)>,
}

#[derive(Clone, Debug)]
pub(crate) struct RealRun {
    pub run: Run,
    /// One for each step.
    pub drives: Vec<Drive>,
}

#[cfg(feature = "cli")]
impl RealRun {
    /// A line for the start and for each step, and one that says what they are worth.
    pub fn display(&self, automaton: &crate::model::Automaton) -> String {
        let names = automaton.variables();
        let decimal = |value: &BigRational| match crate::geometry::float(value) {
            near if near != 0.0 && near.abs() < 1e-6 => format!("{near:e}"),
            near => near.to_string(),
        };
        let equation = |variable: usize, value: &BigRational| format!("{} == {}", names[variable], decimal(value));
        let steps = self.run.lines(automaton, decimal, |state| {
            let values = state.values.iter().enumerate().map(|(at, value)| format!(" & {}", equation(at, value)));
            format!("{}{}", automaton.locations()[state.location].written_name(), values.collect::<String>())
        });
        let remark = |drive: &Drive| {
            let inputs = drive.inputs.iter().map(|(at, value)| equation(*at, value));
            let rates = drive.rates.iter().map(|(at, rate)| format!("{}' == {}", names[*at], rate.display(names)));
            let held: Vec<String> = inputs.chain(rates).collect();
            if held.is_empty() { String::new() } else { format!(", with {} throughout", held.join(" & ")) }
        };
        let remarks = [String::new()].into_iter().chain(self.drives.iter().map(remark));
        let lines: String = steps.lines().zip(remarks).map(|(line, remark)| format!("{line}{remark}\n")).collect();
        format!("{lines}  these numbers are rounded; the plant's own run is proved by enclosure\n")
    }
}

/// A float as a decimal fraction of so many significant digits.
pub(super) fn rounded(value: f64, digits: i32) -> BigRational {
    let value = BigRational::from_float(value).unwrap_or_default();
    rounded_within(&value, digits, &BigRational::zero())
}

/// What is shown of a number between two ends: only digits that they agree on.
pub(super) fn shown(low: &BigRational, high: &BigRational) -> BigRational {
    rounded_within(&((low + high) / BigRational::from_integer(2.into())), DIGITS, &(high - low))
}
