//! The parts of a [witness](super::witness) that are about whether time passes. Numbers are written as fractions.

use serde::{Deserialize, Serialize};

/// Why the commands and the environment's onward jumps cannot come infinitely fast.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Passage {
    /// The jumps that the steps refer to by position, each with the position of its place.
    pub links: Vec<(usize, LinkName)>,
    /// One for each strongly connected set of them that comes up.
    pub steps: Vec<Step>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LinkName {
    /// The position of a controllable edge, or of a foreign one.
    Command(usize),
    /// The rank of an onward piece with a jump.
    Onward(usize),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Step {
    pub links: Vec<usize>,
    pub reduction: Reduction,
}

/// Why only the cycles without some links are left to prove.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
pub enum Reduction {
    /// These never lead from the region into the region.
    Unused(Vec<usize>),
    /// No link raises the gauge beyond the level. The low ones leave it there or below, and the high ones need the
    /// threshold.
    Climb { gauge: Gauge, level: String, threshold: String, low: Vec<usize>, high: Vec<usize> },
    /// No link raises the gauge. These need it at the floor or above, and lower it by at least the fall.
    Descent { gauge: Gauge, floor: String, fall: String, lowering: Vec<usize> },
}

/// A coordinate or its negation, with a bound on its rate.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Gauge {
    pub coordinate: usize,
    pub is_negated: bool,
    pub rate: String,
}

/// How a location drifts.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Slope {
    pub group: usize,
    /// The rates that the environment keeps. With neither these nor `least`, no time passes.
    pub rates: Option<Vec<String>>,
    /// If it keeps none: in a safe state, all rates tighten the bound at least this fast.
    pub least: Option<String>,
}

impl Passage {
    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }
}
