//! An estimate of the moves that a network needs to get to an unsafe location, whatever its guards say.
//!
//! Each component that must get somewhere adds its own distance. That is measured beside each of its partners in turn,
//! and the longest counts: so the estimate knows that a process must wait for a lock, or has missed its turn.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use rustc_hash::FxHashMap;

use crate::model::{Logic, Step, Wiring};

/// No unsafe location can be reached. Unlike any other estimate, this one is certain.
pub(super) const NEVER: u32 = u32::MAX;

/// A component is paired with at most this many partners, and a pair has at most this many locations.
const MOST_PARTNERS: usize = 8;
const MOST_PAIRS: usize = 4096;

/// Where the components must be.
enum Place {
    In { member: usize, locations: BTreeSet<u32> },
    All(Vec<Place>),
    Any(Vec<Place>),
}

impl Place {
    /// The locations in which a formula may hold. Only locations are negated in it.
    fn of(logic: &Logic, wiring: &Wiring) -> Self {
        let is_conjunction = match logic {
            Logic::Values(formula) if formula.as_truth() == Some(false) => return Self::Any(Vec::new()),
            Logic::Values(_) => return Self::All(Vec::new()),
            &Logic::At { component, location } => return Self::In { member: component, locations: [location].into() },
            Logic::Not(place) => {
                let &Logic::At { component, location } = &**place else { return Self::All(Vec::new()) };
                let others = (0..wiring.members[component].modes.len() as u32).filter(|&other| other != location);
                return Self::In { member: component, locations: others.collect() };
            }
            Logic::And(_) => true,
            Logic::Or(_) => false,
        };
        let mut by_member: BTreeMap<usize, BTreeSet<u32>> = BTreeMap::new();
        let mut parts = Vec::new();
        for operand in logic.operands() {
            match Self::of(operand, wiring) {
                Self::In { member, locations } => match by_member.get_mut(&member) {
                    Some(known) if is_conjunction => known.retain(|location| locations.contains(location)),
                    Some(known) => known.extend(locations),
                    None => _ = by_member.insert(member, locations),
                },
                Self::All(none) if none.is_empty() && is_conjunction => {}
                compound => parts.push(compound),
            }
        }
        parts.extend(by_member.into_iter().map(|(member, locations)| Self::In { member, locations }));
        match parts.len() {
            1 => parts.swap_remove(0),
            _ if is_conjunction => Self::All(parts),
            _ => Self::Any(parts),
        }
    }
}

/// The distances of one member from some of its locations, beside a partner.
struct Table {
    partner: usize,
    /// By the member's location, and then by the partner's.
    distances: Vec<Vec<u32>>,
}

struct Target {
    member: usize,
    alone: Vec<u32>,
    beside: Vec<Table>,
}

impl Target {
    fn distance(&self, tuple: &[u32]) -> u32 {
        let own = tuple[self.member] as usize;
        let beside = self.beside.iter().map(|table| table.distances[own][tuple[table.partner] as usize]);
        beside.fold(self.alone[own], u32::max)
    }
}

enum Estimate {
    Target(usize),
    Sum(Vec<Estimate>),
    Least(Vec<Estimate>),
}

impl Estimate {
    fn given(&self, distances: &[u32]) -> u32 {
        match self {
            Self::Target(number) => distances[*number],
            Self::Sum(parts) => parts.iter().map(|part| part.given(distances)).fold(0, u32::saturating_add),
            Self::Least(parts) => parts.iter().map(|part| part.given(distances)).min().unwrap_or(NEVER),
        }
    }
}

pub(super) struct Distance {
    targets: Vec<Target>,
    estimate: Estimate,
    /// What one estimate costs.
    pub(super) cost: u64,
}

impl Distance {
    pub(super) fn new(wiring: &Wiring, unsafe_states: &Logic) -> Self {
        let mut distance = Self { targets: Vec::new(), estimate: Estimate::Sum(Vec::new()), cost: 0 };
        let place = Place::of(&unsafe_states.without_negations(), wiring);
        distance.estimate = distance.compile(place, wiring, &mut FxHashMap::default());
        distance.cost = distance.cost / 8 + distance.targets.len() as u64 / 2;
        distance
    }

