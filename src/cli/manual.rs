//! `lha-synth manual`.

use std::path::PathBuf;

use clap_mangen::Man;

use super::files::Outputs;
use super::{Error, Result, Status, output};

/// Print the manual page, or write one for each subcommand
#[derive(clap::Args, Debug)]
pub struct Args {
    /// Write all pages into this folder, such as ~/.local/share/man/man1
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

fn render(page: &Man) -> Result<Vec<u8>> {
    let mut text = Vec::new();
    page.render(&mut text).map_err(Error::new)?;
    Ok(text)
}

pub fn run(args: &Args, program: clap::Command) -> Result<Status> {
    let mut program = program.disable_help_subcommand(true);
    program.build();
    let Some(folder) = &args.out else {
        output::print(render(&Man::new(program))?)?;
        return Ok(Status::Yes);
    };
    std::fs::create_dir_all(folder)
        .map_err(|error| Error::new(format!("cannot create {}: {error}", folder.display())))?;
    let mut outputs = Outputs::beside([]);
    for page in program.get_subcommands().chain([&program]).cloned().map(Man::new) {
        outputs.add(&folder.join(page.get_filename()))?.write(render(&page)?)?;
    }
    Ok(Status::Yes)
}
