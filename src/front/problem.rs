//! A model with all that is to be done to it.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use nnc_polyhedra::BigRational;

use super::backend::Backend;
use super::cell_setting::CellSetting;
use super::requests::Requests;
use super::sensors::Sensing;
use super::threshold::Search;
use super::{Error, ErrorKind, Result};
use crate::analysis::Warning;
use crate::formats::{self, Diagnostic, Document, LoadOptions, ModelFiles, Sets, Source, parse_state};
use crate::model::{Game, StateSet};
use crate::synthesis::Options;
use crate::transform::{CommandsPerTick, Timing, has_longer_combination, with_safe_goal};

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
    pub(super) model: Model,
    pub(super) load: LoadOptions,
    pub(super) timing: Timing,
    pub(super) sensing: Sensing,
    pub(super) deadline: Option<Deadline>,
    pub(super) cells: Option<CellSetting>,
    pub(super) start: Option<String>,
    pub(super) within: Option<String>,
    pub(super) backend: Backend,
    pub(super) options: Options,
    pub(super) margin: Option<BigRational>,
    pub(super) is_strict: bool,
    pub(super) cross_checks: bool,
    pub(super) requests: Requests,
    pub(super) search: Search,
    /// The first setting that could not be read.
    pub(super) bad_setting: Option<Error>,
    /// No setting has them read again.
    pub(super) files: OnceLock<ModelFiles>,
    pub(super) document: OnceLock<Result<Document>>,
    pub(super) game: OnceLock<Result<Game>>,
}

#[derive(Clone, Debug)]
pub(super) enum Deadline {
    At(BigRational),
    Least,
}

