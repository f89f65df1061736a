//! The subcommands that serve the users of PHAVer and SpaceEx.

use super::{Result, Status};

#[derive(clap::Subcommand, Debug)]
pub enum Command {}

pub fn run(command: &Command) -> Result<Status> {
    match *command {}
}
