//! The subcommands about controllers.

mod certify;
mod explain;
pub mod export;
mod query;
mod simulate;
mod stored;

use super::{Result, Status};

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
