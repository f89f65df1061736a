//! How the work is shared between the product, with its flat methods, and the scouts.

use std::collections::BTreeSet;

use nnc_polyhedra::Relation;

use crate::model::Wiring;

/// The work that the product gets before any scout. Most models are decided within it.
const HEAD_START: u64 = 200_000;
/// The work that each scout then gets at once, which is enough for a short path or a small abstraction.
const FIRST_ROUND: u64 = 300_000;
/// Once building the product has taken this much work, the scouts get as much as it does.
pub(super) const LARGE_PRODUCT: u64 = 10_000_000;
/// With this many variables that have a range of rates, polyhedra are slow and scouts are likelier to decide.
const MANY_RANGES: usize = 8;

pub(super) struct Shares {
    /// The variables that have a range of rates somewhere.
    ranges: usize,
}

impl Shares {
    pub(super) fn new(wiring: &Wiring) -> Self {
        let flows = wiring.members.iter().flat_map(|member| &member.modes).map(|mode| &wiring.flows[mode.flow]);
        let bounds = flows.flat_map(|flow| flow.iter()).filter(|rate| rate.relation() != Relation::Equal);
        Self { ranges: bounds.flat_map(|rate| rate.variables()).collect::<BTreeSet<usize>>().len() }
    }

    /// What letting time pass once may cost: each range of rates doubles the vertices of a set.
    pub(super) fn cost_of_a_flow(&self) -> u64 {
        const COST_OF_A_VERTEX: u64 = 4096;
        const MOST_DOUBLINGS: usize = 17;
        COST_OF_A_VERTEX << self.ranges.min(MOST_DOUBLINGS)
    }

    /// The work that is due to each scout, once the product has had this much.
    pub(super) fn due(&self, work: u64) -> u64 {
        let parts_for_the_product = if self.ranges < MANY_RANGES { 12 } else { 2 };
        work.checked_sub(HEAD_START).map_or(0, |beyond| FIRST_ROUND + beyond / parts_for_the_product)
    }
}
