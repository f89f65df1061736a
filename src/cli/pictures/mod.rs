//! The subcommands about the paper's experiments and about pictures.

mod generate;
mod plot;
mod reproduce;

use super::{Result, Status};

#[derive(clap::Subcommand, Debug)]
#[command(defer = true)]
pub enum Command {
    Generate(generate::Args),
    Reproduce(reproduce::Args),
    Plot(Box<plot::Args>),
}

pub fn run(command: &Command) -> Result<Status> {
    match command {
        Command::Generate(args) => generate::run(args),
        Command::Reproduce(args) => reproduce::run(args),
        Command::Plot(args) => plot::run(args),
    }
}
