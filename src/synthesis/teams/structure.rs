//! Which components of a network cannot be parted, and which of those steer which.

use std::collections::BTreeSet;

use lha_model::teams::Footprint;

use crate::model::{Logic, NetworkGame, Wiring, for_each_start};

/// Deeper parts of the unsafe set are not made into promises, which files have to hold.
const MOST_DEPTH: usize = 24;

/// Components that share variables or labels.
#[derive(Default)]
pub(super) struct Unit {
    pub members: Vec<usize>,
    pub commands: Vec<usize>,
    /// The other units whose variables its flows or guards read.
    pub reads: BTreeSet<usize>,
}

pub(super) struct Structure<'a> {
    pub game: &'a NetworkGame,
    pub wiring: &'a Wiring,
    pub footprints: Vec<Footprint>,
    pub units: Vec<Unit>,
    /// For each component. An arbiter has none.
    pub unit_of_member: Vec<Option<usize>>,
    pub unit_of_variable: Vec<Option<usize>>,
    /// The parts of the unsafe set.
    pub hazards: Vec<Logic>,
    /// An initial location of each component.
    pub start: Vec<u32>,
}

/// Which units with commands are put in one group.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Grouping {
    /// All that bear on each other in any way, so that nothing is lost.
    Coupled,
    /// Those that steer the same unit.
    Steering,
    /// None, and a unit that several steer goes to the first that has none yet.
    First,
    /// The same with the last.
    Last,
}

impl Grouping {
    pub const ALL: [Self; 4] = [Self::Coupled, Self::Steering, Self::First, Self::Last];
}

/// For each of so many items, the least that the links connect it to.
fn leaders(count: usize, links: impl IntoIterator<Item = impl IntoIterator<Item = usize>>) -> Vec<usize> {
    let mut leaders: Vec<usize> = (0..count).collect();
    for link in links {
        let joined: BTreeSet<usize> = link.into_iter().map(|item| leaders[item]).collect();
        if let Some(&least) = joined.first().filter(|_| joined.len() > 1) {
            leaders.iter_mut().filter(|leader| joined.contains(leader)).for_each(|leader| *leader = least);
        }
    }
    leaders
}

impl<'a> Structure<'a> {
    /// `None` if it cannot be divided.
    pub fn new(game: &'a NetworkGame) -> Option<Self> {
        let (problem, wiring) = (&game.problem, &*game.problem.wiring);
        let footprints = Footprint::of_each(wiring);
        let tied_by = Footprint::tied_by(&footprints, wiring.dimension());
        let leaders_without = |left_out: &[bool]| {
            let links = tied_by.iter().chain(&wiring.participants);
            leaders(left_out.len(), links.map(|link| link.iter().copied().filter(|&it| !left_out[it])))
        };
        let watched = problem.unsafe_states.components();
        let may_arbitrate = |member: usize| footprints[member].is_only_a_graph && !watched.contains(&member);
        let candidates: Vec<bool> = (0..footprints.len()).map(may_arbitrate).collect();
        let apart = leaders_without(&candidates);
        let has_clients = |member: usize| {
            let partners = wiring.participants.iter().filter(|all| all.contains(&member)).flatten();
            partners.filter(|&&it| !candidates[it]).map(|&it| apart[it]).collect::<BTreeSet<_>>().len() > 1
        };
        let is_arbiter: Vec<bool> = (0..footprints.len()).map(|it| candidates[it] && has_clients(it)).collect();

        let (mut units, mut unit_of_member) = (Vec::<Unit>::new(), vec![None; footprints.len()]);
        for (member, leader) in leaders_without(&is_arbiter).into_iter().enumerate().filter(|it| !is_arbiter[it.0]) {
            let unit = unit_of_member[leader].unwrap_or(units.len());
            units.resize_with(units.len().max(unit + 1), Unit::default);
            units[unit].members.push(member);
            unit_of_member[member] = Some(unit);
        }
        for &label in &game.controllable {
            let unit = wiring.participants[label].iter().find_map(|&member| unit_of_member[member]);
            unit.into_iter().for_each(|unit| units[unit].commands.push(label));
        }
        let unit_of_variable: Vec<_> = tied_by.iter().map(|members| unit_of_member[*members.first()?]).collect();
        for (number, unit) in units.iter_mut().enumerate() {
            let read = unit.members.iter().flat_map(|&it| footprints[it].in_flows.union(&footprints[it].in_guards));
            unit.reads = read.filter_map(|&variable| unit_of_variable[variable]).filter(|&it| it != number).collect();
        }
        let hazards = problem.unsafe_states.without_negations().disjuncts();
        let is_divisible = units.len() > 1 && hazards.iter().all(|hazard| hazard.depth() <= MOST_DEPTH);
        let start = is_divisible.then(|| first_start(game)).flatten()?;
        Some(Self { game, wiring, footprints, units, unit_of_member, unit_of_variable, hazards, start })
    }

