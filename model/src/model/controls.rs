//! What a game's provenance says of its controls: the levels that stand for them, or their history.

use nnc_polyhedra::{BigInt, BigRational};
use num_traits::Signed;

use super::finest_scale;

/// A scale of our own is a power of ten at which a range has at least so many steps.
const STEPS: u32 = 100_000;

/// The scale for a control, or for a variable beside one, that has this range.
pub fn fine_scale(low: &BigRational, high: &BigRational) -> BigRational {
    // A law's values have one bit less than a reading may have.
    let mut scale = finest_scale(&(low.abs().max(high.abs()) * BigInt::from(2)));
    while &scale * (high - low) >= BigInt::from(10 * STEPS).into() {
        scale /= BigInt::from(10);
    }
    scale
}

/// The controls are set by commands, each to one of a few bands. Each *setting* has its own copy of the locations.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Levels {
    /// How many single values each control can have.
    pub count: usize,
    /// The variables of the controls, each with a scale at which all its bands are whole numbers.
    pub controls: Vec<(usize, BigRational)>,
    /// Each has a band for each control. The first is that before the first tick.
    pub settings: Vec<Vec<Band>>,
    /// The labels that pick a setting, in increasing order.
    pub setters: Vec<Setter>,
    /// The number of locations in one copy.
    pub locations: usize,
}

/// The values from one level to the next, or a single level.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Band {
    /// The least value.
    pub low: BigRational,
    /// The value that the controller gives by itself, which stands for the band in a state.
    pub middle: BigRational,
    /// The greatest value.
    pub high: BigRational,
}

/// A label that sets the controls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Setter {
    /// The label.
    pub label: usize,
    /// The command that it gives as well.
    pub command: Option<usize>,
    /// The number of its setting.
    pub setting: usize,
}

impl Levels {
    /// What a label does, if it sets the controls.
    pub fn setter(&self, label: usize) -> Option<Setter> {
        self.setters.binary_search_by_key(&label, |it| it.label).ok().map(|found| self.setters[found])
    }

    /// The setting of a location in which no command is on its way.
    pub fn setting_in(&self, location: usize) -> usize {
        location / self.locations
    }
}

/// With dead time, the values that the controls were given at the last ticks are variables, and the oldest act.
///
/// Just before each tick, each of them takes the value of the next younger one. The automaton does not show that.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct History {
    /// The first of these variables. They go by age, and within one age as the controls do.
    pub first: usize,
    /// The length of the dead time.
    pub ticks: usize,
    /// For each control, the value that acts until its first one arrives.
    pub start: Vec<BigRational>,
}

impl History {
    /// Each of its variables, with the position of its control among the controls.
    pub fn variables(&self) -> impl DoubleEndedIterator<Item = (usize, usize)> {
        (0..self.ticks * self.start.len()).map(|at| (self.first + at, at % self.start.len()))
    }

    /// Turns something that each variable has at the end of a period into what it has at the next tick.
    pub fn age<T: Clone>(&self, controls: &[usize], values: &mut [T]) {
        for (variable, control) in self.variables().rev() {
            let is_youngest = variable - self.first < controls.len();
            values[variable] = values[if is_youngest { controls[control] } else { variable - controls.len() }].clone();
        }
    }
}
