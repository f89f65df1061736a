//! The controller of a plant with controls.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use lha_synth::cli::controllers::export::Target;
use lha_synth::cli::files::Outputs;
use lha_synth::cli::flags::InputLimits;
use lha_synth::controller;
use lha_synth::formats::{Source, parse_number};
use lha_synth::geometry::State;
use lha_synth::polyhedra::BigRational;
use pyo3::prelude::*;

use crate::errors::{Failure, Result, guarded};
use crate::job;
use crate::region::StateText;
use crate::scenario::ScenarioText;
use crate::to_python;
use crate::worker::Worker;

#[pyclass(frozen, module = "lha_synth._native")]
pub struct Steering(pub controller::Steering);

pub fn numbers(texts: &[String]) -> Result<Vec<BigRational>> {
    Ok(texts.iter().map(|text| parse_number(text)).collect::<std::result::Result<_, _>>()?)
}

fn read(text: &str, limits: &lha_synth::formats::Limits) -> Result<controller::Steering> {
    controller::Steering::from_json(text, limits)?.ok_or_else(|| Failure::input("the controller sets no controls"))
}

#[pymethods]
impl Steering {
    /// The controller of a pickle, which was checked before it was written.
    #[new]
    fn new(py: Python<'_>, text: &str) -> PyResult<Self> {
        Worker::run_once(py, |_| Ok(Self(read(text, &crate::controller::no_limits())?)))
    }

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf, flags: Vec<OsString>) -> PyResult<Self> {
        Worker::run_once(py, |budget| {
            let limits = job::parse::<InputLimits>(flags)?.limits();
            let steering = read(Source::read(&path, &limits)?.text(), &limits)?;
            steering.check(budget)?;
            Ok(Self(steering))
        })
    }

    fn text(&self) -> String {
        self.0.to_json()
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        Worker::run_once(py, |_| {
            Outputs::beside([]).add(&path).and_then(|file| file.write(self.0.to_json())).map_err(Failure::of_program)
        })
    }

    fn export(&self, py: Python<'_>, flags: Vec<OsString>) -> PyResult<()> {
        Worker::run_once(py, |budget| {
            let target: Target = job::parse(flags)?;
            let destination = target.destination(Outputs::beside([])).map_err(Failure::of_program)?;
            destination.write(&target.export_steering(&self.0, &destination, budget)?).map_err(Failure::of_program)
        })
    }

    /// The variables that it reads and those that it sets, each with its scale.
    fn variables(&self) -> [Vec<(String, String)>; 2] {
        let named = |&at: &usize| (self.0.game().automaton().variables()[at].clone(), self.0.scale_of(at).to_string());
        [&self.0.measured()[..], self.0.controls()].map(|variables| variables.iter().map(named).collect())
    }

    fn start(&self) -> Pilot {
        Pilot { sensors: self.0.sensors().len(), running: self.0.start().into() }
    }

    /// A state has the values of the variables that it reads.
    fn simulate<'py>(&self, py: Python<'py>, scenario: ScenarioText) -> PyResult<Bound<'py, PyAny>> {
        let state = |state: &StateText| {
            let mut values = vec![BigRational::default(); self.0.game().automaton().dimension()];
            let given = self.0.measured().into_iter().zip(numbers(&state.1)?);
            self.0.game().provenance().default_values().into_iter().chain(given).for_each(|(at, it)| values[at] = it);
            Ok(State { location: 0, values })
        };
        to_python(
            py,
            &Worker::run_once(py, |budget| scenario.run(self.0.game(), state, |it| self.0.simulate(it, budget)))?,
        )
    }

    fn answer(&self, readings: Vec<String>, proposal: Option<Vec<String>>) -> PyResult<Option<Vec<String>>> {
        guarded(|| {
            let readings = numbers(&readings)?;
            let values = match &proposal {
                Some(proposal) => self.0.shield(&readings, &numbers(proposal)?),
                None => self.0.control(&readings),
            };
            Ok(values.map(|values| values.iter().map(ToString::to_string).collect()))
        })
    }

    fn ranges(&self, readings: Vec<String>) -> PyResult<Option<Vec<(String, String)>>> {
        guarded(|| {
            let ranges = self.0.ranges(&numbers(&readings)?);
            Ok(ranges.map(|ranges| ranges.iter().map(|it| (it.start().to_string(), it.end().to_string())).collect()))
        })
    }
}

#[pyclass(frozen, module = "lha_synth._native")]
pub struct Pilot {
    #[pyo3(get)]
    sensors: usize,
    running: Mutex<controller::Pilot>,
}

#[pymethods]
impl Pilot {
    /// The controls, whether the readings were outside the region, and whether they show the goal.
    fn step(&self, readings: Vec<String>, proposal: Option<Vec<String>>) -> PyResult<(Vec<String>, bool, bool)> {
        guarded(|| {
            let (mut running, readings) =
                (self.running.lock().unwrap_or_else(PoisonError::into_inner), numbers(&readings)?);
            let values = match &proposal {
                Some(proposal) => running.step_with(&readings, &numbers(proposal)?),
                None => running.step(&readings),
            };
            Ok((values.iter().map(ToString::to_string).collect(), running.is_outside(), running.has_arrived()))
        })
    }
}
