//! `lha-synth export`.

use std::path::{Path, PathBuf};

use super::stored::{ControllerArgs, print_warnings};
use crate::Backend;
use crate::cli::files::{self, Output, Outputs};
use crate::cli::supervisor::LimitArgs;
use crate::cli::{Error, Result, Status, last_words, output};
use crate::controller::{Controller, Program};
use crate::formats::{SpaceExFiles, write_phaver, write_spaceex};
use crate::geometry::Plant;
use crate::limits::Budget;
use crate::model::{DEFAULT_SCALE, Sensors};
use crate::polyhedra::Poly;

/// Write a controller as C or Rust, or its closed loop as a model for a verifier
#[derive(clap::Args, Debug)]
pub struct Args {
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    controller: ControllerArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(clap::Args, Debug)]
pub struct Target {
    /// The file to write; a SpaceEx model gets its .cfg beside it
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// What to write [default: by the name, which ends in .c, .h, .rs, .pha or .xml]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// The code's inputs are the variables' values times this [default: that of `solve --scale`, or 1000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    scale: Option<u32>,
    /// The start of the names in C [default: the automaton's name]
    #[arg(long, value_name = "NAME")]
    prefix: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// The controller in C99
    C,
    /// The controller as a `no_std` Rust module
    Rust,
    /// The closed loop in PHAVer's language
    Phaver,
    /// The closed loop as SpaceEx XML and cfg
    Spaceex,
}

impl Format {
    fn is_code(self) -> bool {
        matches!(self, Self::C | Self::Rust)
    }
}

fn format_of(path: &Path) -> Option<Format> {
    match path.extension()?.to_ascii_lowercase().to_str()? {
        "c" | "h" => Some(Format::C),
        "rs" => Some(Format::Rust),
        "pha" => Some(Format::Phaver),
        "xml" => Some(Format::Spaceex),
        _ => None,
    }
}

/// The files of an export, which have been checked.
pub struct Destination {
    format: Format,
    files: Vec<Output>,
}

/// What is to be written, and what the user should know about it.
pub struct Exported {
    contents: Contents,
    pub cautions: Vec<String>,
}

enum Contents {
    Text(String),
    Spaceex(SpaceExFiles),
}

impl Target {
    pub fn destination(&self, mut outputs: Outputs) -> Result<Destination> {
        let format = self.format.or_else(|| format_of(&self.output));
        let format =
            format.ok_or_else(|| Error::new("say what to write with `--format`, or with the ending of `--output`"))?;
        if self.prefix.is_some() && format != Format::C || self.scale.is_some() && !format.is_code() {
            return Err(Error::new("`--prefix` is for C alone, and `--scale` for C and Rust"));
        }
        let mut files = vec![outputs.add(&self.output)?];
        if format == Format::Spaceex {
            if files[0].is_stdout() {
                return Err(Error::new("a SpaceEx model is two files, so `--output` must name one"));
            }
            files.push(outputs.add(&self.output.with_extension("cfg"))?);
        }
        Ok(Destination { format, files })
    }

    pub fn export(
        &self,
        controller: &Controller<Poly>,
        destination: &Destination,
        budget: &Budget,
    ) -> std::result::Result<Exported, crate::Error> {
        let automaton = controller.game().automaton();
        let lost = Plant::<Poly>::new(automaton).initial_states().state_outside(controller.winning());
        let lost =
            lost.map(|it| format!("the controller does not win from the initial state {}", it.display(automaton)));
        let mut cautions = Vec::from_iter(lost);
        let contents = match destination.format {
            format @ (Format::C | Format::Rust) => {
                let solved_for = controller.game().provenance().sensors().map_or(DEFAULT_SCALE, Sensors::scale);
                let program = Program::new(controller, self.scale.unwrap_or(solved_for), budget)?;
                cautions.extend_from_slice(program.cautions());
                let prefix = self.prefix.as_deref().unwrap_or(automaton.name());
                Contents::Text(if format == Format::Rust { program.to_rust() } else { program.to_c(prefix) })
            }
            Format::Phaver => Contents::Text(write_phaver(&controller.closed_loop(budget)?)),
            Format::Spaceex => Contents::Spaceex(write_spaceex(&controller.closed_loop(budget)?)),
        };
        Ok(Exported { contents, cautions })
    }
}

impl Destination {
    pub fn write(&self, exported: &Exported) -> Result<()> {
        let texts = match &exported.contents {
            Contents::Text(text) => vec![text.as_str()],
            Contents::Spaceex(model) => {
                self.files[1].check_unnamed_config(model)?;
                vec![model.xml.as_str(), &model.config]
            }
        };
        files::write_together(self.files.iter().zip(texts))
    }
}

pub fn run(args: &Args) -> Result<Status> {
    let budget = args.limits.supervise();
    let destination = args.target.destination(args.controller.outputs())?;
    // A verifier may be asked about a flawed controller too, and code checks it only once nothing else stands in the way.
    let (backend, controller) = (args.controller.backend.backend()?, args.controller.load_unchecked()?);
    let exported =
        args.target.export(&controller, &destination, &budget).map_err(|error| args.controller.error(error))?;
    if destination.format.is_code() && backend != Backend::Rust {
        backend.check(&controller, &budget).map_err(|error| args.controller.error(error))?;
    }
    exported.cautions.iter().for_each(output::warn);
    print_warnings(&controller, &budget)?;
    last_words::stand_down();
    destination.write(&exported)?;
    Ok(Status::Yes)
}