    fn compile(
        &mut self,
        place: Place,
        wiring: &Wiring,
        known: &mut FxHashMap<(usize, BTreeSet<u32>), usize>,
    ) -> Estimate {
        self.cost += 1;
        let mut each = |parts: Vec<Place>| parts.into_iter().map(|part| self.compile(part, wiring, known)).collect();
        match place {
            Place::All(parts) => Estimate::Sum(each(parts)),
            Place::Any(parts) => Estimate::Least(each(parts)),
            Place::In { member, locations } => {
                Estimate::Target(*known.entry((member, locations)).or_insert_with_key(|key| {
                    self.targets.push(target(wiring, member, &key.1));
                    self.targets.len() - 1
                }))
            }
        }
    }

    /// It is zero exactly where the locations may be unsafe.
    pub(super) fn from(&self, tuple: &[u32]) -> u32 {
        let distances: Vec<u32> = self.targets.iter().map(|target| target.distance(tuple)).collect();
        self.estimate.given(&distances)
    }

    /// The estimate that knows no partners. The other one counts a wait for each component that shares it, and so can
    /// make a hill of a move that all must let pass.
    pub(super) fn plain(&self, tuple: &[u32]) -> u32 {
        let distances: Vec<u32> =
            self.targets.iter().map(|target| target.alone[tuple[target.member] as usize]).collect();
        self.estimate.given(&distances)
    }
}

fn target(wiring: &Wiring, member: usize, locations: &BTreeSet<u32>) -> Target {
    let modes = &wiring.members[member].modes;
    let edges = modes
        .iter()
        .enumerate()
        .flat_map(|(source, mode)| mode.steps().map(move |step| (source, step.target as usize)));
    let alone = distances_to(modes.len(), edges, locations.iter().map(|&location| location as usize));
    let shared = wiring.participants.iter().filter(|members| members.contains(&member));
    let partners: BTreeSet<usize> = shared.flatten().copied().filter(|&partner| partner != member).collect();
    let is_small = |partner: &usize| modes.len() * wiring.members[*partner].modes.len() <= MOST_PAIRS;
    let tables = partners
        .into_iter()
        .filter(is_small)
        .take(MOST_PARTNERS)
        .map(|partner| table(wiring, member, locations, partner));
    Target { member, alone, beside: tables.collect() }
}

fn table(wiring: &Wiring, member: usize, locations: &BTreeSet<u32>, partner: usize) -> Table {
    let (own, theirs) = (&wiring.members[member].modes, &wiring.members[partner].modes);
    let pair = |own_at: usize, their_at: usize| own_at * theirs.len() + their_at;
    let involves = |step: &Step, other: usize| {
        step.label.is_some_and(|label| wiring.participants[label as usize].contains(&other))
    };
    let mut edges = Vec::new();
    for (their_at, their_mode) in theirs.iter().enumerate() {
        let (joint, apart): (Vec<&Step>, Vec<&Step>) = their_mode.steps().partition(|step| involves(step, member));
        let apart: BTreeSet<usize> = apart.iter().map(|step| step.target as usize).collect();
        for (own_at, own_mode) in own.iter().enumerate() {
            let source = pair(own_at, their_at);
            edges.extend(apart.iter().map(|&target| (source, pair(own_at, target))));
            for step in own_mode.steps() {
                if involves(step, partner) {
                    let answers = joint.iter().filter(|answer| answer.label == step.label);
                    edges.extend(answers.map(|answer| (source, pair(step.target as usize, answer.target as usize))));
                } else {
                    edges.push((source, pair(step.target as usize, their_at)));
                }
            }
        }
    }
    let goals =
        locations.iter().flat_map(|&own_at| (0..theirs.len()).map(move |their_at| pair(own_at as usize, their_at)));
    let distances = distances_to(own.len() * theirs.len(), edges.into_iter(), goals);
    Table { partner, distances: distances.chunks(theirs.len()).map(<[u32]>::to_vec).collect() }
}

/// For each node of a graph, the fewest edges that lead from it to a goal.
fn distances_to(
    nodes: usize,
    edges: impl Iterator<Item = (usize, usize)>,
    goals: impl Iterator<Item = usize>,
) -> Vec<u32> {
    let mut sources = vec![Vec::new(); nodes];
    edges.for_each(|(source, target)| sources[target].push(source));
    let mut distances = vec![NEVER; nodes];
    let mut queue: VecDeque<usize> = goals.inspect(|&goal| distances[goal] = 0).collect();
    while let Some(node) = queue.pop_front() {
        for &source in &sources[node] {
            if distances[source] == NEVER {
                distances[source] = distances[node] + 1;
                queue.push_back(source);
            }
        }
    }
    distances
}
