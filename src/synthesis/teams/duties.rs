//! Which group has to keep which part of the safe set.
//!
//! A part that concerns several groups is divided: as a *budget*, of which each gets a share, or as a *resource*, which
//! they can only have in turn.

use std::collections::{BTreeMap, BTreeSet};

use nnc_polyhedra::{BigInt, BigRational, Constraint, LinearExpr, Relation, Variable};
use num_traits::{One, Signed, Zero};

use super::ranges::{least, most};
use super::structure::{Grouping, Structure};
use super::tallies::loads;
use crate::model::{Formula, Logic};

/// So many variables are tried as the reference of a budget.
const MOST_REFERENCES: usize = 3;

/// What not all groups can use at once.
pub(super) struct Resource {
    /// How much each takes of it while it is busy.
    pub loads: BTreeMap<usize, BigRational>,
    /// Says of the sum of the loads, as its one variable, that it is too much.
    excess: Constraint,
    /// If there is one, the limit holds only while this group is busy.
    trigger: Option<usize>,
}

impl Resource {
    fn at_most(loads: BTreeMap<usize, BigRational>, room: &BigRational) -> Self {
        Self { loads, excess: Variable(0).greater_than(room), trigger: None }
    }

    pub fn suffices_for(&self, busy: &BTreeSet<usize>) -> bool {
        let load = self.loads.iter().filter(|(group, _)| busy.contains(group)).map(|(_, load)| load).sum();
        self.trigger.is_some_and(|group| !busy.contains(&group)) || !self.excess.holds_at(&[load])
    }
}

#[derive(Default)]
pub(super) struct Duty {
    pub promises: Vec<Logic>,
    /// What holds while it is not busy.
    pub quiet: Vec<Logic>,
}

pub(super) struct Duties {
    /// For each unit, its group.
    pub groups: Vec<Option<usize>>,
    pub of_groups: BTreeMap<usize, Duty>,
    /// What no command bears on.
    pub of_nobody: Vec<Logic>,
    pub resources: Vec<Resource>,
}

/// How a sum over several groups is divided.
#[derive(Clone, Copy, Default)]
struct Sharing {
    /// Whether they take turns with it if only jumps change it. Otherwise each has a share for ever.
    takes_turns: bool,
    /// A variable of no group, from which each measures its share. Cars keep their places behind a leader.
    reference: Option<usize>,
}

struct Dividing<'a> {
    structure: &'a Structure<'a>,
    sharing: Sharing,
    duties: Duties,
}

impl Duties {
    pub fn variants(structure: &Structure<'_>, grouping: Grouping) -> Vec<Self> {
        let groups = structure.groups(grouping);
        let is_free = |variable: &usize| structure.unit_of_variable[*variable].is_some_and(|it| groups[it].is_none());
        let references: BTreeSet<usize> = structure.hazards.iter().flat_map(Logic::variables).filter(is_free).collect();
        let references = [None].into_iter().chain(references.into_iter().take(MOST_REFERENCES).map(Some));
        let sharings =
            references.flat_map(|reference| [false, true].map(|takes_turns| Sharing { takes_turns, reference }));
        sharings.filter_map(|sharing| Self::new(structure, groups.clone(), sharing)).collect()
    }

    fn new(structure: &Structure<'_>, groups: Vec<Option<usize>>, sharing: Sharing) -> Option<Self> {
        let of_groups = groups.iter().flatten().map(|&group| (group, Duty::default())).collect();
        let duties = Self { groups, of_groups, of_nobody: Vec::new(), resources: Vec::new() };
        let mut dividing = Dividing { structure, sharing, duties };
        structure.hazards.iter().try_for_each(|hazard| dividing.hazard(hazard))?;
        structure.arbiters().try_for_each(|arbiter| dividing.arbiter(arbiter))?;
        (0..structure.wiring.members.len()).try_for_each(|member| dividing.guards(member))?;
        Some(dividing.duties)
    }

