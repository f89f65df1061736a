//! The flags that say which results `solve` gives.

use std::path::PathBuf;

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Results")]
pub struct ResultArgs {
    /// Write the winning region
    #[arg(long, value_name = "FILE")]
    pub(super) winning: Option<PathBuf>,
    /// Write the losing region
    #[arg(long, value_name = "FILE", conflicts_with_all = ["from-initial", "within"])]
    pub(super) losing: Option<PathBuf>,
    /// Write the controller, for `query`, `simulate` and `export`
    #[arg(long, value_name = "FILE")]
    pub(super) controller: Option<PathBuf>,
    /// Write an SMT-LIB proof of the verdict and the region, for `certify`
    #[arg(long, value_name = "FILE")]
    pub(super) certificate: Option<PathBuf>,
    /// Write a self-contained HTML report
    #[arg(long, value_name = "FILE")]
    pub(super) report: Option<PathBuf>,
    /// Print one JSON object instead of the summary
    #[arg(long)]
    pub json: bool,
    /// Leave the regions out of the summary or the JSON
    #[arg(long)]
    pub(super) no_region: bool,
    /// Report the solver's time, which makes the output differ between runs
    #[arg(long)]
    pub(super) time: bool,
}
