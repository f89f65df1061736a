//! How to solve.

use std::sync::Arc;

use nnc_polyhedra::BigRational;

use super::{Autosave, CellTrial, Checkpoint};
use crate::limits::Budget;
use crate::model::StateSet;

/// A way to compute the winning region. All give the same set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// Grows the losing region, working only on new pieces. The fastest.
    #[default]
    Worklist,
    /// The paper's algorithm with adjacency and local entry candidates.
    Local,
    /// The paper's algorithm with adjacency.
    Adj,
    /// The paper's first algorithm.
    Basic,
}

impl Algorithm {
    /// Every algorithm.
    pub const ALL: &[Self] = &[Self::Worklist, Self::Local, Self::Adj, Self::Basic];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Worklist => "worklist",
            Self::Local => "local",
            Self::Adj => "adj",
            Self::Basic => "basic",
        }
    }
}

/// Options for [`solve`](super::solve). Start from the default and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The algorithm.
    pub algorithm: Algorithm,
    /// The most threads to use, by default one for each core. The result does not depend on it.
    pub threads: Option<usize>,
    /// When to give up.
    pub budget: Budget,
    /// Decide the verdict without the complete region. The run stops once an initial state is lost, and a winning
    /// region is enough for the initial states but perhaps not [maximal](super::Outcome::is_maximal).
    pub from_initial: bool,
    /// An operating envelope: the controller must also stay in this set. A win is a win of the whole game, with a region
    /// that is not maximal. A loss [within it](super::Doubt::Envelope) leaves the verdict unknown.
    /// Checkpoints then belong to the game with this envelope, and to no other.
    pub within: Option<StateSet>,
    /// Go on from the losing states of an earlier run on the same game.
    pub resume: Option<Checkpoint>,
    /// Where to hand checkpoints.
    pub autosave: Option<Autosave>,
    /// Keep the reason for each lost piece. Explanations and certificates need them, and otherwise solve again.
    pub keep_reasons: bool,
    /// Fill [`Statistics::sor_calls`](super::Statistics::sor_calls), which takes extra time.
    pub record_sor_calls: bool,
    /// The attempt that this run belongs to, if cells are being refined.
    pub(crate) trial: Option<Arc<CellTrial>>,
    /// Its region is only an upper bound, in which time need not pass.
    pub(crate) wants_only_losses: bool,
    /// The work after which the run gives up with [`Stop::Zeno`](crate::limits::Stop::Zeno).
    pub(crate) most_work: Option<u64>,
    /// The attempts after which refining gives up.
    pub(crate) most_attempts: Option<usize>,
    /// Refining ends with the first win, however small its region.
    pub(crate) stops_at_verdict: bool,
    /// With a goal, a command counts only where there is a first moment to give it. This much of each variable is
    /// given up for that.
    pub(crate) margin: Option<BigRational>,
    /// The deadline is open, and the least is wanted. If there is none, the result is for one that is this far above.
    pub(crate) slack: Option<BigRational>,
    pub(crate) sensing: Sensing,
}

/// What is wanted of a game with sensors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Sensing {
    /// A win from the initial states, if need be for readings that are not rounded.
    #[default]
    Verdict,
    /// Such a win that bears the rounding.
    Rounded,
    /// The same, with a region that is not cut to what can be reached.
    Everywhere,
    /// A region that bears the rounding, whether or not it holds the initial states.
    Regardless,
}

impl Options {
    pub(crate) fn has_checkpoints(&self) -> bool {
        self.resume.is_some() || self.autosave.is_some()
    }

    /// The options for a variant of the game. Checkpoints belong to the game itself.
    pub(crate) fn without_checkpoints(&self) -> Self {
        Self { resume: None, autosave: None, ..self.clone() }
    }
}

pub(crate) fn default_margin() -> BigRational {
    BigRational::new(1.into(), 10.into())
}
