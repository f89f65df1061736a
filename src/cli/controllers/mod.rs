//! The subcommands about controllers.

mod certify;
mod explain;
mod export;
mod query;
mod simulate;

use std::path::PathBuf;

use lha_synth::controller::{Controller, parse_state};
use lha_synth::formats::Source;
use lha_synth::geometry::State;
use lha_synth::polyhedra::Polyhedron;

use super::backend::BackendArg;
use super::input::InputLimits;
use super::output::Outputs;
use super::{Error, Result, Status, output};

#[derive(clap::Subcommand, Debug)]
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
    fn load<P: Polyhedron>(&self) -> Result<Controller<P>> {
        let limits = self.limits.limits();
        let source = Source::read(&self.file, &limits)?;
        Controller::from_json(source.text(), &limits).map_err(|error| self.error(error))
    }

    fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::new(format!("{}: {cause}", self.file.display()))
    }

    fn outputs(&self) -> Outputs {
        Outputs::beside([self.file.as_path()])
    }
}

/// Reads a state of a controller's game. The clocks of a period and a delay default to the moment of a decision.
fn state_of<P: Polyhedron>(controller: &Controller<P>, text: &str) -> std::result::Result<State, String> {
    let automaton = controller.game().automaton();
    parse_state(automaton, text, &controller.timing().known_clocks(automaton)).map_err(|error| error.to_string())
}

fn stopped(stop: lha_synth::limits::Stop) -> Result<Status> {
    output::note(format_args!("stopped: {stop}"));
    Ok(Status::Unknown)
}
