//! A program at work, as generated code would run it.

use std::sync::Arc;

use nnc_polyhedra::BigRational;
use num_traits::ToPrimitive;

use super::memory::{Input, Supply};
use super::outputs::Outputs;
use super::places::Places;
use super::tables::{Tables, copy_with};
use crate::model::in_steps;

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
    /// If the model has integers, their tables, and the position of each that is measured among the readings.
    places: Option<(Places, Vec<usize>)>,
    /// The number of the values of those that are remembered.
    integers: i32,
    readings: usize,
    actions: usize,
    /// If commands stand for controls: their tables, the last setting, and the values.
    outputs: Option<(Outputs, usize, Vec<i32>)>,
}

impl Device {
    pub(super) fn new(
        tables: Arc<Tables>,
        inputs: &[Input],
        places: Option<Places>,
        measured: &[usize],
        actions: usize,
    ) -> Self {
        let mut values = vec![0; inputs.len()];
        tables.init(&mut values);
        let sensors =
            inputs.iter().cloned().enumerate().filter(|(_, input)| input.supply == Supply::Measured).collect();
        let integers = places.as_ref().map_or(0, |places| places.start);
        let places = places.map(|places| {
            let positions =
                places.measured.iter().filter_map(|(own, _)| measured.iter().position(|it| it == own)).collect();
            (places, positions)
        });
        Self {
            tables,
            sensors,
            values,
            is_outside: false,
            places,
            integers,
            readings: measured.len(),
            actions,
            outputs: None,
        }
    }

    pub(super) fn setting(self, outputs: Option<Outputs>) -> Self {
        Self { outputs: outputs.map(|it| (it.clone(), 0, it.at_rest())), ..self }
    }

    /// The values to hold for the program's [controls](super::Program::controls), as the last call has set them.
    pub fn controls(&self) -> Vec<BigRational> {
        let all = self.outputs.iter().flat_map(|(outputs, _, values)| outputs.controls.iter().zip(values));
        all.map(|((.., scale), &steps)| BigRational::from_integer(steps.into()) / scale).collect()
    }

    /// Proposes values of the controls for the next [`step_with`](Self::step_with).
    ///
    /// # Panics
    /// If their number is another.
    pub fn propose(&mut self, proposal: &[BigRational]) {
        assert_eq!(proposal.len(), self.controls().len(), "each control needs one value");
        if let Some((outputs, _, values)) = &mut self.outputs {
            *values =
                proposal.iter().zip(&outputs.controls).map(|(value, (.., scale))| in_steps(value, scale)).collect();
        }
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
        assert_eq!(readings.len(), self.readings, "each sensor needs one reading");
        for ((position, input), reading) in self.sensors.iter().zip(readings) {
            self.values[*position] = input.scaled(reading);
        }
        let location = self.places.as_ref().map_or(location, |(places, positions)| {
            let scaled = positions
                .iter()
                .zip(&places.measured)
                .map(|(&at, (_, scale))| (&readings[at] * scale).round().to_i32());
            let key = [location.to_i32(), Some(self.integers)].into_iter().chain(scaled).collect::<Option<Vec<_>>>();
            key.map_or(usize::MAX, |key| copy_with(&places.rows, &key))
        });
        let proposed = proposed.map(|proposed| {
            let is_permitted = |action: usize| self.tables.permits(location, &self.values, action);
            self.outputs.as_ref().map_or(proposed, |(outputs, setting, proposal)| {
                outputs.tables().closest(*setting, proposed, proposal, is_permitted)
            })
        });
        let mut probe = self.values.clone();
        let (action, is_outside) = self.tables.step(location, &mut self.values, &mut probe, proposed);
        self.is_outside = is_outside;
        if let Some((places, _)) = self.places.as_ref().filter(|_| location != usize::MAX) {
            self.integers = places.after[location * self.actions + action];
        }
        self.outputs.as_mut().map_or(action, |(outputs, setting, values)| {
            outputs.tables().give(action, setting, values, proposed.is_some() && !is_outside)
        })
    }
}
