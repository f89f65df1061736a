//! What is said of the cells that a result was found on.

use std::time::Duration;

use super::hints;
use super::output::{self, count};
use crate::Cells;
use crate::plan::{CellSetting, Settings};

fn refines(settings: &Settings) -> bool {
    !matches!(settings.cells, Some(CellSetting::Grid(_)))
}

/// Has a long run say why it may not end by itself.
pub(super) fn hint_if_long(settings: &Settings) {
    const PATIENCE: Duration = Duration::from_secs(10);
    if refines(settings) {
        let text = "if the plant really loses, finer cells may never decide; Ctrl-C or `--timeout` shows what is known";
        hints::after(PATIENCE, text);
    }
}

/// Says what to try next, if the cells lose a state that the plant may win.
pub(super) fn advise(settings: &Settings, cells: &Cells) {
    let advice = match (cells.is_loss_likely, refines(settings)) {
        (true, _) => "the losing plays follow the plant closely, so the loss is probably real",
        (false, true) => "the cells were still too coarse when the run ended",
        (false, false) => "finer cells may decide, and a run without `--cells` looks for them",
    };
    output::note(format_args!("help: {advice}"));
}

pub fn summary(cells: &Cells) -> String {
    match cells.attempts {
        1 => cells.count.to_string(),
        attempts => format!("{}, after {}", cells.count, count(attempts, "attempt")),
    }
}
