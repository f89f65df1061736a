//! A controller's program, with its memory.

use std::sync::Mutex;

use lha_synth::controller::{self, Program};
use pyo3::prelude::*;

use crate::errors::guarded;
use crate::steering::numbers;

#[pyclass(frozen, module = "lha_synth._native")]
pub struct Device {
    program: Program,
    running: Mutex<controller::Device>,
}

/// A label with the number and the target of the edge that is meant, if the label does not tell.
type Command = (String, Vec<(usize, String)>);

impl Device {
    pub fn new(program: Program) -> Self {
        Self { running: Mutex::new(program.start()), program }
    }

    fn running(&self) -> std::sync::MutexGuard<'_, controller::Device> {
        self.running.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
    }
}

#[pymethods]
impl Device {
    /// The names of the variables that must be measured, each with its scale.
    fn sensors(&self) -> Vec<(String, String)> {
        let names = self.program.game().automaton().variables();
        let sensor = |variable: usize| Some((names[variable].clone(), self.program.scale(variable)?.to_string()));
        self.program.sensors().into_iter().filter_map(sensor).collect()
    }

    /// The command of each action.
    fn commands(&self) -> Vec<Option<Command>> {
        let automaton = self.program.game().automaton();
        let edge =
            |edge: usize| (edge, automaton.locations()[automaton.edges()[edge].target()].written_name().into_owned());
        let named = |(label, meant): (usize, Option<usize>)| {
            (automaton.labels()[label].clone(), Vec::from_iter(meant.map(edge)))
        };
        (0..self.program.action_count()).map(|action| self.program.command(action).map(named)).collect()
    }

    /// The names of the locations that it can be told.
    fn locations(&self) -> Vec<String> {
        self.program.location_names()
    }

    /// The name and the value of each control.
    fn controls(&self) -> Vec<(String, String)> {
        let names =
            self.program.controls().into_iter().map(|it| self.program.game().automaton().variables()[it].clone());
        names.zip(self.running().controls().iter().map(ToString::to_string)).collect()
    }

    fn propose(&self, proposal: Vec<String>) -> PyResult<()> {
        guarded(|| numbers(&proposal).map(|proposal| self.running().propose(&proposal)))
    }

    fn restart(&self) {
        *self.running() = self.program.start();
    }

    /// The action, whether the readings were outside the region, and whether they show the goal.
    fn step(&self, location: usize, readings: Vec<String>, proposed: Option<usize>) -> PyResult<(usize, bool, bool)> {
        guarded(|| {
            let readings = numbers(&readings)?;
            let mut running = self.running();
            let action = match proposed {
                Some(proposed) => running.step_with(location, &readings, proposed),
                None => running.step(location, &readings),
            };
            Ok((action, running.is_outside(), Some(action) == self.program.arrived()))
        })
    }
}
