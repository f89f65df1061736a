//! `lha-synth export`.

use std::path::{Path, PathBuf};

use lha_synth::Backend;
use lha_synth::controller::Program;
use lha_synth::formats::{write_phaver, write_spaceex};
use lha_synth::geometry::Plant;
use lha_synth::model::{DEFAULT_SCALE, Sensors};
use lha_synth::polyhedra::Poly;

use super::{ControllerArgs, print_warnings};
use crate::cli::supervisor::LimitArgs;
use crate::cli::{Error, Result, Status, files, last_words, output};

/// Write a controller as C or Rust, or its closed loop as a model for a verifier
#[derive(clap::Args, Debug)]
pub struct Args {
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
    #[command(flatten)]
    controller: ControllerArgs,
    #[command(flatten)]
    limits: LimitArgs,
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

fn format_of(path: &Path) -> Option<Format> {
    match path.extension()?.to_ascii_lowercase().to_str()? {
        "c" | "h" => Some(Format::C),
        "rs" => Some(Format::Rust),
        "pha" => Some(Format::Phaver),
        "xml" => Some(Format::Spaceex),
        _ => None,
    }
}

pub fn run(args: &Args) -> Result<Status> {
    let format = args.format.or_else(|| format_of(&args.output));
    let format =
        format.ok_or_else(|| Error::new("say what to write with `--format`, or with the ending of `--output`"))?;
    if args.prefix.is_some() && format != Format::C
        || args.scale.is_some() && !matches!(format, Format::C | Format::Rust)
    {
        return Err(Error::new("`--prefix` is for C alone, and `--scale` for C and Rust"));
    }
    export(args, format)
}

fn export(args: &Args, format: Format) -> Result<Status> {
    let budget = args.limits.supervise();
    let mut outputs = args.controller.outputs();
    let mut files = vec![outputs.add(&args.output)?];
    if format == Format::Spaceex {
        if files[0].is_stdout() {
            return Err(Error::new("a SpaceEx model is two files, so `--output` must name one"));
        }
        files.push(outputs.add(&args.output.with_extension("cfg"))?);
    }
    // A verifier may be asked about a flawed controller too, and code checks it only once nothing else stands in the way.
    let (backend, controller) = (args.controller.backend.choose()?, args.controller.load_unchecked()?);
    let automaton = controller.game().automaton();
    if let Some(state) = Plant::<Poly>::new(automaton).initial_states().state_outside(controller.winning()) {
        output::warn(format_args!("the controller does not win from the initial state {}", state.display(automaton)));
    }
    let texts = match format {
        Format::C | Format::Rust => {
            let solved_for = controller.game().provenance().sensors().map_or(DEFAULT_SCALE, Sensors::scale);
            let program = Program::new(&controller, args.scale.unwrap_or(solved_for), &budget);
            let program = program.map_err(|error| args.controller.error(error))?;
            if backend != Backend::Rust {
                backend.check(&controller, &budget).map_err(|error| args.controller.error(error))?;
            }
            program.cautions().iter().for_each(output::warn);
            let prefix = args.prefix.as_deref().unwrap_or(automaton.name());
            vec![if format == Format::Rust { program.to_rust() } else { program.to_c(prefix) }]
        }
        Format::Phaver | Format::Spaceex => match controller.closed_loop(&budget) {
            Err(stop) => return Err(stop.into()),
            Ok(problem) if format == Format::Phaver => vec![write_phaver(&problem)],
            Ok(problem) => {
                let model = write_spaceex(&problem);
                files[1].check_unnamed_config(&model)?;
                vec![model.xml, model.config]
            }
        },
    };
    print_warnings(&controller, &budget)?;
    last_words::stand_down();
    files::write_together(files.iter().zip(texts.iter().map(String::as_str)))?;
    Ok(Status::Yes)
}
