//! A model with its settings, and the driver that they call for.

use std::sync::{Arc, OnceLock};

use nnc_polyhedra::{BigRational, Poly, Variable};

use super::changes::{Games, in_copies_too};
use super::{CellSetting, Deadline, Settings, refusals};
use crate::error::Result;
use crate::formats::{Diagnostic, Document, Sets, Source};
use crate::model::{Formula, Game, StateSet};
use crate::synthesis::{
    OnCells, Options, Outcome, Sensing, SolveError, default_margin, solve_for_least_deadline,
    with_one_command_on_its_way,
};
use crate::transform::{Timing, distances};
use crate::verification::VerifyError;
use crate::verification::network::NetworkError;
use crate::{Backend, Error};

#[derive(Clone, Debug)]
pub(crate) enum Subject {
    Text(Arc<Document>),
    Built(Game),
}

/// Settings that are known to fit each other. Whether they fit the model shows once its game is made.
#[derive(Debug)]
pub(crate) struct Plan {
    pub settings: Settings,
    pub(super) subject: Subject,
    /// Whether only the files give the controller's timing.
    pub(super) has_stated_timing: bool,
    games: OnceLock<Result<Games>>,
}

impl Plan {
    /// The settings that the files state hold too, unless these say otherwise.
    pub fn new(mut settings: Settings, subject: Subject) -> Result<Self> {
        let has_stated_timing = settings.timing == Timing::default();
        match &subject {
            Subject::Text(document) => settings.add_stated(document.settings())?,
            Subject::Built(_) => refusals::of_built_game(&settings)?,
        }
        refusals::of_settings(&settings)?;
        Ok(Self { has_stated_timing, ..Self::unchecked(settings, subject) })
    }

    /// A plan that another has derived from itself.
    pub(super) fn unchecked(settings: Settings, subject: Subject) -> Self {
        Self { settings, subject, has_stated_timing: false, games: OnceLock::new() }
    }

    /// The same model with other settings.
    pub(super) fn with(&self, change: impl FnOnce(&mut Settings)) -> Self {
        let mut settings = self.settings.clone();
        change(&mut settings);
        Self::unchecked(settings, self.subject.clone())
    }

    /// The document, unless the game was built in code.
    pub fn text(&self) -> Option<&Document> {
        if let Subject::Text(document) = &self.subject { Some(document) } else { None }
    }

    /// The games of the whole model. That builds the product of a network.
    pub fn games(&self) -> Result<&Games> {
        let make = || {
            let game = match &self.subject {
                Subject::Text(document) => document.game_using(&self.settings.sets())?,
                Subject::Built(game) => {
                    self.settings.load.outcomes.map_or_else(|| game.clone(), |it| game.with_outcomes(it))
                }
            };
            Games::new(game, &self.settings, false)
        };
        self.games.get_or_init(make).as_ref().map_err(Clone::clone)
    }

    /// The operating envelope as a set of the model's states, with its warnings.
    pub fn envelope(&self) -> Result<Option<Sets>> {
        let stated = self.text().zip(self.settings.within.as_ref());
        Ok(stated.map(|(document, text)| document.parse_set(&Source::new("--within", text))).transpose()?)
    }

    pub(super) fn envelope_states(&self) -> Result<Option<StateSet>> {
        self.in_game(self.envelope()?)
    }

    fn in_game(&self, stated: Option<Sets>) -> Result<Option<StateSet>> {
        let states = self.text().zip(stated.and_then(|mut stated| stated.sets.pop()));
        Ok(states.map(|(document, (_, states))| document.in_game(&states)).transpose()?)
    }

    /// The set that the controller is to keep where it can, as one of the model's states, with its warnings.
    pub fn preferred(&self) -> Result<Option<Sets>> {
        let stated = self.text().zip(self.settings.prefer.as_ref());
        Ok(stated.map(|(document, text)| document.parse_set(&Source::new("--prefer", text))).transpose()?)
    }

    /// That set in a game that was solved, which may be that of a part.
    pub fn preferred_in(&self, game: &Game, is_part: bool) -> Result<Option<StateSet>> {
        let written = match self.large()?.filter(|_| is_part) {
            Some(large) => large.preferred_in(game)?,
            None => self.in_game(self.preferred()?)?,
        };
        Ok(written.map(|written| in_copies_too(&written, game)))
    }

    pub fn margin(&self) -> BigRational {
        self.settings.margin.clone().unwrap_or_else(default_margin)
    }

    /// Solves the games of the whole model.
    pub(super) fn solve(&self, backend: Backend, options: &Options) -> Result<Outcome<Poly>> {
        let envelope = self.envelope_states()?;
        self.drive(self.games()?, envelope, backend, options.clone())
    }

    /// Solves the games of the model or of a part of it, within a set of that one's states.
    pub(super) fn drive(
        &self,
        games: &Games,
        within: Option<StateSet>,
        backend: Backend,
        options: Options,
    ) -> Result<Outcome<Poly>> {
        let (game, settings) = (&games.solved, &self.settings);
        let within = within.map(|within| in_copies_too(&within, game));
        let within = within.into_iter().chain(on_schedule(game)).reduce(|own, other| own.intersection(&other));
        // With no error to bear, a win that does not bear the rounding would be one of another game.
        let sensing = if settings.sensors.is_empty() { Sensing::Rounded } else { Sensing::Verdict };
        let options = Options { within, sensing, ..options };
        let outcome = if game.automaton().is_affine() {
            let refines = settings.cells == Some(CellSetting::Auto);
            OnCells { game, backend, refines, most_cells: settings.load.limits.locations }.solve(&options)
        } else if settings.deadline == Some(Deadline::Least) {
            solve_for_least_deadline(&games.unhurried, self.margin(), backend, &options)
        } else {
            backend.solve(game, &options)
        };
        let is_harder = Timing::holds_commands_back(game);
        match outcome.map(|it| if is_harder { with_one_command_on_its_way(it, &options.budget) } else { it }) {
            Ok(outcome) => Ok(Outcome { asked: games.settling.clone(), ..outcome }),
            Err(error) => Err(self.unsolvable(error)),
        }
    }

    pub(super) fn unsolvable(&self, error: SolveError) -> Error {
        if error == SolveError::NoInitialState { self.at_initial_states(error) } else { error.into() }
    }

    pub fn unverifiable(&self, error: VerifyError) -> Error {
        if error == VerifyError::NoInitialState { self.at_initial_states(error) } else { error.into() }
    }

    pub(super) fn network_failure(&self, document: &Document, error: NetworkError) -> Error {
        match error {
            NetworkError::Model(error) => document.refusal(error).into(),
            NetworkError::Verify(error) => self.unverifiable(error),
            NetworkError::Stopped(stop) => stop.into(),
        }
    }

    /// An error about the initial states, placed where they are given.
    fn at_initial_states(&self, cause: impl ToString) -> Error {
        let error =
            Diagnostic::error(cause.to_string()).with_help("with no initial state, every verdict would be vacuous");
        match self.text().and_then(Document::initial_span) {
            Some(span) => error.at(span).into(),
            None => error.into(),
        }
    }
}

/// If the deadline grows with the distance, the states that have some of it left for each unit of theirs. Without this
/// envelope, each further unit would take an iteration.
fn on_schedule(game: &Game) -> Option<StateSet> {
    let (factor, clock) = game.provenance().haste().zip(game.provenance().deadline_clock())?;
    let least = BigRational::from(factor.to_integer().sqrt());
    let has_time = Formula::all(distances(game).map(|distance| Variable(clock).at_least(distance * &least)));
    Some(StateSet::everywhere(game.automaton().locations().len(), has_time))
}