    /// The units that a formula speaks of.
    pub fn units_in(&self, logic: &Logic) -> BTreeSet<usize> {
        let of_members = logic.components().into_iter().filter_map(|member| self.unit_of_member[member]);
        of_members.chain(logic.variables().into_iter().filter_map(|it| *self.unit_of_variable.get(it)?)).collect()
    }

    pub fn arbiters(&self) -> impl Iterator<Item = usize> {
        (0..self.unit_of_member.len()).filter(|&member| self.unit_of_member[member].is_none())
    }

    /// The components in units that share a label with an arbiter.
    pub fn clients(&self, arbiter: usize) -> BTreeSet<usize> {
        let partners = self.wiring.participants.iter().filter(|all| all.contains(&arbiter)).flatten();
        partners.copied().filter(|&member| self.unit_of_member[member].is_some()).collect()
    }

    /// For each unit, its group, which goes by one of its units. A unit that no command bears on has none.
    pub fn groups(&self, grouping: Grouping) -> Vec<Option<usize>> {
        let count = self.units.len();
        let steering: Vec<BTreeSet<usize>> = (0..count).map(|unit| self.steering(unit)).collect();
        let behind = |units: BTreeSet<usize>| units.iter().flat_map(|&it| &steering[it]).copied().collect();
        let mut links: Vec<BTreeSet<usize>> = Vec::new();
        if matches!(grouping, Grouping::Coupled | Grouping::Steering) {
            links.extend(steering.iter().cloned());
        }
        if grouping == Grouping::Coupled {
            let served = |arbiter| self.clients(arbiter).iter().filter_map(|&it| self.unit_of_member[it]).collect();
            let reading = (0..count).map(|unit| self.units[unit].reads.iter().copied().chain([unit]).collect());
            let together = self.hazards.iter().map(|hazard| self.units_in(hazard));
            links.extend(together.chain(reading).chain(self.arbiters().map(served)).map(behind));
        }
        let leaders = leaders(count, links);
        let mut is_loaded = vec![false; count];
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by_key(|&unit| if grouping == Grouping::Last { count - unit } else { unit });
        let mut groups = vec![None; count];
        for &unit in &order {
            let options = order.iter().copied().filter(|it| steering[unit].contains(it));
            let chosen = options.min_by_key(|&it| is_loaded[it]);
            chosen.into_iter().for_each(|it| is_loaded[it] |= it != unit);
            groups[unit] = chosen.map(|it| leaders[it]);
        }
        groups
    }

    /// The unit itself if it has commands, and else the nearest such that it reads.
    fn steering(&self, unit: usize) -> BTreeSet<usize> {
        let (mut seen, mut frontier) = (BTreeSet::from([unit]), BTreeSet::from([unit]));
        loop {
            let active: BTreeSet<usize> =
                frontier.iter().copied().filter(|&it| !self.units[it].commands.is_empty()).collect();
            if !active.is_empty() || frontier.is_empty() {
                return active;
            }
            frontier =
                frontier.iter().flat_map(|&it| &self.units[it].reads).copied().filter(|&it| seen.insert(it)).collect();
        }
    }
}

fn first_start(game: &NetworkGame) -> Option<Vec<u32>> {
    let (problem, mut first) = (&game.problem, None);
    let visited = for_each_start(&problem.wiring, problem.initial.as_ref(), problem.bounds, |tuple, _| {
        first.get_or_insert_with(|| tuple.to_vec());
        Ok(())
    });
    visited.ok().and(first)
}
