//! From groups and their duties to teams.

use std::collections::{BTreeMap, BTreeSet};

use lha_model::teams::{Assumption, Split, Team};
use nnc_polyhedra::{BigInt, BigRational, Variable};

use super::duties::{Duties, Duty};
use super::ranges::{least, most};
use super::rota::Rota;
use super::structure::Structure;
use super::tallies::tallies;
use crate::model::{Formula, Logic};
use crate::transform::{CommandsPerTick, Timing};

/// A view is not expected to be solved beyond these.
const MOST_VARIABLES: usize = 8;
const MOST_LOCATIONS: usize = 1024;

/// With more commands than this, they are not tried one by one.
const MOST_SHARED: usize = 8;

/// Bounds that rest on a promise are wider than that by this part of their distance.
const WIDENING: i64 = 64;

/// A team that takes turns at the ticks has about so many in a slot.
const TURNS_IN_A_SLOT: usize = 4;

/// A group's promises, by the units of no group that they speak of.
fn by_neighbours(
    structure: &Structure<'_>,
    duties: &Duties,
    promises: &[Logic],
) -> BTreeMap<BTreeSet<usize>, Vec<Logic>> {
    let mut sorted: BTreeMap<BTreeSet<usize>, Vec<Logic>> = BTreeMap::new();
    for promise in promises {
        let neighbours = structure.units_in(promise).into_iter().filter(|&unit| duties.groups[unit].is_none());
        sorted.entry(neighbours.collect()).or_default().push(promise.clone());
    }
    sorted
}

fn units_of(duties: &Duties, group: usize) -> impl Iterator<Item = usize> + Clone {
    (0..duties.groups.len()).filter(move |&unit| duties.groups[unit] == Some(group))
}

/// A group with many neighbours, as a gate has trains, can make a team with each. Then each must bear whatever another
/// commands, so few commands are left. These are the sets of them to try, after `None` for a single team.
pub(super) fn shared_commands(structure: &Structure<'_>, duties: &Duties) -> Vec<Option<Vec<usize>>> {
    let is_crowded =
        |duty: &Duty| by_neighbours(structure, duties, &duty.promises).keys().filter(|it| !it.is_empty()).count() > 1;
    let crowded = duties.of_groups.iter().filter(|(_, duty)| is_crowded(duty));
    let commands_of = |group: usize| units_of(duties, group).flat_map(|it| &structure.units[it].commands).count();
    let most = crowded.map(|(&group, _)| commands_of(group)).max();
    let Some(count) = most.filter(|&count| count <= MOST_SHARED) else { return vec![None] };
    let singles = (0..count).map(|kept| vec![kept]);
    let all_but_one = (0..=count).map(|dropped| (0..count).filter(|&it| it != dropped).collect());
    [None].into_iter().chain([Vec::new()].into_iter().chain(singles).chain(all_but_one).map(Some)).collect()
}

/// `None` if a team would be too large, or there would be just one. `sharing` has positions among a group's commands.
pub(super) fn teams(
    structure: &Structure<'_>,
    duties: &Duties,
    sharing: Option<&[usize]>,
    rota: &Rota,
    timing: &Timing,
) -> Option<Split> {
    let mut teams = Vec::new();
    let mut groups = Vec::new();
    for (&group, duty) in &duties.of_groups {
        let units = units_of(duties, group);
        let mut commands: Vec<usize> = units.clone().flat_map(|it| &structure.units[it].commands).copied().collect();
        let mut parts: Vec<Vec<Logic>> = by_neighbours(structure, duties, &duty.promises).into_values().collect();
        match sharing.filter(|_| parts.len() > 1) {
            Some(kept) => commands = kept.iter().filter_map(|&at| commands.get(at)).copied().collect(),
            None => parts = vec![duty.promises.clone()],
        }
        for promises in parts {
            teams.push(team(structure, duties, units.clone().collect(), commands.clone(), promises, &duty.quiet)?);
            groups.push(group);
        }
    }
    for (units, promises) in
        by_neighbours(structure, duties, &duties.of_nobody).into_iter().filter(|it| !it.0.is_empty())
    {
        teams.push(team(structure, duties, units, Vec::new(), promises, &[])?);
    }
    for (number, unit) in structure.units.iter().enumerate() {
        if !teams.iter().any(|team| team.members.contains(&unit.members[0])) {
            teams.push(team(structure, duties, BTreeSet::from([number]), Vec::new(), Vec::new(), &[])?);
        }
    }
    let (rota, round) = take_turns(structure, &mut teams, rota, timing);
    for (team, group) in teams.iter_mut().zip(groups) {
        let may_be_busy = rota.allows(group, Variable(structure.wiring.dimension()));
        let quiet = duties.of_groups[&group].quiet.iter().cloned();
        // The two cases exclude each other, so that a slot settles every promise at once.
        let is_quiet = Logic::join(true, quiet.chain([Logic::Values((!&may_be_busy).without_negations())]));
        if !duties.of_groups[&group].quiet.is_empty() {
            let keeps_its_slots = Logic::join(false, [Logic::Values(may_be_busy), is_quiet]);
            team.promise = Logic::join(true, [team.promise.clone(), keeps_its_slots]);
        }
    }
    let promised = Formula::all(teams.iter().map(|team| team.promise.in_any_location()));
    teams.iter_mut().try_for_each(|team| assume(structure, team, &promised))?;
    let tallies = || structure.arbiters().flat_map(|arbiter| tallies(structure, arbiter)).collect();
    (teams.len() > 1).then(|| Split { teams, round, tallies: tallies() })
}

