//! The subcommands about controllers.

mod certify;
mod explain;
pub mod export;
mod query;
mod simulate;

use std::path::{Path, PathBuf};

use lha_synth::analysis::Warning;
use lha_synth::controller::Controller;
use lha_synth::formats::{Source, parse_state};
use lha_synth::geometry::State;
use lha_synth::limits::Budget;
use lha_synth::polyhedra::Poly;

use super::backend::BackendArg;
use super::files::Outputs;
use super::input::InputLimits;
use super::{Error, Result, Status, output};

#[derive(clap::Subcommand, Debug)]
#[command(defer = true)]
pub enum Command {
    Query(Box<query::Args>),
    Simulate(Box<simulate::Args>),
    Explain(Box<explain::Args>),
    Certify(Box<certify::Args>),
    Export(Box<export::Args>),
}

pub fn run(command: &Command) -> Result<Status> {
    match command {
        Command::Query(args) => query::run(args),
        Command::Simulate(args) => simulate::run(args),
        Command::Explain(args) => explain::run(args),
        Command::Certify(args) => certify::run(args),
        Command::Export(args) => export::run(args),
    }
}

/// A controller file, and how to read it.
#[derive(clap::Args, Debug)]
struct ControllerArgs {
    /// A file that `solve --controller` wrote
    #[arg(value_name = "CONTROLLER", help_heading = None::<&str>)]
    file: PathBuf,
    #[command(flatten)]
    backend: BackendArg,
    #[command(flatten)]
    limits: InputLimits,
}

impl ControllerArgs {
    /// Reads the controller, and has the back end check it.
    fn load(&self, budget: &Budget) -> Result<Controller<Poly>> {
        let (backend, controller) = (self.backend.choose()?, self.load_unchecked()?);
        backend.check(&controller, budget).map_err(|error| self.error(error))?;
        Ok(controller)
    }

    fn load_unchecked(&self) -> Result<Controller<Poly>> {
        let limits = self.limits.limits();
        let source = Source::read(&self.file, &limits)?;
        Controller::from_json(source.text(), &limits).map_err(|error| self.error(error))
    }

    fn error(&self, cause: impl Into<lha_synth::Error>) -> Error {
        in_file(&self.file, cause)
    }

    fn outputs(&self) -> Outputs {
        Outputs::beside([self.file.as_path()])
    }
}

/// An error about a file. A limit stays a limit.
fn in_file(file: &Path, cause: impl Into<lha_synth::Error>) -> Error {
    let cause = cause.into();
    cause.stop().map_or_else(|| Error::new(format!("{}: {cause}", file.display())), Error::Stopped)
}

/// Prints the warnings that came with a controller.
fn print_warnings<'a>(controller: &'a Controller<Poly>, budget: &Budget) -> Result<&'a [Warning]> {
    let warnings = controller.warnings(budget)?;
    warnings.iter().for_each(output::note);
    Ok(warnings)
}

/// Reads a state of a controller's game. The clocks of a period and a delay default to the moment of a decision,
/// and the credit of a pace to a full one.
fn state_of(controller: &Controller<Poly>, text: &str) -> Result<State> {
    Ok(parse_state(controller.game().automaton(), text, &controller.game().provenance().default_values())?)
}
