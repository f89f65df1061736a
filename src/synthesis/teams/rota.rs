//! When each group may be busy. A round has equal slots, and those who share a resource have different ones.

use std::collections::BTreeSet;

use nnc_polyhedra::{BigInt, BigRational, Variable};
use num_traits::One;

use super::duties::Duties;
use super::structure::Structure;
use crate::model::Formula;
use crate::synthesis::waits::waits;

/// The lengths of a slot to try, in quarters of the longest wait of a guard.
const QUARTERS: [i64; 7] = [8, 5, 16, 32, 64, 2, 256];

#[derive(Clone)]
pub(super) struct Rota {
    /// For each slot, the groups that may be busy in it.
    pub slots: Vec<BTreeSet<usize>>,
    /// That of one slot. With none, the first lasts for ever.
    pub length: Option<BigRational>,
}

impl Rota {
    pub fn variants(structure: &Structure<'_>, duties: &Duties) -> Vec<Self> {
        let slots = slots(duties);
        let wiring = structure.wiring;
        let steps =
            wiring.members.iter().flat_map(|it| &it.modes).flat_map(|it| it.steps().map(move |step| (it, step)));
        let all_waits = steps.flat_map(|(mode, step)| waits(&wiring.formulas[step.guard], &wiring.flows[mode.flow]));
        let longest = all_waits.max().unwrap_or_else(BigRational::one);
        let lengths =
            QUARTERS.iter().filter(|_| slots.len() > 1).map(|&it| Some(&longest * BigInt::from(it) / BigInt::from(4)));
        [None].into_iter().chain(lengths).map(|length| Self { slots: slots.clone(), length }).collect()
    }

    /// Says of the time within a round that a group may be busy.
    pub fn allows(&self, group: usize, clock: Variable) -> Formula {
        let is_in: Vec<bool> = self.slots.iter().map(|slot| slot.contains(&group)).collect();
        let Some(length) = self.length.as_ref().filter(|_| is_in.contains(&false)) else { return is_in[0].into() };
        let slots: Vec<usize> = (0..is_in.len()).filter(|&slot| is_in[slot]).collect();
        let start = |slot: usize| length * BigInt::from(slot);
        let runs = slots.chunk_by(|a, b| a + 1 == *b);
        Formula::any(
            runs.map(|run| Formula::from(clock.at_least(start(run[0]))) & clock.less_than(start(run[0] + run.len()))),
        )
    }
}

/// Each group takes the first slot that has room for it, and then any other that still has.
fn slots(duties: &Duties) -> Vec<BTreeSet<usize>> {
    let has_room = |slot: &BTreeSet<usize>, group: usize| {
        let busy = slot.iter().copied().chain([group]).collect();
        duties.resources.iter().all(|resource| resource.suffices_for(&busy))
    };
    let mut slots = vec![BTreeSet::new()];
    for &group in duties.of_groups.keys().filter(|&&group| has_room(&BTreeSet::new(), group)) {
        match slots.iter_mut().find(|slot| has_room(slot, group)) {
            Some(slot) => _ = slot.insert(group),
            None => slots.push(BTreeSet::from([group])),
        }
    }
    for slot in &mut slots {
        for &group in duties.of_groups.keys() {
            if has_room(slot, group) {
                slot.insert(group);
            }
        }
    }
    slots
}
