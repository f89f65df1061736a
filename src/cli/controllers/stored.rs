//! What the subcommands share that read a stored controller or certificate.

use std::path::{Path, PathBuf};

use super::super::files::Outputs;
use super::super::{Error, Result, output};
use crate::analysis::Warning;
use crate::cli::flags::{BackendFlag, InputLimits};
use crate::controller::{Controller, Steering, Teams};
use crate::formats::{Source, parse_state};
use crate::geometry::State;
use crate::limits::Budget;
use crate::model::Game;
use crate::polyhedra::Poly;

/// A controller file, and how to read it.
#[derive(clap::Args, Debug)]
pub(super) struct ControllerArgs {
    /// A file that `solve --controller` wrote
    #[arg(value_name = "CONTROLLER", help_heading = None::<&str>)]
    pub file: PathBuf,
    /// If the file has a controller for each team of a network, the one to take
    #[arg(long, value_name = "NAME", help_heading = None::<&str>)]
    team: Option<String>,
    #[command(flatten)]
    pub backend: BackendFlag,
    #[command(flatten)]
    pub limits: InputLimits,
}

/// What a controller file holds.
pub(super) enum Stored {
    One(Box<Controller<Poly>>),
    Teams(Box<Teams>),
    Steering(Box<Steering>),
}

impl Stored {
    /// That of the first controller.
    pub fn game(&self) -> &Game {
        if let Self::Steering(steering) = self { steering.game() } else { self.controllers()[0].game() }
    }

    pub fn controllers(&self) -> &[Controller<Poly>] {
        match self {
            Self::One(controller) => std::slice::from_ref(controller),
            Self::Teams(teams) => teams.controllers(),
            Self::Steering(_) => &[],
        }
    }
}

impl ControllerArgs {
    /// Reads the file and checks it. With `needs_one`, it must not have teams.
    pub fn load(&self, needs_one: bool, budget: &Budget) -> Result<Stored> {
        let stored = match self.load_unchecked()? {
            Stored::Teams(teams) if needs_one => Stored::One(self.team_of(*teams)?.into()),
            stored => stored,
        };
        if let Stored::Steering(steering) = &stored {
            steering.check(budget).map_err(|error| self.error(error))?;
        }
        stored.controllers().iter().try_for_each(|controller| self.check(controller, budget)).map(|()| stored)
    }

    pub fn check(&self, controller: &Controller<Poly>, budget: &Budget) -> Result<()> {
        self.backend.backend()?.check(controller, budget).map_err(|error| self.error(error))
    }

    pub fn load_unchecked(&self) -> Result<Stored> {
        let limits = self.limits.limits();
        let source = Source::read(&self.file, &limits)?;
        if Teams::is_file(source.text()) {
            let teams = Teams::from_json(source.text(), &limits).map_err(|error| self.error(error))?;
            return Ok(if self.team.is_some() {
                Stored::One(self.team_of(teams)?.into())
            } else {
                Stored::Teams(teams.into())
            });
        }
        let stored = match Steering::from_json(source.text(), &limits).map_err(|error| self.error(error))? {
            Some(steering) => Stored::Steering(steering.into()),
            None => {
                Stored::One(Controller::from_json(source.text(), &limits).map_err(|error| self.error(error))?.into())
            }
        };
        match self.team {
            Some(_) => Err(Error::new(format!("{}: it has no teams for `--team`", self.file.display()))),
            None => Ok(stored),
        }
    }

    fn team_of(&self, teams: Teams) -> Result<Controller<Poly>> {
        let advice = "help: `--team NAME` takes one, and `solve --whole` makes none";
        teams
            .into_team(self.team.as_deref())
            .map_err(|error| Error::new(format!("{}: {error}\n  {advice}", self.file.display())))
    }

    pub fn error(&self, cause: impl Into<crate::Error>) -> Error {
        in_file(&self.file, cause)
    }

    pub fn outputs(&self) -> Outputs {
        Outputs::beside([self.file.as_path()])
    }
}

/// An error about a file. A limit stays a limit.
pub(super) fn in_file(file: &Path, cause: impl Into<crate::Error>) -> Error {
    let cause = cause.into();
    cause.stop().map_or_else(|| Error::new(format!("{}: {cause}", file.display())), Error::Stopped)
}

/// Prints the warnings that came with a controller.
pub(super) fn print_warnings<'a>(controller: &'a Controller<Poly>, budget: &Budget) -> Result<&'a [Warning]> {
    let warnings = controller.warnings(budget)?;
    warnings.iter().for_each(output::note);
    Ok(warnings)
}

/// Reads a state of a controller's game. The clocks of a period and a delay default to the moment of a decision,
/// and the credit of a pace to a full one.
pub(super) fn state_of(game: &Game, text: &str) -> Result<State> {
    Ok(parse_state(game.automaton(), text, &game.provenance().default_values())?)
}