#[derive(Clone, Debug)]
pub(super) enum Model {
    Files(Vec<PathBuf>),
    Texts(Vec<Source>),
    Built(Game),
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
            load: LoadOptions::default(),
            timing: Timing::default(),
            sensing: Sensing::default(),
            deadline: None,
            cells: None,
            files: OnceLock::new(),
            start: None,
            within: None,
            backend: Backend::default(),
            options: Options::default(),
            margin: None,
            is_strict: false,
            cross_checks: false,
            requests: Requests::default(),
            search: Search::default(),
            bad_setting: None,
            document: OnceLock::new(),
            game: OnceLock::new(),
        }
    }

    /// The model as it was written.
    ///
    /// # Errors
    /// If it cannot be read, or is a built game, which has no text.
    pub fn document(&self) -> Result<&Document> {
        self.check_settings()?;
        let load = || LoadOptions { keeps_affine_flows: self.cells.is_some(), ..self.reading_options().into_owned() };
        let read = || match &self.model {
            Model::Texts(sources) => Ok(formats::read_sources(sources, &load())?),
            Model::Files(paths) => Ok(self.read_once(paths)?.document(&load())?),
            Model::Built(_) => Err(Error::new(ErrorKind::Input, "a game that was built in code has no text")),
        };
        self.document.get_or_init(read).as_ref().map_err(Clone::clone)
    }

    pub(super) fn read_once(&self, paths: &[PathBuf]) -> Result<&ModelFiles> {
        if let Some(files) = self.files.get() {
            return Ok(files);
        }
        let files = ModelFiles::read(paths, &self.load.limits)?;
        Ok(self.files.get_or_init(|| files))
    }

    /// What looks wrong in the model's text.
    ///
    /// # Errors
    /// If it cannot be read.
    pub fn warnings(&self) -> Result<Vec<Warning>> {
        let of_model = self.text()?.into_iter().flat_map(|document| document.warnings()).cloned();
        let in_parts = if self.within.is_some() { self.solved_in_parts()? } else { None };
        let of_envelope = match in_parts {
            Some(large) => large.envelope_warnings,
            None => self.written_envelope()?.map_or_else(Vec::new, |sets| sets.warnings),
        };
        Ok(of_model.chain(of_envelope).map(Warning::from).collect())
    }

    /// The game that [`solve`](Self::solve) solves: the model's, after every change that the settings ask for.
    ///
    /// # Errors
    /// If the model cannot be read, is no game, or does not fit the settings.
    pub fn game(&self) -> Result<&Game> {
        self.check_settings()?;
        let changed = || {
            let game = self.with_deadline(self.timing.apply(&self.written_game()?)?)?;
            let game = self.with_first_cells(game)?;
            self.with_sensors(match &self.start {
                Some(state) => starting_at(&game, state)?,
                None => game,
            })
        };
        self.game.get_or_init(changed).as_ref().map_err(Clone::clone)
    }

    /// Whether a loss may be due to the [limit on commands](Self::commands_per_tick): one more at a tick can do what
    /// fewer cannot. It is false for a network whose product is not built.
    ///
    /// # Errors
    /// As for [`game`](Self::game).
    pub fn more_commands_could_help(&self) -> Result<bool> {
        if self.timing.period.is_none() || self.solved_in_parts()?.is_some() {
            return Ok(false);
        }
        Ok(match Timing::of(self.game()?).commands_per_tick {
            CommandsPerTick::AtMost(most) => has_longer_combination(&self.written_game()?, most),
            CommandsPerTick::All => false,
        })
    }

    /// The game before any change.
    pub(super) fn written_game(&self) -> Result<Game> {
        self.without_choice_of_outcomes(self.as_meant(self.stated_game()?))
    }

    /// A game of the model as it is to be played: as written, or with only the safe states of its goal.
    pub(super) fn as_meant(&self, game: Game) -> Game {
        if self.load.as_written || game.is_as_written() { game.as_written() } else { with_safe_goal(game) }
    }

    fn stated_game(&self) -> Result<Game> {
        let Model::Built(game) = &self.model else { return Ok(self.document()?.game_within(self.within.as_deref())?) };
        let mut for_text = self.load.clone();
        let outcomes = for_text.outcomes.take();
        if for_text
            != (LoadOptions { limits: for_text.limits, as_written: for_text.as_written, ..LoadOptions::default() })
        {
            let cause =
                "a game that was built in code has no text, so no setting can name its labels, sets or constants";
            return Err(Error::new(ErrorKind::Input, cause));
        }
        Ok(outcomes.map_or_else(|| game.clone(), |outcomes| game.with_outcomes(outcomes)))
    }

    fn written_envelope(&self) -> Result<Option<Sets>> {
        let Some(text) = &self.within else { return Ok(None) };
        Ok(Some(self.document()?.parse_set(&Source::new("--within", text))?))
    }

    /// The operating envelope as a set of the game's states. A pending command does not change it.
    ///
    /// A run in parts has no one game, and finds the envelope in each part.
    pub(super) fn envelope(&self) -> Result<Option<StateSet>> {
        if self.solved_in_parts()?.is_some() {
            return Ok(None);
        }
        let Some((_, written)) = self.written_envelope()?.and_then(|mut sets| sets.sets.pop()) else { return Ok(None) };
        Ok(Some(in_copies_too(&written, self.game()?)))
    }

    /// The document, unless the game was built in code.
    pub(super) fn text(&self) -> Result<Option<&Document>> {
        if matches!(self.model, Model::Built(_)) { Ok(None) } else { self.document().map(Some) }
    }

    pub(super) fn check_settings(&self) -> Result<()> {
        self.bad_setting.clone().map_or_else(|| self.check_search(), Err)
    }

    /// An error about the initial states, placed where they are given.
    pub(super) fn at_initial_states(&self, cause: impl ToString) -> Error {
        let error =
            Diagnostic::error(cause.to_string()).with_help("with no initial state, every verdict would be vacuous");
        match self.document().ok().and_then(Document::initial_span) {
            Some(span) => error.at(span).into(),
            None => error.into(),
        }
    }
}

/// The game with one initial state, so that its verdict is that state's.
fn starting_at(game: &Game, text: &str) -> Result<Game> {
    let automaton = game.automaton();
    let state = parse_state(automaton, text, &game.provenance().known_clocks())?;
    if !automaton.locations()[state.location].invariant().holds_at(&state.values) {
        let cause = format!("`{}` violates its location's invariant", state.display(automaton));
        return Err(Error::new(ErrorKind::Input, cause));
    }
    Ok(state.as_start_of(game))
}

/// A set of the model's states, in the game that transformations have made of it.
pub(super) fn in_copies_too(written: &StateSet, game: &Game) -> StateSet {
    let original = |location| game.provenance().pending(location).map_or(location, |copy| copy.original);
    (0..game.automaton().locations().len()).map(|location| written.at(original(location)).clone()).collect()
}
