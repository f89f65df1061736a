//! What a split must satisfy that can be read off the network's text.

use std::collections::{BTreeMap, BTreeSet};

use nnc_polyhedra::{BigRational, Variable};
use num_traits::{Signed, Zero};

use super::{Footprint, Split, Tally, Team};
use crate::model::{Formula, Logic, NetworkGame, Wiring, solution};
use crate::transform::{CommandsPerTick, Timing};

/// Which condition fails, as a clause.
type Checked = Result<(), &'static str>;

fn require(holds: bool, failure: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(failure) }
}

/// A split that fits its network.
pub struct Teamwork<'a> {
    pub(super) game: &'a NetworkGame,
    pub(super) split: &'a Split,
    pub(super) footprints: &'a [Footprint],
    /// For each component, the teams that have it.
    pub(super) teams_of: Vec<Vec<usize>>,
    /// For each variable, the components that it ties.
    pub(super) tied_by: Vec<Vec<usize>>,
}

impl<'a> Teamwork<'a> {
    /// `footprints` are those of the network's components.
    ///
    /// # Errors
    /// The condition that fails, as a clause.
    pub fn new(
        game: &'a NetworkGame,
        footprints: &'a [Footprint],
        split: &'a Split,
        timing: &Timing,
    ) -> Result<Self, &'static str> {
        let wiring = &game.problem.wiring;
        require(game.objective.is_safety(), "teams play only safety games")?;
        require(timing.delay.is_none() && timing.dwell.is_none(), "a delay or a dwell time ties all commands")?;
        require(split.round.iter().all(Signed::is_positive), "a round takes no time")?;
        let mut teams_of = vec![Vec::new(); wiring.members.len()];
        for (number, team) in split.teams.iter().enumerate() {
            let is_listed = team.members.is_sorted_by(|a, b| a < b);
            require(
                is_listed && team.members.last().is_some_and(|&it| it < teams_of.len()),
                "a team lists its members wrongly",
            )?;
            team.members.iter().for_each(|&member| teams_of[member].push(number));
        }
        let tied_by = Footprint::tied_by(footprints, wiring.dimension());
        for (member, footprint) in footprints.iter().enumerate() {
            require(!teams_of[member].is_empty() || footprint.is_only_a_graph, "a component is in no team")?;
        }
        let teamwork = Self { game, split, footprints, teams_of, tied_by };
        for team in &split.teams {
            teamwork.check_is_closed(team)?;
            teamwork.check_reads(team)?;
            teamwork.check_promise(&team.promise, team, &teamwork.variables_of(team))?;
        }
        split.tallies.iter().try_for_each(|tally| check_tally(wiring, tally))?;
        teamwork.check_turns(timing)?;
        Ok(teamwork)
    }

    pub(super) fn wiring(&self) -> &'a Wiring {
        &self.game.problem.wiring
    }

    /// The network's name.
    pub fn name(&self) -> &str {
        &self.wiring().name
    }

    /// The variables of a team's view.
    pub(super) fn variables_of(&self, team: &Team) -> BTreeSet<usize> {
        team.members.iter().flat_map(|&member| &self.footprints[member].tied).copied().collect()
    }

    pub(super) fn is_arbiter(&self, member: usize) -> bool {
        self.teams_of[member].is_empty()
    }

    /// Whether the location with this name is initial with these values of the variables that are no disturbances.
    pub fn is_initial(&self, location: &str, values: &[BigRational]) -> bool {
        let wiring = self.wiring();
        let seen = (0..wiring.dimension()).filter(|&it| !self.game.disturbances.contains(&wiring.variables[it]));
        let state = Formula::all(seen.clone().zip(values).map(|(variable, value)| Variable(variable).equals(value)));
        let starts_in = |tuple: &Vec<u32>| {
            let own = || {
                Formula::all(
                    wiring.modes(tuple).map(|it| it.initial.map_or(false.into(), |it| wiring.formulas[it].clone())),
                )
            };
            let initial = self.game.problem.initial.as_ref().map_or_else(own, |initial| initial.at(tuple));
            let invariant = Formula::all(wiring.modes(tuple).map(|mode| &wiring.formulas[mode.invariant]));
            matches!(solution(&(&state & initial & invariant), wiring.dimension()), Ok(Some(_)))
        };
        values.len() == seen.count() && self.game.locations_named(location).iter().any(starts_in)
    }

    /// Nobody outside a team takes part in its jumps, but for arbiters, or has a say in its variables.
    fn check_is_closed(&self, team: &Team) -> Checked {
        let is_member = |member: &usize| team.members.binary_search(member).is_ok();
        let keeps_variables = self.variables_of(team).iter().all(|&it| self.tied_by[it].iter().all(is_member));
        require(keeps_variables, "a team shares a variable with a component outside it")?;
        for participants in self.wiring().participants.iter().filter(|all| all.iter().any(is_member)) {
            let is_within = participants.iter().all(|member| is_member(member) || self.is_arbiter(*member));
            require(is_within, "a team shares a label with a component outside it")?;
        }
        let is_its_command = |label: &usize| {
            self.game.controllable.contains(label) && self.wiring().participants[*label].iter().any(is_member)
        };
        require(team.commands.iter().all(is_its_command), "a team has a command that is not its own")
    }

    /// A view may pick the value of a disturbance so that time passes. Where others pick too, it must not need to.
    fn check_reads(&self, team: &Team) -> Checked {
        let (wiring, own) = (self.wiring(), self.variables_of(team));
        let is_foreign = |variable: usize| variable < wiring.dimension() && !own.contains(&variable);
        require(team.assumptions.iter().all(|it| is_foreign(it.variable)), "a team assumes what is its own")?;
        for &member in &team.members {
            let footprint = &self.footprints[member];
            let runs_freely = footprint.runs_freely && footprint.tied.iter().all(|&it| self.tied_by[it].len() == 1);
            for &variable in &footprint.in_flows {
                let is_assumed = team.assumptions.iter().any(|it| it.variable == variable);
                require(is_assumed || own.contains(&variable), "a flow reads a variable that has no bounds")?;
                let is_private = self.tied_by[variable].iter().all(|&it| self.teams_of[it] == self.teams_of[member]);
                let is_known = !is_assumed && (wiring.is_owned[variable] || is_private);
                require(is_known || runs_freely, "a disturbance from outside a team could stop time")?;
            }
        }
        Ok(())
    }

    fn check_promise(&self, promise: &Logic, team: &Team, own: &BTreeSet<usize>) -> Checked {
        let wiring = self.wiring();
        let is_seen = |it: usize| own.contains(&it) || it == wiring.dimension() && self.split.round.is_some();
        let fits = match *promise {
            Logic::Values(ref formula) => formula.atoms().flat_map(|atom| atom.variables()).all(is_seen),
            Logic::At { component, location } => {
                team.members.contains(&component) && (location as usize) < wiring.members[component].modes.len()
            }
            Logic::And(_) | Logic::Or(_) | Logic::Not(_) => true,
        };
        require(fits, "a team promises what it does not see")?;
        promise.operands().iter().try_for_each(|operand| self.check_promise(operand, team, own))
    }

    /// No tick has more commands than are allowed, and none has those of two teams that bear on each other.
    fn check_turns(&self, timing: &Timing) -> Checked {
        let teams = &self.split.teams;
        let is_in_round = |moment: &BigRational| {
            !moment.is_negative() && self.split.round.as_ref().is_some_and(|round| moment < round)
        };
        require(teams.iter().flat_map(|team| &team.moments).all(is_in_round), "a moment is outside the round")?;
        if timing.period.is_none() {
            return Ok(());
        }
        let (always, in_turn): (Vec<usize>, Vec<usize>) =
            (0..teams.len()).filter(|&it| !teams[it].commands.is_empty()).partition(|&it| teams[it].moments.is_empty());
        let mut by_moment: BTreeMap<&BigRational, Vec<usize>> = BTreeMap::new();
        for team in in_turn {
            teams[team].moments.iter().for_each(|it| by_moment.entry(it).or_insert_with(|| always.clone()).push(team));
        }
        for together in by_moment.values().chain([&always]) {
            let are_few = match timing.commands_per_tick {
                CommandsPerTick::AtMost(most) => together.len() <= most,
                CommandsPerTick::All => true,
            };
            require(are_few, "too many teams act at one tick")?;
            for &team in together {
                let moved = teams[team].commands.iter().flat_map(|&label| &self.wiring().participants[label]);
                let mut witnesses = moved.flat_map(|&member| &self.teams_of[member]);
                require(witnesses.all(|it| *it == team || !together.contains(it)), "two teams act on one component")?;
            }
        }
        Ok(())
    }
}

