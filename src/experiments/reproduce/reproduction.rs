//! All that has been measured.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Plan;
use super::machine::Machine;
use super::measure::Measurement;

/// The paper's experiments, measured one case at a time.
///
/// A case is a game, an algorithm and a back end. Its region is compared with other algorithms' before its time is kept.
///
/// ```no_run
/// use lha_synth::limits::Budget;
/// use lha_synth::experiments::{Plan, Reproduction};
///
/// let mut experiments = Reproduction::new(Plan::quick());
/// while experiments.measure_next(&Budget::default())? {}
/// for (name, contents) in experiments.files() {
///     std::fs::write(name, contents)?;
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Reproduction {
    pub(super) plan: Plan,
    pub(super) journal: Journal,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Journal {
    pub(super) format_version: u32,
    pub(super) machine: Machine,
    /// By the name of the case.
    pub(super) measurements: BTreeMap<String, Measurement>,
}
