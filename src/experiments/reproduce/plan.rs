//! Which runs the experiments consist of.

use std::fmt;
use std::time::Duration;

use crate::experiments::families::{self, Obstacles, Speeds};
use crate::formats::{self, LoadOptions, Source};
use crate::model::Game;
use crate::synthesis::Algorithm;

/// The paper's three algorithms in its order, and then ours.
pub(super) const ALGORITHMS: [Algorithm; 4] = [Algorithm::Basic, Algorithm::Adj, Algorithm::Local, Algorithm::Worklist];
pub(super) const OF_THE_PAPER: [Algorithm; 3] = [Algorithm::Basic, Algorithm::Adj, Algorithm::Local];

pub(super) fn title(algorithm: Algorithm) -> &'static str {
    match algorithm {
        Algorithm::Basic => "Basic",
        Algorithm::Adj => "Adj",
        Algorithm::Local => "Local",
        Algorithm::Worklist => "Worklist",
    }
}

/// The polyhedra on which an experiment runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// PPL, with every boundary check computed in full, however far apart the two pieces are.
    PplUnfiltered,
    /// PPL as the solvers use it: most boundary checks are settled by boxes or by a separating constraint.
    Ppl,
    /// The pure-Rust kernel.
    Rust,
}

impl Backend {
    /// Those that this build has.
    pub const AVAILABLE: &[Self] =
        if cfg!(feature = "ppl") { &[Self::PplUnfiltered, Self::Ppl, Self::Rust] } else { &[Self::Rust] };

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::PplUnfiltered => "ppl-unfiltered",
            Self::Ppl => "ppl",
            Self::Rust => "rust",
        }
    }

    pub(super) fn title(self) -> &'static str {
        match self {
            Self::PplUnfiltered => "PPL, unfiltered",
            Self::Ppl => "PPL",
            Self::Rust => "Rust kernel",
        }
    }
}

/// How much to measure. Start from [`full`](Self::full) or [`quick`](Self::quick) and set fields.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Plan {
    /// The truck is solved with 1 pit, with 2, and so on up to this many.
    pub pits: usize,
    /// Where to run.
    pub backends: Vec<Backend>,
    /// How often each case is run at least. Short ones are run more often.
    pub runs: usize,
    /// The wall time after which one run is given up.
    pub limit: Duration,
}

impl Plan {
    /// Everything that the paper measures.
    pub fn full() -> Self {
        Self { pits: 9, backends: Backend::AVAILABLE.to_vec(), runs: 3, limit: Duration::from_secs(120) }
    }

    /// The same experiments with fewer pits and runs.
    pub fn quick() -> Self {
        Self { pits: 4, runs: 1, limit: Duration::from_secs(20), ..Self::full() }
    }

    pub(super) fn trucks(&self) -> Vec<Instance> {
        (1..=self.pits).map(Instance::Truck).collect()
    }

    pub(super) fn instances(&self) -> Vec<Instance> {
        [vec![Instance::Tanks], self.trucks()].concat()
    }

    pub(super) fn cases(&self) -> Vec<Case> {
        let on = |instance, backend| ALGORITHMS.map(|algorithm| Case { instance, algorithm, backend });
        let all = self.instances().into_iter().flat_map(|game| self.backends.iter().flat_map(move |&b| on(game, b)));
        // The worklist makes no boundary checks.
        all.filter(|case| (case.algorithm, case.backend) != (Algorithm::Worklist, Backend::PplUnfiltered)).collect()
    }
}

/// One of the paper's games.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Instance {
    Tanks,
    /// With this many pits.
    Truck(usize),
}

impl Instance {
    pub fn game(self) -> Game {
        let text = match self {
            Self::Tanks => families::tanks(2).expect("two tanks are a chain"),
            Self::Truck(pits) => families::truck(&Obstacles::Staircase(pits), Speeds::Exact),
        };
        let document = formats::load_sources(&[Source::new(self.to_string(), text)], &LoadOptions::default());
        document.and_then(|document| document.game()).expect("a generated model is a game")
    }
}

impl fmt::Display for Instance {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Tanks => out.write_str("tanks"),
            Self::Truck(pits) => write!(out, "truck-{pits}"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Case {
    pub instance: Instance,
    pub algorithm: Algorithm,
    pub backend: Backend,
}

impl fmt::Display for Case {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} by {} on {}", self.instance, self.algorithm.name(), self.backend.name())
    }
}
