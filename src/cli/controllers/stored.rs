//! What the subcommands share that read a stored controller or certificate.

use std::path::{Path, PathBuf};

use super::super::files::Outputs;
use super::super::{Error, Result, output};
use crate::analysis::Warning;
use crate::cli::flags::{BackendFlag, InputLimits};
use crate::controller::Controller;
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
    #[command(flatten)]
    pub backend: BackendFlag,
    #[command(flatten)]
    pub limits: InputLimits,
}

impl ControllerArgs {
    /// Reads the controller, and has the back end check it.
    pub fn load(&self, budget: &Budget) -> Result<Controller<Poly>> {
        let (backend, controller) = (self.backend.backend()?, self.load_unchecked()?);
        backend.check(&controller, budget).map_err(|error| self.error(error))?;
        Ok(controller)
    }

    pub fn load_unchecked(&self) -> Result<Controller<Poly>> {
        let limits = self.limits.limits();
        let source = Source::read(&self.file, &limits)?;
        Controller::from_json(source.text(), &limits).map_err(|error| self.error(error))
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
