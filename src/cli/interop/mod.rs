//! The subcommands that serve the users of PHAVer and SpaceEx.

mod convert;
mod run;

use super::{Result, Status};

#[derive(clap::Subcommand, Debug)]
#[command(defer = true)]
pub enum Command {
    Run(Box<run::Args>),
    Convert(Box<convert::Args>),
}

pub fn run(command: &Command) -> Result<Status> {
    match command {
        Command::Run(args) => run::run(args),
        Command::Convert(args) => convert::run(args),
    }
}
