//! `solve`, and the requests to its result.

use std::path::PathBuf;
use std::sync::Arc;

use lha_synth::Problem;
use lha_synth::cli::solve::files::Files;
use lha_synth::cli::solve::{Args, summary};
use lha_synth::cli::unfinished::{Known, NotWritten};
use lha_synth::limits::Stop;
use lha_synth::report::json;
use pyo3::prelude::*;
use serde_json::{Value, json};

use crate::controller::Controller;
use crate::errors::{self, Failure, Result};
use crate::job::{self, Job};
use crate::region::{StateText, States, ViewText, space};
use crate::steering::Steering;
use crate::to_python;
use crate::worker::Worker;

#[pyclass(frozen, module = "lha_synth._native")]
pub struct Solved {
    solved: Arc<lha_synth::Solved>,
    args: Args,
    files: Files,
    worker: Worker,
}

/// The result, unless the run had to be abandoned, and the record of what is known at once.
#[pyfunction]
pub fn solve<'py>(
    py: Python<'py>,
    job: Job,
    progress: Option<Bound<'py, PyAny>>,
) -> PyResult<(Option<Solved>, Bound<'py, PyAny>)> {
    let worker = Worker::default();
    let (solved, record) = worker.run(py, progress.as_ref(), || match Solved::new(&job, &worker) {
        Ok((solved, record)) => Ok((Some(solved), record)),
        Err(Failure::Library(error)) => Ok((None, abandoned(error.stop().ok_or(error)?, &worker))),
        Err(failure) => Err(failure),
    })?;
    Ok((solved, to_python(py, &record)?))
}

fn abandoned(stop: Stop, worker: &Worker) -> Value {
    let mut fields = json::abandoned(stop);
    fields["threshold"] = worker.threshold().as_ref().map(json::threshold).into();
    let summary = format!("unknown: {stop} before the results were complete\n");
    json!({ "fields": fields, "summary": summary, "warnings": [], "notes": [], "has_region": false })
}

fn described(solved: &lha_synth::Solved, args: &Args) -> Result<Value> {
    Ok(json!({
        "fields": solved.json_without_regions()?.with_time(),
        "summary": summary::of(solved, &args.results, false).map_err(Failure::of_program)?,
        "warnings": errors::warnings(solved.warnings()?),
    }))
}

/// The verdict stands even if a limit falls while it is described.
fn cut_short(solved: &lha_synth::Solved, problem: &Problem, stop: Stop) -> Result<Value> {
    let known = Known::of(solved);
    let mut fields = known.json(stop);
    fields["complete"] = solved.is_maximal().into();
    Ok(json!({ "fields": fields, "summary": known.text(stop), "warnings": errors::warnings(&problem.warnings()?) }))
}

impl Solved {
    fn new(job: &Job, worker: &Worker) -> Result<(Self, Value)> {
        let args: Args = job.args()?;
        let watcher = worker.clone();
        let problem = args.configured(job.problem(&args.limits, worker)).map_err(Failure::of_program)?;
        let problem = problem.on_trial(move |threshold| watcher.note_threshold(threshold));
        let mut outputs = args.model.outputs(problem.document()?);
        let (problem, saved) = args.checkpoints.prepare(problem, &mut outputs).map_err(Failure::of_program)?;
        let files = Files::new(&args.results, &mut outputs).map_err(Failure::of_program)?;

        let mut solved = problem.solve()?;
        saved.check().map_err(Failure::of_program)?;
        // A run that has filled its memory could otherwise tell nothing.
        let memory = args.limits.max_memory.filter(|_| solved.stop() != Some(Stop::Memory));
        solved.set_limits(
            memory.into_iter().fold(worker.budget().near_system_limits(), |it, bytes| it.max_memory(bytes)),
            args.limits.timeout,
        );

        let texts = files.texts(&solved).map_err(Failure::of_program)?;
        let mut record = match described(&solved, &args) {
            Err(Failure::Library(error)) => cut_short(&solved, &problem, error.stop().ok_or(error)?)?,
            record => record?,
        };
        record["notes"] = texts.missing.iter().map(NotWritten::to_string).collect();
        record["has_region"] = solved.has_region().into();
        record["texts"] = job::texts(&problem)?;
        texts.write().map_err(Failure::of_program)?;
        Ok((Self { solved: Arc::new(solved), args, files, worker: worker.clone() }, record))
    }

    fn request<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&lha_synth::Solved) -> Result<T> + Send,
    ) -> PyResult<T> {
        self.worker.run(py, None, || work(&self.solved))
    }
}

#[pymethods]
impl Solved {
    fn space<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        to_python(py, &self.request(py, |solved| Ok(space(solved.game())))?)
    }

    fn winning(&self, py: Python<'_>) -> PyResult<States> {
        self.request(py, |solved| Ok(solved.winning()?.into()))
    }

    fn losing(&self) -> States {
        self.solved.losing().into()
    }

    fn controller(&self, py: Python<'_>) -> PyResult<Controller> {
        self.request(py, |_| Controller::of(self.solved.clone()))
    }

    fn steering(&self, py: Python<'_>) -> PyResult<Steering> {
        self.request(py, |solved| Ok(Steering(solved.steering()?)))
    }

    /// The texts of the teams' controllers.
    fn teams(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.request(py, |solved| solved.teams().iter().map(|team| Ok(team.controller_file()?)).collect())
    }

    /// What the program prints for the same flags.
    fn printed(&self, py: Python<'_>) -> PyResult<String> {
        let results = &self.args.results;
        self.request(py, |solved| {
            let text = if results.json {
                results.json(solved).map(|it| it.to_string())
            } else {
                results.text(solved, &self.files)
            };
            text.map_err(Failure::of_program)
        })
    }

    fn json<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let text =
            self.request(py, |solved| Ok(self.args.results.json(solved).map_err(Failure::of_program)?.to_string()));
        to_python(py, &text?)
    }

    fn certificate(&self, py: Python<'_>) -> PyResult<String> {
        self.request(py, |solved| Ok(solved.certificate()?.text().to_owned()))
    }

    fn certify<'py>(&self, py: Python<'py>, z3: PathBuf) -> PyResult<Bound<'py, PyAny>> {
        to_python(
            py,
            &self.request(py, |solved| {
                Ok(json::checked(solved.certificate()?, &solved.certify(z3)?, Some(solved.game())))
            })?,
        )
    }

    fn explanation<'py>(&self, py: Python<'py>, state: Option<StateText>) -> PyResult<Bound<'py, PyAny>> {
        let record = self.request(py, |solved| {
            let (game, automaton) = (solved.game(), solved.game().automaton());
            let explanation = match state {
                Some(state) => Some(solved.explain(&state.parse(automaton)?)?),
                None => solved.explanation()?.cloned(),
            };
            Ok(json!(explanation.map(|explanation| {
                let mut record = json::explanation(automaton, solved.verdict(), Some(&explanation));
                record["text"] = explanation.display(game).to_string().into();
                record
            })))
        });
        to_python(py, &record?)
    }

    fn report(&self, py: Python<'_>) -> PyResult<String> {
        self.request(py, |solved| Ok(solved.report()?.to_owned()))
    }

    fn svg(&self, py: Python<'_>, view: ViewText, shows_controller: bool) -> PyResult<String> {
        self.request(py, |solved| Ok(solved.plot(&view.parse()?, shows_controller)?))
    }
}
