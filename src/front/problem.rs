//! A model with all that is to be done to it.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use nnc_polyhedra::Poly;

use super::requests::Requests;
use crate::Error;
use crate::analysis::Warning;
use crate::error::Result;
use crate::formats::{Diagnostic, Document, ModelFiles, Source, read_sources};
use crate::model::Game;
use crate::plan::{CellSetting, Invocation, Large, Plan, Settings, Subject};
use crate::synthesis::{Options, Outcome, Threshold};

/// A model, and how to read, change and solve it. Each setting is a flag of the program.
///
/// ```
/// use lha_synth::synthesis::Verdict;
/// use lha_synth::{Backend, Problem};
///
/// let problem = Problem::from_files(["models/first.pha"]).backend(Backend::Rust);
/// assert_eq!(problem.solve()?.verdict(), Verdict::Controllable);
/// assert_eq!(problem.set("rest", 6).solve()?.verdict(), Verdict::Uncontrollable);
/// # Ok::<(), lha_synth::Error>(())
/// ```
///
/// Nothing is read until a method needs it, so a bad file or setting is that method's error.
#[derive(Clone, Debug)]
#[must_use]
pub struct Problem {
    model: Model,
    pub(super) settings: Settings,
    pub(super) requests: Requests,
    /// Checkpoints, and what the solver is to keep.
    pub(super) options: Options,
    pub(super) watcher: Option<Watcher<Threshold>>,
    pub(super) verdict_watcher: Option<Watcher<Outcome<Poly>>>,
    /// The first setting that could not be read.
    pub(super) bad_setting: Option<Error>,
    /// Every copy shares them, and no setting has them read again.
    files: Arc<OnceLock<ModelFiles>>,
    subject: OnceLock<Result<Subject>>,
    plan: OnceLock<Result<Arc<Plan>>>,
    /// The plan with cells, which serves if none were asked for and a flow turns out to be affine.
    on_cells: OnceLock<Result<Arc<Plan>>>,
}

#[derive(Clone, Debug)]
enum Model {
    Files(Vec<PathBuf>),
    Texts(Vec<Source>),
    Built(Game),
}

/// Is told what a run knows before it ends.
#[derive(Clone)]
pub(super) struct Watcher<T>(pub Arc<dyn Fn(&T) + Send + Sync>);

impl<T> fmt::Debug for Watcher<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Watcher")
    }
}

impl Problem {
    /// PHAVer files, read in order, or a SpaceEx model with its cfg.
    pub fn from_files(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        Self::of(Model::Files(paths.into_iter().map(|path| path.as_ref().to_owned()).collect()))
    }

    /// The text of a model, with the name that messages call it by.
    pub fn from_text(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self::from_sources([Source::new(name, text)])
    }

    /// Several texts, which are read as files would be.
    pub fn from_sources(sources: impl IntoIterator<Item = Source>) -> Self {
        Self::of(Model::Texts(sources.into_iter().collect()))
    }

    /// A game that was built in code. The settings that name parts of a model's text do not apply to it.
    pub fn from_game(game: Game) -> Self {
        Self::of(Model::Built(game))
    }

    fn of(model: Model) -> Self {
        Self {
            model,
            settings: Settings::default(),
            requests: Requests::default(),
            options: Options::default(),
            watcher: None,
            verdict_watcher: None,
            bad_setting: None,
            files: Arc::default(),
            subject: OnceLock::new(),
            plan: OnceLock::new(),
            on_cells: OnceLock::new(),
        }
    }

    /// The problem with other settings. Its text is parsed again only if they are read with it.
    pub(crate) fn with(mut self, change: impl FnOnce(&mut Settings)) -> Self {
        let reading = self.settings.reading();
        change(&mut self.settings);
        if self.settings.reading() != reading {
            self.subject = OnceLock::new();
        }
        Self { plan: OnceLock::new(), on_cells: OnceLock::new(), ..self }
    }

    /// The plan with cells as fine as a verdict needs, if only their lack is to blame for an error.
    fn plan_on_cells(&self, error: Error) -> Result<&Arc<Plan>> {
        if self.settings.cells.is_some() || !error.diagnostic().is_some_and(Diagnostic::asks_for_cells) {
            return Err(error);
        }
        let make = || self.clone().with(|it| it.cells = Some(CellSetting::Auto)).plan().cloned();
        self.on_cells.get_or_init(make).as_ref().map_err(Clone::clone)
    }

    /// The problem of that plan.
    pub(super) fn with_cells_after(&self, error: Error) -> Result<Self> {
        let plan = self.plan_on_cells(error)?;
        Ok(Self { plan: Ok(plan.clone()).into(), ..self.clone().with(|it| it.cells = Some(CellSetting::Auto)) })
    }

    /// The same question, of which nothing is saved and nobody is told.
    #[cfg(feature = "cli")]
    pub(crate) fn for_a_trial(&self) -> Self {
        Self { options: Options::default(), watcher: None, verdict_watcher: None, ..self.clone() }
    }

    /// The problem whose document has an automaton, also if a flow is affine.
    #[cfg(feature = "cli")]
    pub(crate) fn keeping_affine_flows(self) -> Result<Self> {
        match self.document().and_then(|document| Ok(document.automaton()?)) {
            Ok(_) => Ok(self),
            Err(error) => self.with_cells_after(error),
        }
    }

