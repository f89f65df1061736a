//! The subcommands about controllers.

mod certify;
mod explain;
mod export;
mod query;
mod simulate;

use std::path::PathBuf;

use lha_synth::controller::Controller;
use lha_synth::formats::{Source, parse_state};
use lha_synth::geometry::State;
use lha_synth::limits::Budget;
use lha_synth::polyhedra::Poly;

use super::backend::BackendArg;
use super::files::Outputs;
use super::input::InputLimits;
use super::{Error, Result, Status};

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

    /// An error about this file. A limit stays a limit.
    fn error(&self, cause: impl Into<lha_synth::Error>) -> Error {
        let cause = cause.into();
        cause.stop().map_or_else(|| Error::new(format!("{}: {cause}", self.file.display())), Error::Stopped)
    }

    fn outputs(&self) -> Outputs {
        Outputs::beside([self.file.as_path()])
    }
}

/// Reads a state of a controller's game. The clocks of a period and a delay default to the moment of a decision.
fn state_of(controller: &Controller<Poly>, text: &str) -> std::result::Result<State, String> {
    let automaton = controller.game().automaton();
    parse_state(automaton, text, &controller.game().provenance().known_clocks()).map_err(|error| error.to_string())
}
