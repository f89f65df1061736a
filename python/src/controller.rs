//! A controller: queries, the shield, runs and files.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use lha_synth::cli::controllers::export::Target;
use lha_synth::cli::files::Outputs;
use lha_synth::cli::flags::InputLimits;
use lha_synth::controller::{self, Decision, Program, Scales, Simulator};
use lha_synth::formats::{Limits, Source};
use lha_synth::geometry::State;
use lha_synth::polyhedra::Poly;
use lha_synth::report::json;
use lha_synth::{Backend, Solved};
use pyo3::prelude::*;
use serde_json::json;

use crate::device::Device;
use crate::errors::{self, Failure, Result, guarded};
use crate::region::{StateText, States, space};
use crate::scenario::ScenarioText;
use crate::worker::Worker;
use crate::{job, to_python};

#[pyclass(frozen, module = "lha_synth._native")]
pub struct Controller(Origin);

enum Origin {
    /// A result that has made its controller.
    Solved(Arc<Solved>),
    Read(Box<controller::Controller<Poly>>),
}

/// A label with its edges, each as its number and the name of its target.
type Command = (String, Vec<(usize, String)>);

/// The limits for a text that this package wrote itself.
pub fn no_limits() -> Limits {
    let mut limits = Limits::default();
    [limits.nesting, limits.variables, limits.digits, limits.locations, limits.edges, limits.expansion] =
        [usize::MAX; 6];
    limits
}

impl Controller {
    pub fn of(solved: Arc<Solved>) -> Result<Self> {
        solved.controller()?;
        Ok(Self(Origin::Solved(solved)))
    }

    fn inner(&self) -> &controller::Controller<Poly> {
        match &self.0 {
            Origin::Solved(solved) => solved.controller().expect("it has been made"),
            Origin::Read(controller) => controller,
        }
    }

    fn state(&self, state: &StateText) -> Result<State> {
        state.parse(self.inner().game().automaton())
    }

    fn command(&self, location: usize, command: usize) -> Command {
        let (automaton, command) = (self.inner().game().automaton(), &self.inner().commands(location)[command]);
        let edge =
            |&edge: &usize| (edge, automaton.locations()[automaton.edges()[edge].target()].written_name().into_owned());
        (automaton.labels()[command.label()].clone(), command.edges().iter().map(edge).collect())
    }
}

