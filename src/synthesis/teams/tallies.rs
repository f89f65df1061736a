//! How the location of an arbiter follows from those of its clients.

use std::collections::{BTreeMap, VecDeque};

use lha_model::teams::Tally;
use nnc_polyhedra::{GeneratorKind, LinearExpr, Poly, Polyhedron, Variable};
use num_traits::Zero;

use super::structure::Structure;
use crate::model::{Member, Step};

/// For each location of a component, the sum of the changes on a shortest way there.
fn levels(member: &Member, start: u32, change: impl Fn(&Step) -> i64) -> Vec<i64> {
    let mut levels = vec![None; member.modes.len()];
    let mut waiting = VecDeque::from([(start as usize, 0)]);
    while let Some((mode, level)) = waiting.pop_front() {
        if levels[mode].is_none() {
            levels[mode] = Some(level);
            waiting.extend(member.modes[mode].steps().map(|step| (step.target as usize, level + change(step))));
        }
    }
    levels.into_iter().map(Option::unwrap_or_default).collect()
}

/// A guess at how much an arbiter has to give, and at how much each client has of that in each of its locations.
pub(super) fn loads(structure: &Structure<'_>, arbiter: usize) -> (i64, BTreeMap<usize, Vec<i64>>) {
    let members = &structure.wiring.members;
    let given = levels(&members[arbiter], structure.start[arbiter], |_| 1);
    let mut changes = BTreeMap::new();
    for (mode, before) in members[arbiter].modes.iter().zip(&given) {
        changes.extend(mode.steps().filter_map(|step| Some((step.label?, given[step.target as usize] - before))));
    }
    let change = |step: &Step| step.label.and_then(|label| changes.get(&label)).copied().unwrap_or(0);
    let of_client = |client: usize| (client, levels(&members[client], structure.start[client], change));
    (given.into_iter().max().unwrap_or(0), structure.clients(arbiter).into_iter().map(of_client).collect())
}

/// A basis of the tallies of an arbiter and its clients.
pub(super) fn tallies(structure: &Structure<'_>, arbiter: usize) -> Vec<Tally> {
    let (mut places, mut equations) = (Vec::new(), Vec::new());
    let mut totals: BTreeMap<u32, LinearExpr> = BTreeMap::new();
    for member in structure.clients(arbiter).into_iter().chain([arbiter]) {
        let (modes, first) = (&structure.wiring.members[member].modes, places.len());
        let weight = |mode: u32| Variable(first + mode as usize);
        places.extend((0..modes.len() as u32).map(|mode| (member, mode)));
        equations.push(weight(structure.start[member]).equals(0));
        let mut changes: BTreeMap<u32, LinearExpr> = BTreeMap::new();
        for (mode, source) in modes.iter().zip(0..) {
            for step in mode.steps() {
                let change = weight(step.target) - weight(source);
                let usual = step.label.map(|label| changes.entry(label).or_insert(change.clone()).clone());
                equations.push(change.equals(usual.unwrap_or_default()));
            }
        }
        for (label, change) in changes {
            let total = totals.entry(label).or_default();
            *total = change + &*total;
        }
    }
    equations.extend(totals.into_values().map(|total| total.equals(0)));
    let solutions = Poly::from_constraints(places.len(), &equations);
    let generators = solutions.generators();
    let lines = generators.iter().filter(|it| it.kind() == GeneratorKind::Line).map(|line| {
        let weights = places.iter().zip(line.coordinates(places.len())).filter(|(_, weight)| !weight.is_zero());
        weights.map(|(&(member, mode), weight)| (member, mode, weight)).collect()
    });
    lines.collect()
}
