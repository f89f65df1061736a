//! `lha-synth export`.

use std::path::{Path, PathBuf};

use super::stored::{ControllerArgs, Stored, print_warnings};
use crate::certificate::Certificate;
use crate::cli::files::{self, Output, Outputs};
use crate::cli::supervisor::LimitArgs;
use crate::cli::{Error, Result, Status, last_words, output};
use crate::controller::{Controller, Program, Scales, Steering, TeamPrograms, Teams};
use crate::formats::{SpaceExFiles, write_phaver, write_spaceex};
use crate::geometry::Plant;
use crate::limits::Budget;
use crate::polyhedra::Poly;
use crate::{Backend, Problem};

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
    /// Readings are values times N, for all variables or for those named [default: that of `solve --scale`, or 1000
    /// wherever that will do]
    #[arg(long, value_name = "N|x=N,...")]
    scale: Option<Scales>,
    /// Also write a proof of exactly what the code does
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// The start of the names in C [default: the automaton's name]
    #[arg(long, value_name = "NAME")]
    prefix: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// The controller in C99
    C,
    /// The declarations of that C
    Header,
    /// The controller as a `no_std` Rust module
    Rust,
    /// The closed loop in PHAVer's language
    Phaver,
    /// The closed loop as SpaceEx XML and cfg
    Spaceex,
}

impl Format {
    fn is_code(self) -> bool {
        matches!(self, Self::C | Self::Header | Self::Rust)
    }
}

fn format_of(path: &Path) -> Option<Format> {
    match path.extension()?.to_ascii_lowercase().to_str()? {
        "c" => Some(Format::C),
        "h" => Some(Format::Header),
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
    certificate: Option<Output>,
}

/// What is to be written, and what the user should know about it.
pub struct Exported {
    contents: Contents,
    certificate: Option<Certificate>,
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
        let is_for_code = self.scale.is_some() || self.certificate.is_some();
        if self.prefix.is_some() && !matches!(format, Format::C | Format::Header) || is_for_code && !format.is_code() {
            return Err(Error::new("`--prefix` is for C alone, and `--scale` and `--certificate` for C and Rust"));
        }
        let mut files = vec![outputs.add(&self.output)?];
        if format == Format::Spaceex {
            if files[0].is_stdout() {
                return Err(Error::new("a SpaceEx model is two files, so `--output` must name one"));
            }
            files.push(outputs.add(&self.output.with_extension("cfg"))?);
        }
        let certificate = self.certificate.as_deref().map(|path| outputs.add(path)).transpose()?;
        Ok(Destination { format, files, certificate })
    }

    pub fn export(
        &self,
        controller: &Controller<Poly>,
        destination: &Destination,
        budget: &Budget,
    ) -> std::result::Result<Exported, crate::Error> {
        let automaton = controller.game().automaton();
        if !destination.format.is_code() {
            let lost = Plant::<Poly>::new(automaton).initial_states().state_outside(controller.winning());
            let lost =
                lost.map(|it| format!("the controller does not win from the initial state {}", it.display(automaton)));
            let closed_loop = controller.closed_loop(budget)?;
            let contents = match destination.format {
                Format::Spaceex => Contents::Spaceex(write_spaceex(&closed_loop)),
                _ => Contents::Text(write_phaver(&closed_loop)),
            };
            return Ok(Exported { contents, certificate: None, cautions: Vec::from_iter(lost) });
        }
        let program = Program::new(controller, self.scale.clone().unwrap_or_default(), budget)?;
        let prefix = self.prefix.as_deref().unwrap_or(automaton.name());
        let text = match destination.format {
            Format::Rust => program.to_rust(),
            Format::Header => program.to_c_header(prefix),
            _ => program.to_c(prefix),
        };
        let certificate = destination.certificate.as_ref().map(|_| program.certificate(budget)).transpose()?;
        Ok(Exported { contents: Contents::Text(text), certificate, cautions: program.remarks() })
    }

    pub fn export_steering(
        &self,
        steering: &Steering,
        destination: &Destination,
        budget: &Budget,
    ) -> std::result::Result<Exported, crate::Error> {
        if self.scale.is_some() {
            return Err(crate::Error::input("with controls, the scales are those of `solve --scale`"));
        }
        let prefix = self.prefix.as_deref().unwrap_or(steering.game().automaton().name());
        let text = match destination.format {
            Format::C => steering.to_c(prefix),
            Format::Header => steering.to_c_header(prefix),
            Format::Rust => steering.to_rust(),
            Format::Phaver | Format::Spaceex => {
                return Err(crate::Error::input("a closed loop with controls cannot be written"));
            }
        };
        steering.check(budget)?;
        let certificate = destination.certificate.as_ref().map(|_| steering.certificate(budget)).transpose()?;
        Ok(Exported { contents: Contents::Text(text), certificate, cautions: Vec::new() })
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
        let proof = self.certificate.as_ref().zip(exported.certificate.as_ref());
        let proof = proof.map(|(file, certificate)| (file, certificate.text_at(file.path())));
        files::write_together(self.files.iter().zip(texts).chain(proof.iter().map(|(file, text)| (*file, &**text))))
    }
}

pub fn run(args: &Args) -> Result<Status> {
    let budget = args.limits.supervise();
    let destination = args.target.destination(args.controller.outputs())?;
    // A verifier may be asked about a flawed controller too, and code checks it only once nothing else stands in the way.
    let (backend, stored) = (args.controller.backend.backend()?, args.controller.load_unchecked()?);
    let exported = match &stored {
        Stored::One(controller) => args.target.export(controller, &destination, &budget),
        Stored::Teams(teams) => args.export_teams(teams, &destination, &budget),
        Stored::Steering(steering) => args.target.export_steering(steering, &destination, &budget),
    };
    let exported = exported.map_err(|error| args.controller.error(error))?;
    for controller in stored.controllers().iter().filter(|_| destination.format.is_code() && backend == Backend::Ppl) {
        args.controller.check(controller, &budget)?;
    }
    exported.cautions.iter().for_each(output::warn);
    stored.controllers().iter().try_for_each(|controller| print_warnings(controller, &budget).map(drop))?;
    last_words::stand_down();
    destination.write(&exported)?;
    Ok(Status::Yes)
}

impl Args {
    fn export_teams(
        &self,
        teams: &Teams,
        destination: &Destination,
        budget: &Budget,
    ) -> std::result::Result<Exported, crate::Error> {
        if !destination.format.is_code() {
            return Err(crate::Error::input("it has a controller for each team, so a closed loop needs `--team`"));
        }
        let code = teams.programs(self.target.scale.clone().unwrap_or_default(), budget)?;
        let prefix = self.target.prefix.as_deref().unwrap_or(teams.name());
        let text = match destination.format {
            Format::Rust => code.to_rust(),
            Format::Header => code.to_c_header(prefix),
            _ => code.to_c(prefix),
        };
        let certificate = destination.certificate.as_ref().map(|_| {
            let claim = code.claim(budget)?;
            let found = claim.find_model(&self.controller.file, &self.controller.limits.limits())?;
            let missing = || format!("the proof for teams needs their model, {}", claim.model_files().join(", "));
            let network = Problem::from_sources(found.ok_or_else(|| crate::Error::input(missing()))?);
            TeamPrograms::prove(&claim, network, budget)
        });
        let cautions = code.programs().iter().flat_map(Program::remarks).collect();
        Ok(Exported { contents: Contents::Text(text), certificate: certificate.transpose()?, cautions })
    }
}
