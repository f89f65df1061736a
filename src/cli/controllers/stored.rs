//! What the subcommands share that read a stored controller or certificate.

use std::path::{Path, PathBuf};

use super::super::files::Outputs;
use super::super::{Error, Result, output};
use crate::analysis::Warning;
use crate::cli::flags::{BackendFlag, InputLimits};
use crate::controller::{Controller, Teams};
use crate::formats::{Source, parse_state};
use crate::geometry::State;
use crate::limits::Budget;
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
}

impl Stored {
    pub fn controllers(&self) -> &[Controller<Poly>] {
        match self {
            Self::One(controller) => std::slice::from_ref(controller),
            Self::Teams(teams) => teams.controllers(),
        }
    }
}

impl ControllerArgs {
    /// Reads one controller, and has the back end check it.
    pub fn load(&self, budget: &Budget) -> Result<Controller<Poly>> {
        let controller = match self.load_unchecked()? {
            Stored::One(controller) => *controller,
            Stored::Teams(teams) => self.team_of(*teams)?,
        };
        self.check(&controller, budget).map(|()| controller)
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
        let controller = Controller::from_json(source.text(), &limits).map_err(|error| self.error(error))?;
        match self.team {
            Some(_) => Err(Error::new(format!("{}: it has no teams for `--team`", self.file.display()))),
            None => Ok(Stored::One(controller.into())),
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
pub(super) fn state_of(controller: &Controller<Poly>, text: &str) -> Result<State> {
    Ok(parse_state(controller.game().automaton(), text, &controller.game().provenance().default_values())?)
}
