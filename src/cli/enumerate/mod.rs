//! `lha-synth enumerate`.

mod read;
mod rows;
mod write;

use std::path::PathBuf;

use self::rows::Rows;
use super::flags::BackendFlag;
use super::supervisor::LimitArgs;
use super::{Result, Status, last_words, output};
use crate::formats::{Limits, Source};
use crate::polyhedra::{Poly, Polyhedron};

/// Convert a polyhedron in cdd's format from inequalities to vertices and rays, or back
#[derive(clap::Args, Debug)]
#[command(mut_arg("max_iterations", |flag| flag.hide(true)))]
pub struct Args {
    /// An H-representation (.ine) or a V-representation (.ext), as cdd and lrs write them
    #[arg(value_name = "FILE")]
    file: PathBuf,
    #[command(flatten)]
    backend: BackendFlag,
    #[command(flatten)]
    limits: LimitArgs,
}

fn on_kernel(dimension: usize, rows: &Rows) -> Rows {
    match rows {
        Rows::Constraints(rows) => Rows::Generators(Poly::from_constraints(dimension, rows).generators().into_owned()),
        Rows::Generators(rows) => Rows::Constraints(Poly::from_generators(dimension, rows).constraints().into_owned()),
    }
}

#[cfg(feature = "ppl")]
fn on_ppl(dimension: usize, rows: &Rows) -> crate::ppl::Result<Rows> {
    // The polyhedra of the public interface would also work out which generators are redundant, in quadratic time.
    type Set = crate::ppl::Direct<crate::ppl::Closed>;
    Ok(match rows {
        Rows::Constraints(rows) => Rows::Generators(Set::from_constraints(dimension, rows)?.minimal_generators()?),
        Rows::Generators(rows) => Rows::Constraints(Set::from_generators(dimension, rows)?.minimal_constraints()?),
    })
}

pub fn run(args: &Args) -> Result<Status> {
    let backend = args.backend.backend()?;
    args.limits.supervise();
    let (dimension, rows) = read::polyhedron(&Source::read(&args.file, &Limits::default())?)?;
    let other = match backend {
        #[cfg(feature = "ppl")]
        crate::Backend::Ppl => on_ppl(dimension, &rows).map_err(super::Error::new)?,
        _ => on_kernel(dimension, &rows),
    };
    last_words::stand_down();
    output::print(write::polyhedron(dimension, other))?;
    Ok(Status::Yes)
}
