//! A program at work, as generated code would run it.

use std::sync::Arc;

use nnc_polyhedra::BigRational;

use super::memory::{Input, Supply};
use super::tables::Tables;

/// A [`Program`](super::Program) with its memory. It gives the answers of the generated `step` and `step_with`.
///
/// ```
/// use lha_synth::Problem;
/// use lha_synth::controller::Scales;
/// use lha_synth::polyhedra::BigRational;
///
/// let program = Problem::from_files(["models/first.pha"]).period(1).solve()?.program(Scales::default())?;
/// let mut device = program.start();
/// let levels = [0, 2, 4, 6, 8].map(|level| [BigRational::from_integer(level.into())]);
/// let actions = levels.map(|level| program.action_name(device.step(0, &level)));
/// assert_eq!(actions, ["WAIT", "WAIT", "WAIT", "WAIT", "DO_FLUSH"]);
/// # Ok::<(), lha_synth::Error>(())
/// ```
#[derive(Clone)]
pub struct Device {
    tables: Arc<Tables>,
    /// The measured inputs, each with its position.
    sensors: Vec<(usize, Input)>,
    values: Vec<i32>,
    is_outside: bool,
}

impl Device {
    pub(super) fn new(tables: Arc<Tables>, inputs: &[Input]) -> Self {
        let mut values = vec![0; inputs.len()];
        tables.init(&mut values);
        let sensors =
            inputs.iter().cloned().enumerate().filter(|(_, input)| input.supply == Supply::Measured).collect();
        Self { tables, sensors, values, is_outside: false }
    }

    /// The action for this tick. Call it exactly once a tick, with a value for each of the program's
    /// [sensors](super::Program::sensors). It scales and rounds them.
    ///
    /// # Panics
    /// If the number of readings is another.
    pub fn step(&mut self, location: usize, readings: &[BigRational]) -> usize {
        self.tick(location, readings, None)
    }

    /// [`step`](Self::step) as a shield: the proposed action if that is permitted, and otherwise one that is.
    ///
    /// # Panics
    /// If the number of readings is another.
    pub fn step_with(&mut self, location: usize, readings: &[BigRational], proposed: usize) -> usize {
        self.tick(location, readings, Some(proposed))
    }

    /// Whether the last readings were outside the winning region, so that the action was only the best that it knew.
    pub fn is_outside(&self) -> bool {
        self.is_outside
    }

    fn tick(&mut self, location: usize, readings: &[BigRational], proposed: Option<usize>) -> usize {
        assert_eq!(readings.len(), self.sensors.len(), "each sensor needs one reading");
        for ((position, input), reading) in self.sensors.iter().zip(readings) {
            self.values[*position] = input.scaled(reading);
        }
        let mut probe = self.values.clone();
        let (action, is_outside) = self.tables.step(location, &mut self.values, &mut probe, proposed);
        self.is_outside = is_outside;
        action
    }
}
