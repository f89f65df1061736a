//! `--cells`, and what is said of the cells that a result was found on.

use std::time::Duration;

use lha_synth::{Cells, Problem};

use super::hints;
use super::output::{self, count};

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Real plants")]
pub struct CellsArg {
    /// Accept affine flows, and bound their rates on cells: equal bands of some variables, or as fine as a verdict needs
    #[arg(long, value_name = "auto|x=LOW:HIGH:COUNT,…")]
    cells: Option<String>,
}

impl CellsArg {
    pub fn is_given(&self) -> bool {
        self.cells.is_some()
    }

    pub fn apply(&self, problem: Problem) -> Problem {
        self.cells.iter().fold(problem, Problem::cells)
    }

    /// Has a long run say why it may not end by itself.
    pub fn hint_if_long(&self) {
        const PATIENCE: Duration = Duration::from_secs(10);
        if self.is_auto() {
            let text =
                "if the plant really loses, finer cells may never decide; Ctrl-C or `--timeout` shows what is known";
            hints::after(PATIENCE, text);
        }
    }

    fn is_auto(&self) -> bool {
        self.cells.as_deref().map(str::trim) == Some("auto")
    }

    /// Says what to try next, if the cells lose a state that the plant may win.
    pub fn advise(&self, cells: &Cells) {
        let advice = match (cells.is_loss_likely, self.is_auto()) {
            (true, _) => "the losing plays follow the plant closely, so the loss is probably real",
            (false, true) => "the cells were still too coarse when the run ended",
            (false, false) => "finer cells may decide, and `--cells auto` looks for them",
        };
        output::note(format_args!("help: {advice}"));
    }
}

pub fn summary(cells: &Cells) -> String {
    match cells.attempts {
        1 => cells.count.to_string(),
        attempts => format!("{}, after {}", cells.count, count(attempts, "attempt")),
    }
}
