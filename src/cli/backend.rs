//! `--backend`.

use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use lha_synth::Backend;

use super::{Result, hints};

/// How long a run on PPL takes before its user hears of the other back end.
const PATIENCE: Duration = Duration::from_secs(3);

#[derive(clap::Args, Debug)]
pub struct BackendArg {
    /// The polyhedra library [default: $LHA_SYNTH_BACKEND, or else ppl if it is built in]
    #[arg(long, value_parser = backends())]
    backend: Option<Backend>,
}

pub fn backends() -> impl TypedValueParser<Value = Backend> {
    PossibleValuesParser::new([
        PossibleValue::new("ppl").help("The Parma Polyhedra Library"),
        PossibleValue::new("rust").help("The pure-Rust kernel, which is faster and can use threads"),
    ])
    .try_map(|name| name.parse::<Backend>())
}

impl BackendArg {
    pub fn choose(&self) -> Result<Backend> {
        let backend = self.backend.map_or_else(Backend::from_env, Ok)?.available()?;
        if backend == Backend::Ppl {
            hints::after(PATIENCE, "this runs on PPL; `--backend rust` gives the same result, and is much faster");
        }
        Ok(backend)
    }
}
