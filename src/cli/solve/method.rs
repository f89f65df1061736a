//! The flags that say how a game is solved.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use lha_synth::Problem;
use lha_synth::synthesis::Algorithm;

use crate::cli::Result;
use crate::cli::backend::BackendArg;

#[derive(clap::Args, Debug)]
pub struct MethodArgs {
    #[command(flatten)]
    backend: BackendArg,
    /// The worklist is the fastest; the others are the paper's
    #[arg(long, default_value = "worklist", value_parser = algorithms())]
    algorithm: Algorithm,
    /// Use at most this many threads; PPL uses one [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    threads: Option<u16>,
    /// Decide the verdict without the complete region, which often works where that is huge or endless
    #[arg(long)]
    pub from_initial: bool,
}

fn algorithms() -> impl TypedValueParser<Value = Algorithm> {
    let named =
        |name: String| Algorithm::ALL.iter().copied().find(|algorithm| algorithm.name() == name).unwrap_or_default();
    PossibleValuesParser::new(Algorithm::ALL.iter().map(|algorithm| algorithm.name())).map(named)
}

impl MethodArgs {
    pub fn apply(&self, problem: Problem) -> Result<Problem> {
        let problem = problem.backend(self.backend.choose()?).algorithm(self.algorithm).from_initial(self.from_initial);
        Ok(match self.threads {
            Some(threads) => problem.threads(threads.into()),
            None => problem,
        })
    }
}