    fn of(&mut self, group: usize) -> &mut Duty {
        self.of_groups.entry(group).or_default()
    }
}

/// The conjuncts of a formula.
fn conditions(logic: &Logic) -> Vec<Logic> {
    match logic {
        Logic::Values(formula) => formula.conjuncts().iter().cloned().map(Logic::Values).collect(),
        Logic::And(operands) => operands.iter().flat_map(conditions).collect(),
        _ => vec![logic.clone()],
    }
}

fn excluding(logic: &Logic) -> Logic {
    logic.clone().negated().without_negations()
}

fn holds(constraint: Constraint) -> Logic {
    Logic::Values(constraint.into())
}

impl Dividing<'_> {
    fn groups_in(&self, logic: &Logic) -> BTreeSet<usize> {
        self.structure.units_in(logic).into_iter().filter_map(|unit| self.duties.groups[unit]).collect()
    }

    fn group_of(&self, member: usize) -> Option<usize> {
        self.duties.groups[self.structure.unit_of_member[member]?]
    }

    fn hazard(&mut self, hazard: &Logic) -> Option<()> {
        match Vec::from_iter(self.groups_in(hazard))[..] {
            [] => self.duties.of_nobody.push(excluding(hazard)),
            [group] => self.duties.of(group).promises.push(excluding(hazard)),
            _ => {
                let (joint, single): (Vec<_>, Vec<_>) =
                    conditions(hazard).into_iter().partition(|it| self.groups_in(it).len() > 1);
                if joint.is_empty() {
                    self.interlock(single);
                    return Some(());
                }
                let mut atoms =
                    joint.iter().filter_map(|it| if let Logic::Values(it) = it { it.as_atom() } else { None });
                return atoms.find_map(|atom| {
                    let in_turns = self.sharing.takes_turns.then(|| self.capacity(atom, None)).flatten();
                    in_turns.or_else(|| self.budget(atom))
                });
            }
        }
        Some(())
    }

    /// Conditions on one group each, which must not all hold.
    fn interlock(&mut self, conditions: Vec<Logic>) {
        let mut busy: BTreeMap<usize, Vec<Logic>> = BTreeMap::new();
        for condition in conditions {
            self.groups_in(&condition).iter().for_each(|&it| busy.entry(it).or_default().push(condition.clone()));
        }
        let loads = busy.keys().map(|&group| (group, BigRational::one())).collect();
        self.duties.resources.push(Resource::at_most(loads, &BigInt::from(busy.len() - 1).into()));
        busy.into_iter().for_each(|(group, all)| self.duties.of(group).quiet.push(excluding(&Logic::join(true, all))));
    }

    /// The terms of an inequality by group, and the rest of it.
    fn terms(&self, atom: &Constraint) -> Option<(BTreeMap<usize, LinearExpr>, LinearExpr)> {
        let (mut shares, mut rest) = (BTreeMap::<usize, LinearExpr>::new(), atom.expr());
        for variable in atom.variables() {
            if let Some(group) = self.duties.groups[self.structure.unit_of_variable[variable]?] {
                let (term, share) = (Variable(variable) * atom.coefficient(variable), shares.entry(group).or_default());
                (*share, rest) = (share.clone() + &term, rest - term);
            }
        }
        (atom.relation() != Relation::Equal).then_some((shares, rest))
    }

    /// An inequality that must not hold, over values that only jumps change. With a `trigger`, that is asked only when
    /// its group leaves a location in which a formula holds.
    fn capacity(&mut self, atom: &Constraint, trigger: Option<(usize, &Formula)>) -> Option<()> {
        let (structure, (mut shares, rest)) = (self.structure, self.terms(atom)?);
        let mut base = most(&rest, &structure.always(&rest))?;
        if let Some((own, invariant)) = trigger.and_then(|(group, invariant)| Some((shares.remove(&group)?, invariant)))
        {
            base += most(&own, invariant)?;
        }
        let range = |share: &LinearExpr| {
            let known = Some(structure.always(share)).filter(|_| structure.is_steady(share))?;
            least(share, &known).zip(most(share, &known))
        };
        let ranges = shares.values().map(range).collect::<Option<Vec<_>>>()?;
        let loads = shares.keys().zip(&ranges).map(|(&group, (low, high))| (group, high - low)).collect();
        base += ranges.iter().map(|(low, _)| low).sum::<BigRational>();
        let excess = Constraint::new(&(Variable(0) + base), atom.relation());
        let resource = Resource { loads, excess, trigger: trigger.map(|(group, _)| group) };
        let is_scarce = !resource.suffices_for(&self.duties.of_groups.keys().copied().collect());
        for ((group, share), (low, high)) in shares.into_iter().zip(ranges) {
            let duty = self.duties.of(group);
            duty.promises.push(holds(share.clone().at_most(high)));
            duty.quiet.extend(is_scarce.then(|| holds(share.at_most(low))));
        }
        self.duties.resources.push(resource);
        Some(())
    }

    /// An inequality that must not hold, and does not at first. Each group gets as much of the room as any other.
    fn budget(&mut self, atom: &Constraint) -> Option<()> {
        let (mut shares, mut rest) = self.terms(atom)?;
        for share in shares.values_mut() {
            let weight: BigRational = share.terms().map(|(_, factor)| factor).sum();
            let offset = self.sharing.reference.map_or_else(LinearExpr::default, |it| Variable(it) * weight);
            (*share, rest) = (share.clone() - &offset, rest + offset);
        }
        let first = shares.values_mut().next()?;
        *first = first.clone() + most(&rest, &self.structure.always(&rest)).map_or(rest, LinearExpr::from);
        let starts = shares.values().map(|it| most(it, &self.structure.initially(it))).collect::<Option<Vec<_>>>()?;
        let room = -starts.iter().sum::<BigRational>() / BigInt::from(starts.len());
        let is_open = atom.relation() == Relation::GreaterOrEqual;
        if room.is_negative() || is_open && room.is_zero() {
            return None;
        }
        for ((group, share), start) in shares.into_iter().zip(starts) {
            let bound = start + &room;
            self.duties.of(group).promises.push(holds(if is_open {
                share.less_than(bound)
            } else {
                share.at_most(bound)
            }));
        }
        Some(())
    }

    fn arbiter(&mut self, arbiter: usize) -> Option<()> {
        let (room, of_clients) = loads(self.structure, arbiter);
        let mut all = BTreeMap::<usize, BigRational>::new();
        for (component, of_modes) in of_clients {
            let group = self.group_of(component)?;
            *all.entry(group).or_default() += BigInt::from(*of_modes.iter().max()?);
            let busy = of_modes.iter().zip(0..).filter(|(load, _)| load.is_positive());
            self.duties.of(group).quiet.extend(busy.map(|(_, location)| Logic::At { component, location }.negated()));
        }
        self.duties.resources.push(Resource::at_most(all, &BigInt::from(room).into()));
        Some(())
    }

    /// A command whose guard reads other groups is given only while those are quiet enough.
    fn guards(&mut self, component: usize) -> Option<()> {
        let (Some(group), wiring) = (self.group_of(component), self.structure.wiring) else { return Some(()) };
        for mode in &wiring.members[component].modes {
            for step in mode.steps() {
                for obstacle in (!&wiring.formulas[step.guard]).without_negations().disjuncts() {
                    if self.groups_in(&Logic::Values(obstacle.clone())).iter().any(|&other| other != group) {
                        self.capacity(obstacle.as_atom()?, Some((group, &wiring.formulas[mode.invariant])))?;
                        self.duties.of(group).quiet.push(Logic::At { component, location: step.target }.negated());
                    }
                }
            }
        }
        Some(())
    }
}
