//! What a controller sees of the state.

use std::collections::BTreeMap;

use nnc_polyhedra::{BigInt, BigRational, Variable};
use num_traits::Zero;

use super::{Automaton, StateSet, Update};

/// The scale of a controller's inputs, unless another is asked for.
pub const DEFAULT_SCALE: u32 = 1000;

/// The largest power of ten by which a value can be multiplied within 32 bits.
pub fn finest_scale(magnitude: &BigRational) -> BigRational {
    let (ten, most) = (BigInt::from(10), BigRational::from(BigInt::from(i32::MAX - 1)));
    let mut scale = BigRational::from(ten.pow(18));
    while &scale * magnitude > most {
        scale /= &ten;
    }
    scale
}

/// A value as code takes it: times its scale, rounded, and held within 32 bits.
pub fn in_steps(value: &BigRational, scale: &BigRational) -> i32 {
    let nearest = (value * scale).round().to_integer();
    i32::try_from(nearest.clamp(i32::MIN.into(), i32::MAX.into())).expect("it has been clamped")
}

/// The errors with which a sampled controller reads the variables. It always knows the location.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sensors {
    /// For each variable.
    #[doc(hidden)]
    pub errors: Vec<BigRational>,
    #[doc(hidden)]
    pub scale: u32,
    /// The variables that have another scale, each with that.
    #[doc(hidden)]
    pub own_scales: BTreeMap<usize, BigRational>,
    /// The variables whose readings may also be rounded to the scale, in increasing order.
    #[doc(hidden)]
    pub rounded: Vec<usize>,
    /// Only the safety game that stands for a reach game has one, and that is never stored.
    #[doc(hidden)]
    pub ending: Option<Ending>,
}

/// Where a play is over, so that nothing has to be read there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ending {
    pub states: StateSet,
    /// The command that ends the play in those states. No real controller gives it.
    pub label: usize,
}

impl Default for Sensors {
    fn default() -> Self {
        Self {
            errors: Vec::new(),
            scale: DEFAULT_SCALE,
            own_scales: BTreeMap::new(),
            rounded: Vec::new(),
            ending: None,
        }
    }
}

impl Sensors {
    /// How far the sensor's value may be from a variable's true one.
    pub fn error(&self, variable: usize) -> BigRational {
        self.errors.get(variable).cloned().unwrap_or_default()
    }

    /// How far the reading may be from it: the error, and the rounding if that is covered.
    pub fn tolerance(&self, variable: usize) -> BigRational {
        let rounding = self.rounded.contains(&variable).then(|| (self.scale_of(variable) * BigInt::from(2)).recip());
        self.error(variable) + rounding.unwrap_or_default()
    }

    /// The [scale](Self::scale_of) of each variable that has none of its own.
    pub fn scale(&self) -> u32 {
        self.scale
    }

    /// Generated code takes a variable's reading times this, rounded to the nearest integer.
    pub fn scale_of(&self, variable: usize) -> BigRational {
        self.own_scales.get(&variable).cloned().unwrap_or_else(|| BigInt::from(self.scale).into())
    }

    /// Whether any [tolerance](Self::tolerance) covers rounding.
    pub fn are_rounded(&self) -> bool {
        !self.rounded.is_empty()
    }

    /// Writes the errors, as in `x within 1/20, y within 2`.
    pub fn describe(&self, automaton: &Automaton) -> String {
        let errors = automaton.variables().iter().zip(&self.errors).filter(|(_, error)| !error.is_zero());
        let errors: Vec<String> = errors.map(|(name, error)| format!("{name} within {error}")).collect();
        if errors.is_empty() { "no error".to_owned() } else { errors.join(", ") }
    }

    /// Writes the errors, and the rounding if it is covered.
    pub fn describe_with_rounding(&self, automaton: &Automaton) -> String {
        if self.rounded.is_empty() {
            return self.describe(automaton);
        }
        let own =
            self.own_scales.iter().map(|(&at, scale)| format!(", {} to {}", automaton.variables()[at], scale.recip()));
        format!("{}, then rounded to 1/{}{}", self.describe(automaton), self.scale, own.collect::<String>())
    }

    /// The same sensors with readings that are not rounded.
    #[doc(hidden)]
    pub fn unrounded(&self) -> Self {
        Self { rounded: Vec::new(), ..self.clone() }
    }

    /// The relation between true values and their readings, which is also that between readings and true values.
    #[doc(hidden)]
    pub fn blur(&self, dimension: usize) -> Update {
        let inexact = (0..dimension).map(|it| (it, self.tolerance(it))).filter(|(_, tolerance)| !tolerance.is_zero());
        let bounds = inexact.flat_map(|(variable, tolerance)| {
            let gap = Variable(dimension + variable) - Variable(variable);
            [gap.clone().at_most(&tolerance), gap.at_least(-tolerance)]
        });
        Update::new(bounds).keeping(dimension, 0..dimension)
    }
}
