//! `lha-synth run`.

use std::collections::BTreeMap;
use std::path::Path;

use lha_synth::formats::{Diagnostic, Document};
use lha_synth::limits::Budget;
use lha_synth::polyhedra::Polyhedron;
use lha_synth::script::{Printed, Runner, ScriptError};

use crate::cli::backend::{BackendArg, on_backend};
use crate::cli::input::ModelArgs;
use crate::cli::supervisor::LimitArgs;
use crate::cli::{Error, Result, Status, output};

/// Run the commands of a PHAVer script, and print what PHAVer would
///
/// Every answer is exact, whatever the script says about hulls or iterations. The exit status is 0 if the script ran
/// to its end, whatever it printed, and 3 if a limit stopped it. For a verdict as the exit status, use `verify`.
#[derive(clap::Args, Debug)]
#[command(mut_args = without_game_flags)]
pub struct Args {
    #[command(flatten)]
    backend: BackendArg,
    /// An upper bound on the threads; a script uses one
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    threads: Option<u16>,
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

/// A script names its own sets and has no controller, so these would be ignored.
fn without_game_flags(flag: clap::Arg) -> clap::Arg {
    if !matches!(flag.get_long(), Some("controllable" | "safe" | "forbidden")) {
        return flag;
    }
    flag.hide(true)
        .value_parser(|_: &str| Err::<String, _>("a script names its own sets; this flag is for `verify` and `solve`"))
}

pub fn run(args: &Args) -> Result<Status> {
    let budget = args.limits.supervise();
    let document = args.model.load()?;
    on_backend!(args.backend.backend, P => execute::<P>(args, &document, &budget))
}

fn execute<P: Polyhedron>(args: &Args, document: &Document, budget: &Budget) -> Result<Status> {
    let runner = Runner::<P>::new(document, budget)?;
    let mut files = BTreeMap::new();
    for (path, span) in runner.files() {
        if !files.contains_key(path) {
            // Each has a check of its own, because a script may write a file twice.
            let checked = args.model.outputs(document).add(Path::new(path));
            let placed = |error: Error| Diagnostic::error(error.to_string().trim_start_matches("error: ")).at(span);
            files.insert(path, checked.map_err(placed)?);
        }
    }
    let mut is_silent = true;
    for printed in runner {
        is_silent &= matches!(printed, Ok(Printed::Warning(_)));
        match printed {
            Ok(Printed::Text(text)) => output::print(text)?,
            Ok(Printed::File { path, text }) => files[path.as_str()].write(text)?,
            Ok(Printed::Warning(warning)) => output::note(warning),
            Err(ScriptError::Stopped(stop)) => {
                output::note(format_args!("stopped: {stop}"));
                return Ok(Status::Unknown);
            }
            Err(ScriptError::Refused(error)) => return Err(error.into()),
            Err(error) => return Err(Error::new(error)),
        }
    }
    if is_silent {
        output::warn("no command in these files prints anything; `verify` checks a model without a script");
    }
    Ok(Status::Yes)
}
