//! `lha-synth compare`.

use std::path::{Path, PathBuf};

use super::flags::{Flags, to_inspect};
use super::{Error, Result, Status, output};
use crate::Problem;
use crate::formats::{Document, Limits, Source};
use crate::model::StateSet;
use crate::plan::group;

/// Decide whether two region files describe the same states of a model
///
/// Only states within the invariants count. A set named `losing` is compared with one named `winning` as its
/// complement. The exit status is 0 if they are equal, and 1 with a state that shows a difference.
#[derive(clap::Args, Debug)]
pub struct Args {
    /// The model
    game: PathBuf,
    /// A region file
    a: PathBuf,
    /// Another one
    b: PathBuf,
    #[command(flatten)]
    flags: Flags<{ group::READING | group::BACKEND }>,
}

pub fn run(args: &Args) -> Result<Status> {
    let problem = to_inspect(args.flags.applied_to(Problem::from_files([&args.game]))?)?;
    let backend = problem.settings().backend;
    let document = problem.document()?;
    let (name, first) = read(document, &args.a, &args.flags.limits())?;
    let (other_name, mut second) = read(document, &args.b, &args.flags.limits())?;
    if matches!([&name[..], &other_name], ["winning", "losing"] | ["losing", "winning"]) {
        second = second.complement();
    }
    let name = if name == "winning" || name == "losing" { &name } else { "in the set" };
    let Some((has, state)) = backend.difference(document.automaton()?, [&first, &second])? else {
        output::print("equal\n")?;
        return Ok(Status::Yes);
    };
    let paths = [args.a.display(), args.b.display()];
    let state = state.display(document.automaton()?);
    output::print(format!(
        "different: this state is {name} by {} but not by {}\n  {state}\n",
        paths[has],
        paths[1 - has]
    ))?;
    Ok(Status::No)
}

/// The file's only set, or else its `winning` or `losing`.
fn read(document: &Document, path: &Path, limits: &Limits) -> Result<(String, StateSet)> {
    let read = document.read_sets(&Source::read(path, limits)?)?;
    read.warnings.iter().for_each(output::note);
    let named = |wanted: &str| read.sets.iter().rfind(|(name, _)| name == wanted);
    let set =
        read.sets.first().filter(|_| read.sets.len() == 1).or_else(|| named("winning")).or_else(|| named("losing"));
    set.cloned().ok_or_else(|| {
        Error::new(format!("{} has several sets, and none is named `winning` or `losing`", path.display()))
    })
}
