//! `--threshold`.

use std::io::IsTerminal;

use lha_synth::Problem;
use lha_synth::analysis::Threshold;
use lha_synth::formats::parse_number;
use lha_synth::polyhedra::BigRational;

use super::timing::positive;
use crate::cli::progress;
use crate::cli::unfinished::{Asked, Known};

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Thresholds")]
pub struct ThresholdArgs {
    /// Find where between two values of a constant the verdict changes; the results are for the winning side
    #[arg(long, value_name = "NAME=LOW:HIGH", value_parser = range, conflicts_with = "checkpoint")]
    threshold: Option<Range>,
    /// End that search at two values this close [default: a thousandth of their size]
    #[arg(long, value_name = "E", value_parser = positive, allow_hyphen_values = true, requires = "threshold")]
    tolerance: Option<BigRational>,
}

#[derive(Clone, Debug)]
struct Range {
    constant: String,
    low: BigRational,
    high: BigRational,
}

fn range(text: &str) -> std::result::Result<Range, String> {
    let parts = text.split_once('=').and_then(|(constant, ends)| Some((constant, ends.split_once(':')?)));
    let (constant, (low, high)) = parts.ok_or("expected a constant and two values, as in fast=1:10")?;
    let number = |text| parse_number(text).map_err(|error| error.to_string());
    Ok(Range { constant: constant.trim().to_owned(), low: number(low)?, high: number(high)? })
}

impl ThresholdArgs {
    pub fn is_given(&self) -> bool {
        self.threshold.is_some()
    }

    pub fn apply(&self, problem: Problem) -> Problem {
        let Some(Range { constant, low, high }) = &self.threshold else { return problem };
        let problem = problem.threshold(constant, low, high);
        self.tolerance.iter().fold(problem, Problem::tolerance)
    }
}

/// Shows each verdict as it comes, and keeps what the search has proved in case it is cut short.
pub fn watch(so_far: &Threshold, asked: &Asked) {
    if let Some(trial) = so_far.trials().last().filter(|_| std::io::stderr().is_terminal()) {
        progress::print_above(&format!("{} = {}: {}", so_far.constant(), trial.value, trial.verdict.name()));
    }
    Known::during_search(so_far).tell_if_stopped(asked);
}
