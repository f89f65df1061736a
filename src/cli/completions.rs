//! `lha-synth completions`.

use clap_complete::Shell;

use super::{Result, Status, output};

/// Print a script that makes a shell complete subcommands and flags
#[derive(clap::Args, Debug)]
pub struct Args {
    /// The shell
    shell: Shell,
}

pub fn run(args: &Args, mut program: clap::Command) -> Result<Status> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut program, "lha-synth", &mut script);
    output::print(script)?;
    Ok(Status::Yes)
}