/// No move changes a tally.
fn check_tally(wiring: &Wiring, tally: &Tally) -> Checked {
    let mut weights: BTreeMap<(usize, u32), BigRational> = BTreeMap::new();
    for (member, mode, weight) in tally {
        require(
            wiring.members.get(*member).is_some_and(|it| (*mode as usize) < it.modes.len()),
            "a tally weighs no location",
        )?;
        *weights.entry((*member, *mode)).or_default() += weight;
    }
    let members: BTreeSet<usize> = weights.keys().map(|&(member, _)| member).collect();
    let mut changes: BTreeMap<u32, BTreeMap<usize, BigRational>> = BTreeMap::new();
    for member in members {
        let weight = |mode: u32| weights.get(&(member, mode)).cloned().unwrap_or_default();
        for (mode, source) in wiring.members[member].modes.iter().zip(0..) {
            for step in mode.steps() {
                let change = weight(step.target) - weight(source);
                let is_as_always = match step.label {
                    Some(label) => *changes.entry(label).or_default().entry(member).or_insert(change.clone()) == change,
                    None => change.is_zero(),
                };
                require(is_as_always, "a jump changes a tally")?;
            }
        }
    }
    require(changes.values().all(|each| each.values().sum::<BigRational>().is_zero()), "a jump changes a tally")
}
