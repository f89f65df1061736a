//! `lha-synth compare`.

use std::path::{Path, PathBuf};
use std::slice;

use lha_synth::formats::{Document, Limits, Source};
use lha_synth::geometry::Plant;
use lha_synth::model::{Automaton, StateSet};
use lha_synth::polyhedra::Polyhedron;

use super::backend::{BackendArg, on_backend};
use super::input::Overrides;
use super::{Error, Result, Status, output};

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
    backend: BackendArg,
    #[command(flatten)]
    overrides: Overrides,
}

pub fn run(args: &Args) -> Result<Status> {
    let (document, limits) = (args.overrides.load(slice::from_ref(&args.game))?, args.overrides.limits());
    let ((name, first), (other_name, mut second)) =
        (read(&document, &args.a, &limits)?, read(&document, &args.b, &limits)?);
    if matches!([&name[..], &other_name], ["winning", "losing"] | ["losing", "winning"]) {
        second = second.complement();
    }
    let name = if name == "winning" || name == "losing" { &name } else { "in the set" };
    on_backend!(args.backend.backend, P => compare::<P>(document.automaton()?, name, [(&args.a, &first), (&args.b, &second)]))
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

fn compare<P: Polyhedron>(automaton: &Automaton, name: &str, files: [(&Path, &StateSet); 2]) -> Result<Status> {
    let plant = Plant::<P>::new(automaton);
    let [a, b] = files.map(|(path, set)| (path.display(), plant.states(set)));
    for ((has, own), (lacks, other)) in [(&a, &b), (&b, &a)] {
        if let Some(state) = own.state_outside(other) {
            output::print(format!(
                "different: this state is {name} by {has} but not by {lacks}\n  {}\n",
                state.display(automaton)
            ))?;
            return Ok(Status::No);
        }
    }
    output::print("equal\n")?;
    Ok(Status::Yes)
}
