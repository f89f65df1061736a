//! `lha-synth run`.

use std::collections::BTreeMap;
use std::path::Path;

use crate::cli::flags::{ModelArgs, to_inspect};
use crate::cli::supervisor::LimitArgs;
use crate::cli::{Error, Result, Status, output};
use crate::formats::Diagnostic;
use crate::plan::group;
use crate::script::Printed;

/// Run the commands of a PHAVer script, and print what PHAVer would
///
/// Every answer is exact, whatever the script says about hulls or iterations. The exit status is 0 if the script ran
/// to its end, whatever it printed, and 3 if a limit stopped it. For a verdict as the exit status, use `verify`.
#[derive(clap::Args, Debug)]
#[command(mut_args = without_game_flags)]
pub struct Args {
    /// An upper bound on the threads; a script uses one
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    threads: Option<u16>,
    #[command(flatten)]
    model: ModelArgs<{ group::READING | group::BACKEND }>,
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
    let problem = to_inspect(args.model.problem()?)?.budget(budget);
    let script = problem.run_script()?;
    let mut files = BTreeMap::new();
    for &(path, span) in script.files() {
        if !files.contains_key(path) {
            // Each has a check of its own, because a script may write a file twice.
            let file = match args.model.outputs(problem.document()?).add(Path::new(path)) {
                Err(Error::Failed(cause)) => return Err(Diagnostic::error(cause).at(span).into()),
                file => file?,
            };
            files.insert(path, file);
        }
    }
    let mut is_silent = true;
    for printed in script {
        is_silent &= matches!(printed, Ok(Printed::Warning(_)));
        match printed? {
            Printed::Text(text) => output::print(text)?,
            Printed::File { path, text } => files[path.as_str()].write(text)?,
            Printed::Warning(warning) => output::note(warning),
        }
    }
    if is_silent {
        output::warn("no command in these files prints anything; `verify` checks a model without a script");
    }
    Ok(Status::Yes)
}