    #[cfg(feature = "cli")]
    pub(crate) fn settings(&self) -> &Settings {
        &self.settings
    }

    pub(super) fn plan(&self) -> Result<&Arc<Plan>> {
        let make = || {
            self.bad_setting.clone().map_or(Ok(()), Err)?;
            Plan::new(self.settings.clone(), self.subject.get_or_init(|| self.read()).clone()?).map(Arc::new)
        };
        self.plan.get_or_init(make).as_ref().map_err(Clone::clone)
    }

    fn read(&self) -> Result<Subject> {
        let load = self.settings.reading();
        let document = match &self.model {
            Model::Built(game) => return Ok(Subject::Built(game.clone())),
            Model::Texts(sources) => read_sources(sources, &load)?,
            Model::Files(paths) => {
                // A failure is not kept, since a limit on the input may be raised.
                let files = match self.files.get() {
                    Some(files) => files,
                    None => ModelFiles::read(paths, &load.limits).map(|read| self.files.get_or_init(|| read))?,
                };
                files.document(&load)?
            }
        };
        Ok(Subject::Text(Arc::new(document)))
    }

    /// The model as it was written.
    ///
    /// # Errors
    /// If it cannot be read, or is a built game, which has no text.
    pub fn document(&self) -> Result<&Document> {
        self.plan()?.text().ok_or_else(|| Error::input("a game that was built in code has no text"))
    }

    /// What looks wrong in the model's text.
    ///
    /// # Errors
    /// If it cannot be read.
    pub fn warnings(&self) -> Result<Vec<Warning>> {
        self.warnings_as_read().or_else(|error| self.with_cells_after(error)?.warnings_as_read())
    }

    fn warnings_as_read(&self) -> Result<Vec<Warning>> {
        let plan = self.plan()?;
        let of_model = plan.text().into_iter().flat_map(|document| document.warnings()).cloned();
        let of_envelope = match self.settings.within.as_ref().map(|_| self.in_parts()).transpose()?.flatten() {
            Some(large) => large.envelope_warnings,
            None => plan.envelope()?.map_or_else(Vec::new, |sets| sets.warnings),
        };
        let is_flat = plan.settings.prefer.is_some() && self.in_parts()?.is_none();
        let of_preference = if is_flat { plan.preferred()? } else { None }.into_iter().flat_map(|sets| sets.warnings);
        Ok(of_model.chain(of_envelope).chain(of_preference).map(Warning::from).collect())
    }

    /// The game that [`solve`](Self::solve) solves: the model's, after every change that the settings ask for.
    ///
    /// # Errors
    /// If the model cannot be read, is no game, or does not fit the settings.
    pub fn game(&self) -> Result<&Game> {
        Ok(&self.plan()?.games().or_else(|error| self.plan_on_cells(error)?.games())?.solved)
    }

    pub(super) fn in_parts(&self) -> Result<Option<Large<'_>>> {
        self.plan()?.in_parts(&self.options)
    }

    /// The game on which [`solve`](Self::solve) starts, with the user's objective. It may be a part of a network.
    #[cfg(feature = "cli")]
    pub(crate) fn first_game(&self) -> Result<Game> {
        let large = self.in_parts()?;
        crate::plan::refusals::of_checkpoints(&self.settings, &self.options, large.is_some())?;
        let plan = self.plan()?;
        let game = match large.is_some() || plan.starts_with_teams(&self.options)? {
            true => plan.first_games().map(|games| games.asked().clone()),
            false => plan.games().map(|games| games.asked().clone()),
        };
        game.or_else(|error| self.with_cells_after(error)?.first_game())
    }

    /// The command that solves this problem, quoted for a POSIX shell. A game that was built in code has none.
    ///
    /// ```
    /// use lha_synth::{Backend, Problem};
    ///
    /// let problem = Problem::from_files(["my tank.pha"]).set("rest", 7).safe("level < 9").backend(Backend::Rust);
    /// let command = "lha-synth solve 'my tank.pha' --safe 'level < 9' --set rest=7 --backend rust";
    /// assert_eq!(problem.command().as_deref(), Some(command));
    /// ```
    pub fn command(&self) -> Option<String> {
        self.invocation().solve()
    }

    /// The flags that make its game differ from the model's own, each quoted for a POSIX shell.
    ///
    /// ```
    /// let problem = lha_synth::Problem::from_files(["tank.pha"]).period(0.5).set("rest", 7).threads(2);
    /// assert_eq!(problem.changes(), ["--set rest=7", "--period 1/2"]);
    /// ```
    pub fn changes(&self) -> Vec<String> {
        self.settings.changes()
    }

    pub(super) fn invocation(&self) -> Invocation {
        let files = match &self.model {
            Model::Files(paths) => paths.iter().map(|path| path.display().to_string()).collect(),
            Model::Texts(sources) => sources.iter().map(|source| source.name().to_owned()).collect(),
            Model::Built(_) => Vec::new(),
        };
        Invocation { files, settings: self.settings.clone(), limits: self.requests.flags() }
    }
}