#[pymethods]
impl Controller {
    /// The controller of a pickle, which was checked before it was written.
    #[new]
    fn new(py: Python<'_>, text: &str) -> PyResult<Self> {
        let limits = no_limits();
        Worker::run_once(py, |_| Ok(Self(Origin::Read(Box::new(controller::Controller::from_json(text, &limits)?)))))
    }

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf, team: Option<String>, flags: Vec<OsString>) -> PyResult<Self> {
        Worker::run_once(py, |budget| {
            let limits = job::parse::<InputLimits>(flags)?.limits();
            let in_file = |cause: &dyn std::fmt::Display| Failure::input(format!("{}: {cause}", path.display()));
            let source = Source::read(&path, &limits)?;
            let controller = match team.is_some() || controller::Teams::is_file(source.text()) {
                true => {
                    controller::Teams::from_json(source.text(), &limits).and_then(|it| it.into_team(team.as_deref()))
                }
                false => controller::Controller::from_json(source.text(), &limits),
            };
            let controller = controller.map_err(|error| in_file(&error))?;
            Backend::Rust.check(&controller, budget).map_err(|error| in_file(&error))?;
            Ok(Self(Origin::Read(Box::new(controller))))
        })
    }

    fn text(&self, py: Python<'_>) -> PyResult<String> {
        Worker::run_once(py, |_| Ok(self.inner().to_json()))
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        Worker::run_once(py, |_| {
            let file = Outputs::beside([]).add(&path);
            file.and_then(|file| file.write(self.inner().to_json())).map_err(Failure::of_program)
        })
    }

    /// Writes what `lha-synth export` does for these flags, and returns the cautions.
    fn export(&self, py: Python<'_>, flags: Vec<OsString>) -> PyResult<Vec<String>> {
        Worker::run_once(py, |budget| {
            let target: Target = job::parse(flags)?;
            let destination = target.destination(Outputs::beside([])).map_err(Failure::of_program)?;
            let exported = target.export(self.inner(), &destination, budget)?;
            destination.write(&exported).map_err(Failure::of_program)?;
            Ok(exported.cautions)
        })
    }

    /// Its program at time 0.
    fn start(&self, py: Python<'_>, scale: Option<String>) -> PyResult<Device> {
        Worker::run_once(py, |budget| {
            let scales = scale.map(|text| text.parse::<Scales>().map_err(Failure::input)).transpose()?;
            Ok(Device::new(Program::new(self.inner(), scales.unwrap_or_default(), budget)?))
        })
    }

    fn facts<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let record = Worker::run_once(py, |budget| {
            Ok(json!({
                "space": space(self.inner().game()),
                "warnings": errors::warnings(self.inner().warnings(budget)?),
                "is_most_permissive": self.inner().is_most_permissive(),
            }))
        });
        to_python(py, &record?)
    }

    fn winning(&self) -> States {
        self.inner().winning().into()
    }

    fn must_act(&self, py: Python<'_>) -> PyResult<States> {
        Worker::run_once(py, |_| Ok(self.inner().must_act().into()))
    }

    fn permitted(&self, state: StateText) -> PyResult<Vec<Command>> {
        guarded(|| {
            let state = self.state(&state)?;
            Ok(self.inner().permitted_at(&state).into_iter().map(|at| self.command(state.location, at)).collect())
        })
    }

    fn query<'py>(&self, py: Python<'py>, state: StateText) -> PyResult<Bound<'py, PyAny>> {
        let record = Worker::run_once(py, |budget| {
            let state = self.state(&state)?;
            Ok(json::advice(self.inner(), &state, &self.inner().query(&state, budget)?, &[]))
        });
        to_python(py, &record?)
    }

    /// A proposal is a label, and perhaps the one of its edges that is meant. No label is a proposal to wait.
    fn shield(&self, state: StateText, label: Option<&str>, edge: Option<usize>) -> PyResult<Option<Command>> {
        guarded(|| {
            let (controller, state) = (self.inner(), self.state(&state)?);
            let automaton = controller.game().automaton();
            let label = label.and_then(|name| automaton.labels().iter().position(|label| label == name));
            let is_meant =
                |it: &controller::Command<Poly>| Some(it.label()) == label && it.edges().first() == edge.as_ref();
            let decision = match (controller.commands(state.location).iter().position(is_meant), label) {
                (Some(command), _) => controller.shield(&state, Decision::Act(command)),
                (None, Some(label)) => controller.shield_label(&state, label),
                (None, None) => controller.shield(&state, Decision::Wait),
            };
            let shown = state.display(automaton);
            match decision {
                Decision::Wait => Ok(None),
                Decision::Lost => Err(Failure::Other("LostError", format!("`{shown}` is outside the winning region"))),
                Decision::Act(command) if controller.needs_values(&state, command) => Err(Failure::input(format!(
                    "in `{shown}` the command `{}` has outcomes that lose, and a shield only names the command; \
                     solve with `outcomes=\"adversarial\"`",
                    self.command(state.location, command).0
                ))),
                Decision::Act(command) => Ok(Some(self.command(state.location, command))),
            }
        })
    }

    fn simulate<'py>(&self, py: Python<'py>, scenario: ScenarioText) -> PyResult<Bound<'py, PyAny>> {
        let record = Worker::run_once(py, |budget| {
            scenario.run(
                self.inner().game(),
                |state| self.state(state),
                |it| Simulator::new(self.inner()).run(it, budget),
            )
        });
        to_python(py, &record?)
    }
}