/// The team of some units, with all units of no group that they read or that its promises speak of.
fn team(
    structure: &Structure<'_>,
    duties: &Duties,
    mut units: BTreeSet<usize>,
    commands: Vec<usize>,
    promises: Vec<Logic>,
    quiet: &[Logic],
) -> Option<Team> {
    units.extend(promises.iter().chain(quiet).flat_map(|promise| structure.units_in(promise)));
    let mut pending = Vec::from_iter(units.iter().copied());
    while let Some(unit) = pending.pop() {
        pending
            .extend(structure.units[unit].reads.iter().filter(|&&it| duties.groups[it].is_none() && units.insert(it)));
    }
    let members: BTreeSet<usize> = units.iter().flat_map(|&unit| &structure.units[unit].members).copied().collect();
    let variables: BTreeSet<&usize> = members.iter().flat_map(|&it| &structure.footprints[it].tied).collect();
    let locations = members.iter().map(|&it| structure.wiring.members[it].modes.len()).fold(1, usize::saturating_mul);
    (variables.len() <= MOST_VARIABLES && locations <= MOST_LOCATIONS).then(|| Team {
        members: members.into_iter().collect(),
        commands,
        promise: Logic::join(true, promises),
        assumptions: Vec::new(),
        moments: Vec::new(),
    })
}

/// Bounds each variable of others that a team's flows read, by the invariants or else by the promises.
fn assume(structure: &Structure<'_>, team: &mut Team, promised: &Formula) -> Option<()> {
    let footprints = || team.members.iter().map(|&member| &structure.footprints[member]);
    let is_foreign = |variable: &usize| footprints().all(|it| !it.tied.contains(variable));
    let read: BTreeSet<usize> = footprints().flat_map(|it| &it.in_flows).copied().filter(is_foreign).collect();
    for variable in read {
        let form = Variable(variable).into();
        let range = |known: &Formula| least(&form, known).zip(most(&form, known));
        let assumption = range(&structure.always(&form)).map(|(low, high)| (low, high, true)).or_else(|| {
            let (low, high) = range(promised)?;
            let margin = (&high - &low) / BigInt::from(WIDENING);
            Some((low - &margin, high + margin, false))
        });
        let (low, high, is_invariant) = assumption?;
        team.assumptions.push(Assumption { variable, low, high, is_invariant });
    }
    Some(())
}

/// Gives the teams different ticks where they must have them. Returns the rota with slots that fit those, and the round.
fn take_turns(
    structure: &Structure<'_>,
    teams: &mut [Team],
    rota: &Rota,
    timing: &Timing,
) -> (Rota, Option<BigRational>) {
    let round = |length: &BigRational| length * BigInt::from(rota.slots.len());
    let Some(period) = &timing.period else { return (rota.clone(), rota.length.as_ref().map(round)) };
    let shifts = shifts(structure, teams, timing.commands_per_tick);
    // The first tick of a stride is for starting the next round.
    let shortest = period * BigInt::from(if shifts.len() > 1 { shifts.len() + 1 } else { 1 });
    let in_strides = |length: &BigRational, parts: usize| (length / &shortest / BigInt::from(parts)).ceil() * &shortest;
    if shifts.len() <= 1 {
        let length = rota.length.as_ref().map(|length| in_strides(length, 1));
        return (Rota { length: length.clone(), ..rota.clone() }, length.as_ref().map(round));
    }
    let stride = rota.length.as_ref().map(|length| in_strides(length, TURNS_IN_A_SLOT));
    let length = stride.as_ref().map(|stride| stride * BigInt::from(TURNS_IN_A_SLOT));
    let (stride, strides) = stride.map_or((shortest.clone(), 1), |it| (it, TURNS_IN_A_SLOT * rota.slots.len()));
    for (shift, tick) in shifts.iter().zip(1..) {
        let moments = (0..strides).map(|number| &stride * BigInt::from(number) + period * BigInt::from(tick));
        shift.iter().for_each(|&team| teams[team].moments = moments.clone().collect());
    }
    (Rota { length, ..rota.clone() }, Some(stride * BigInt::from(strides)))
}

/// Sets of teams that can act at one tick.
fn shifts(structure: &Structure<'_>, teams: &[Team], commands: CommandsPerTick) -> Vec<Vec<usize>> {
    let most = if let CommandsPerTick::AtMost(most) = commands { most } else { usize::MAX };
    let moves = |team: usize, other: usize| {
        let mut moved = teams[team].commands.iter().flat_map(|&label| &structure.wiring.participants[label]);
        moved.any(|member| teams[other].members.contains(member))
    };
    let mut shifts: Vec<Vec<usize>> = Vec::new();
    for team in (0..teams.len()).filter(|&team| !teams[team].commands.is_empty()) {
        let fits =
            |shift: &Vec<usize>| shift.len() < most && !shift.iter().any(|&it| moves(team, it) || moves(it, team));
        match shifts.iter_mut().find(|shift| fits(shift)) {
            Some(shift) => shift.push(team),
            None => shifts.push(vec![team]),
        }
    }
    shifts
}
