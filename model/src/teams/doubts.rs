//! What is left to prove of a split once its views are won.

use std::collections::BTreeSet;

use nnc_polyhedra::{BigRational, Constraint, LinearExpr, Variable};
use rustc_hash::FxHashSet;

use super::{Assumption, Tally, Team, Teamwork};
use crate::model::{Formula, Logic, Step};

/// A claim, with a formula that nothing may satisfy. Its variables are the network's, the time within the round, and
/// then one for each location of each component, which is 1 if the play is there and otherwise 0.
pub struct Doubt {
    pub claim: String,
    pub counterexample: Formula,
}

struct Doubts<'a> {
    teamwork: &'a Teamwork<'a>,
    /// For each component, the variable of its first location.
    firsts: Vec<usize>,
    found: Vec<Doubt>,
}

impl Teamwork<'_> {
    pub fn doubts(&self) -> Vec<Doubt> {
        let wiring = self.wiring();
        let sizes = wiring.members.iter().map(|member| member.modes.len());
        let firsts = sizes.scan(wiring.dimension() + 1, |next, size| Some(std::mem::replace(next, *next + size)));
        let mut doubts = Doubts { teamwork: self, firsts: firsts.collect(), found: Vec::new() };
        doubts.promises_imply_safety();
        self.split.tallies.iter().for_each(|tally| doubts.tally_starts_at_zero(tally));
        for (team, name) in self.split.teams.iter().zip(self.names()) {
            team.assumptions.iter().for_each(|assumption| doubts.assumption_holds(assumption, &name));
            doubts.promise_wraps(team, &name);
            doubts.jumps_are_allowed(team, &name);
        }
        doubts.found
    }
}

