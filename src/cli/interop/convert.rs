//! `lha-synth convert`.

use std::path::PathBuf;

use crate::cli::flags::{ModelArgs, to_inspect};
use crate::cli::{Error, Result, Status, files};
use crate::formats::{write_phaver, write_spaceex};
use crate::plan::group;

/// Write a model in either format, as one flat automaton with the same meaning
///
/// The unsafe states and the controller's labels go with it.
#[derive(clap::Args, Debug)]
pub struct Args {
    /// The format to write [default: spaceex for a file that ends in .xml, otherwise phaver]
    #[arg(long, value_enum, value_name = "FORMAT")]
    to: Option<Format>,
    /// Where to write the model
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    out: PathBuf,
    /// Where to write a SpaceEx model's cfg [default: beside it, ending in .cfg]
    #[arg(long, value_name = "FILE")]
    cfg: Option<PathBuf>,
    #[command(flatten)]
    model: ModelArgs<{ group::READING }>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// One PHAVer file
    Phaver,
    /// An XML file and its cfg
    Spaceex,
}

pub fn run(args: &Args) -> Result<Status> {
    let is_xml = args.out.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("xml"));
    let format = args.to.unwrap_or(if is_xml { Format::Spaceex } else { Format::Phaver });
    if format == Format::Phaver && args.cfg.is_some() {
        return Err(Error::new("a PHAVer model is one file, so `--cfg` needs `--to spaceex`"));
    }
    let problem = to_inspect(args.model.problem()?)?;
    let document = problem.document()?;
    let mut outputs = args.model.outputs(document);
    let model = outputs.add(&args.out)?;
    if format == Format::Phaver {
        return model.write(write_phaver(document.export()?)).map(|()| Status::Yes);
    }
    let is_stream = model.is_stdout() || args.out.metadata().is_ok_and(|metadata| !metadata.is_file());
    let beside = (!is_stream).then(|| args.out.with_extension("cfg"));
    let config = args.cfg.clone().or(beside).filter(|path| !(model.is_stdout() && path.as_os_str() == "-"));
    let config = config.ok_or_else(|| Error::new("a SpaceEx model is two files: name them with `--out` or `--cfg`"))?;
    let config = outputs.add(&config)?;
    let texts = write_spaceex(document.export()?);
    if args.cfg.is_none() {
        config.check_unnamed_config(&texts)?;
    }
    files::write_together([(&model, &texts.xml[..]), (&config, &texts.config)])?;
    Ok(Status::Yes)
}
