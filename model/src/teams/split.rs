//! How a network is divided. Nothing here is trusted.

use nnc_polyhedra::BigRational;

use crate::model::Logic;

/// Components, labels and variables go by their numbers in the network. A component in no team is an *arbiter*: it
/// has no variables, and only allows or forbids labels.
#[derive(Clone, Debug)]
pub struct Split {
    pub teams: Vec<Team>,
    /// The length of the round, if the teams take turns. The time within it is the variable after the network's last.
    pub round: Option<BigRational>,
    pub tallies: Vec<Tally>,
}

#[derive(Clone, Debug)]
pub struct Team {
    /// In increasing order. Several teams may have the same component.
    pub members: Vec<usize>,
    /// The labels that it may give.
    pub commands: Vec<usize>,
    /// The states of its members that it keeps to.
    pub promise: Logic,
    pub assumptions: Vec<Assumption>,
    /// The times in a round at which it may give a command. With none listed, it always may.
    pub moments: Vec<BigRational>,
}

/// Bounds on a variable of others that a team's flows read.
#[derive(Clone, Debug)]
pub struct Assumption {
    pub variable: usize,
    pub low: BigRational,
    pub high: BigRational,
    /// Whether they follow from the invariants. If not, the promises must keep the variable strictly within them.
    pub is_invariant: bool,
}

/// Weights of locations, each after its component. Those of the locations that the play is in always add up to 0.
pub type Tally = Vec<(usize, u32, BigRational)>;