impl Doubts<'_> {
    fn promises_imply_safety(&mut self) {
        let promises: Vec<Formula> = self.teamwork.split.teams.iter().map(|team| self.formula(&team.promise)).collect();
        let promised: FxHashSet<&Formula> = promises.iter().flat_map(Formula::conjuncts).collect();
        let hazards = self.teamwork.game.problem.unsafe_states.without_negations().disjuncts();
        for (number, hazard) in hazards.into_iter().enumerate() {
            if !self.formula(&hazard.clone().negated()).conjuncts().iter().all(|it| promised.contains(it)) {
                self.refute_by_promises(format!("the promises exclude part {number} of the unsafe set"), &hazard);
            }
        }
    }

    fn assumption_holds(&mut self, assumption: &Assumption, team: &str) {
        let Assumption { variable, low, high, is_invariant } = assumption;
        let claim =
            format!("{} stays within the bounds that {team} assumes", self.teamwork.wiring().variables[*variable]);
        let value = Variable(*variable);
        if *is_invariant {
            let beyond = Formula::from(value.less_than(low)) | value.greater_than(high);
            let invariants = self.teamwork.tied_by[*variable].iter().map(|&member| self.is_valid(member));
            let counterexample = Formula::all([beyond].into_iter().chain(invariants));
            self.found.push(Doubt { claim, counterexample });
        } else {
            self.refute_by_promises(claim, &Logic::Values(Formula::from(value.at_most(low)) | value.at_least(high)));
        }
    }

    /// At the end of a round, some teams have started the next one and others not yet.
    fn promise_wraps(&mut self, team: &Team, name: &str) {
        let clock = self.teamwork.wiring().dimension();
        let Some(round) = self.teamwork.split.round.as_ref().filter(|_| team.promise.mentions(clock)) else { return };
        let at = |time: &BigRational| {
            let value = |variable| if variable == clock { LinearExpr::from(time) } else { Variable(variable).into() };
            self.formula(&team.promise).map_atoms(|atom| atom.substitute(value))
        };
        let counterexample = at(round) & !at(&BigRational::default());
        self.found.push(Doubt { claim: format!("{name} keeps its promise into the next round"), counterexample });
    }

    /// What the view leaves out of a jump never forbids it.
    fn jumps_are_allowed(&mut self, team: &Team, name: &str) {
        let (teamwork, wiring) = (self.teamwork, self.teamwork.wiring());
        let kept = teamwork.kept(team);
        for &member in &team.members {
            for (mode, location) in wiring.members[member].modes.iter().zip(0..) {
                for step in mode.steps() {
                    let label = step.label.map(|label| label as usize);
                    let is_command = label.is_some_and(|label| teamwork.is_command(label));
                    if is_command && !label.is_some_and(|label| team.commands.contains(&label)) {
                        continue;
                    }
                    let guard = wiring.formulas[step.guard].without_negations();
                    let seen = kept.weakened(&guard);
                    let mut obstacles: Vec<Logic> = label.into_iter().flat_map(|label| self.vetoes(label)).collect();
                    obstacles.extend((seen != guard).then(|| Logic::Values(!guard)));
                    let lands =
                        if is_command { self.promise_after(team, member, step) } else { Logic::Values(true.into()) };
                    let is_tried = [Logic::At { component: member, location }, Logic::Values(seen), lands];
                    for obstacle in obstacles {
                        let claim = format!("nothing outside {name} forbids a jump from {}", mode.name);
                        self.refute_by_promises(claim, &Logic::join(true, is_tried.iter().cloned().chain([obstacle])));
                    }
                }
            }
        }
    }

    /// For each arbiter of a label, that it is in a location which lacks the label.
    fn vetoes(&self, label: usize) -> Vec<Logic> {
        let wiring = self.teamwork.wiring();
        let veto = |&arbiter: &usize| {
            let modes = wiring.members[arbiter].modes.iter().zip(0..);
            let offering = modes.filter(|(mode, _)| mode.steps().any(|step| step.label == Some(label as u32)));
            Logic::join(true, offering.map(|(_, location)| Logic::At { component: arbiter, location }.negated()))
        };
        wiring.participants[label].iter().filter(|&&it| self.teamwork.is_arbiter(it)).map(veto).collect()
    }

    /// What a promise says of the time within the round, once a member has taken a step.
    fn promise_after(&self, team: &Team, member: usize, step: &Step) -> Logic {
        let clock = self.teamwork.wiring().dimension();
        let promise = self.formula(&team.promise.given((member, step.target), &mut 0));
        let of_clock = |atom: &Constraint| if atom.variables().eq([clock]) { Formula::from(atom) } else { true.into() };
        Logic::Values(promise.map_atoms(of_clock))
    }

    fn tally_starts_at_zero(&mut self, tally: &Tally) {
        let wiring = self.teamwork.wiring();
        let mut members: BTreeSet<usize> = tally.iter().map(|&(member, ..)| member).collect();
        let starts = |&component: &usize| {
            let initial = wiring.members[component].modes.iter().zip(0..).filter(|(mode, _)| mode.initial.is_some());
            Logic::join(false, initial.map(|(_, location)| Logic::At { component, location }))
        };
        let stated = self.teamwork.game.problem.initial.clone();
        let initial = stated.unwrap_or_else(|| Logic::join(true, members.iter().map(starts)));
        members.extend(initial.components());
        let facts = members.iter().map(|&member| self.is_somewhere(member));
        let counterexample = Formula::all(facts.chain([self.formula(&initial), !self.balances(tally)]));
        self.found.push(Doubt { claim: "a tally starts at 0".to_owned(), counterexample });
    }

    /// Adds the doubt that a formula holds while the promises are kept. Only those that bear on it are premises.
    fn refute_by_promises(&mut self, claim: String, logic: &Logic) {
        let (teamwork, split) = (self.teamwork, self.teamwork.split);
        let mut members = logic.components();
        members.extend(logic.variables().into_iter().filter_map(|it| teamwork.tied_by.get(it)).flatten());
        let arbiters: Vec<usize> = members.iter().copied().filter(|&it| teamwork.is_arbiter(it)).collect();
        let tallies = split.tallies.iter().filter(|tally| tally.iter().any(|(member, ..)| arbiters.contains(member)));
        members.extend(tallies.clone().flatten().map(|&(member, ..)| member));
        let teams: BTreeSet<usize> = members.iter().flat_map(|&member| &teamwork.teams_of[member]).copied().collect();

        let clock = Variable(teamwork.wiring().dimension());
        // The solver's own check splits the last disjunction first, so the most telling come last.
        let mut facts: Vec<Formula> = members.iter().map(|&member| self.is_valid(member)).collect();
        facts.extend(split.round.iter().map(|round| Formula::from(clock.at_least(0)) & clock.less_than(round)));
        facts.extend(tallies.map(|tally| self.balances(tally)));
        facts.extend(members.iter().map(|&member| self.is_somewhere(member)));
        facts.extend(teams.iter().map(|&team| self.formula(&split.teams[team].promise)));
        facts.push(self.formula(logic));
        self.found.push(Doubt { claim, counterexample: Formula::all(facts) });
    }

    fn is_in(&self, member: usize, location: u32) -> Variable {
        Variable(self.firsts[member] + location as usize)
    }

    /// It has no negations.
    fn formula(&self, logic: &Logic) -> Formula {
        self.of_plain(&logic.without_negations())
    }

    fn of_plain(&self, logic: &Logic) -> Formula {
        match logic {
            Logic::Values(formula) => formula.clone(),
            &Logic::At { component, location } => self.is_in(component, location).at_least(1).into(),
            Logic::Not(operand) => match **operand {
                Logic::At { component, location } => self.is_in(component, location).at_most(0).into(),
                _ => unreachable!("only locations are negated"),
            },
            Logic::And(operands) => Formula::all(operands.iter().map(|it| self.of_plain(it))),
            Logic::Or(operands) => Formula::any(operands.iter().map(|it| self.of_plain(it))),
        }
    }

    /// The variables of a component's locations are at least 0, and add up to 1.
    fn is_somewhere(&self, member: usize) -> Formula {
        let each = (0..self.teamwork.wiring().members[member].modes.len() as u32).map(|it| self.is_in(member, it));
        let sum = each.clone().fold(LinearExpr::default(), |sum, it| sum + it);
        Formula::all(each.map(|it| it.at_least(0)).chain([sum.equals(1)]))
    }

    /// A component is in a location whose invariant holds.
    fn is_valid(&self, member: usize) -> Formula {
        let wiring = self.teamwork.wiring();
        let modes = wiring.members[member].modes.iter().zip(0..);
        Formula::any(modes.map(|(mode, at)| &wiring.formulas[mode.invariant] & self.is_in(member, at).at_least(1)))
    }

    fn balances(&self, tally: &Tally) -> Formula {
        let terms = tally.iter().map(|(member, location, weight)| self.is_in(*member, *location) * weight);
        terms.fold(LinearExpr::default(), |sum, term| sum + term).equals(0).into()
    }
}
