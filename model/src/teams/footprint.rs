//! What a component has to do with variables and labels.

use std::collections::BTreeSet;

use nnc_polyhedra::{BigRational, Constraint, Relation};

use crate::model::{Formula, Member, Mode, Wiring, eliminate, recession};

#[derive(Clone, Debug, Default)]
pub struct Footprint {
    /// The variables that it owns, or has in an invariant, a rate or an update. Whoever shares one is in its team.
    pub tied: BTreeSet<usize>,
    /// The variables on whose values its rates depend.
    pub in_flows: BTreeSet<usize>,
    pub in_guards: BTreeSet<usize>,
    /// Whether time can always pass in it, whatever values its flows read.
    pub(super) runs_freely: bool,
    /// Whether it has no variables, and stops time nowhere.
    pub is_only_a_graph: bool,
}

impl Footprint {
    /// For each of so many variables, the components that it ties.
    pub fn tied_by(footprints: &[Self], dimension: usize) -> Vec<Vec<usize>> {
        let mut tied_by = vec![Vec::new(); dimension];
        for (member, footprint) in footprints.iter().enumerate() {
            footprint.tied.iter().for_each(|&variable| tied_by[variable].push(member));
        }
        tied_by
    }

    pub fn of_each(wiring: &Wiring) -> Vec<Self> {
        wiring.members.iter().map(|member| Self::new(wiring, member)).collect()
    }

    fn new(wiring: &Wiring, member: &Member) -> Self {
        let dimension = wiring.dimension();
        let mut footprint = Self { tied: member.owned.iter().copied().collect(), ..Self::default() };
        let mut has_conditions = false;
        for mode in &member.modes {
            footprint.tied.extend(wiring.formulas[mode.invariant].atoms().flat_map(Constraint::variables));
            for variable in whole_flow(wiring, mode).flat_map(Constraint::variables) {
                match variable.checked_sub(dimension) {
                    None => footprint.tied.insert(variable),
                    Some(value) => footprint.in_flows.insert(value),
                };
            }
            has_conditions |= wiring.formulas[mode.invariant].as_truth() != Some(true);
            has_conditions |= whole_flow(wiring, mode).next().is_some();
            for step in mode.steps() {
                let (guard, update) = (&wiring.formulas[step.guard], wiring.updates[step.update].constraints());
                footprint.tied.extend(update.iter().flat_map(Constraint::variables).map(|it| it % dimension));
                footprint.in_guards.extend(guard.atoms().flat_map(Constraint::variables));
                has_conditions |= guard.as_truth() != Some(true);
            }
        }
        footprint.runs_freely = member.modes.iter().all(|mode| runs_freely(wiring, mode));
        footprint.is_only_a_graph = footprint.tied.is_empty() && !has_conditions;
        footprint
    }
}

/// Over the rates, followed by the values.
fn whole_flow<'a>(wiring: &'a Wiring, mode: &Mode) -> impl Iterator<Item = &'a Constraint> + use<'a> {
    [mode.flow].into_iter().chain(mode.affine).flat_map(|flow| wiring.flows[flow].iter())
}

/// The rate of a variable, if an equation of the flow gives it.
pub fn fixed_rate(flow: &[Constraint], variable: usize) -> Option<BigRational> {
    let equation = flow.iter().find(|it| it.relation() == Relation::Equal && it.variables().eq([variable]))?;
    Some(BigRational::new(-equation.constant(), equation.coefficient(variable)))
}

/// Whether any values allow some rates that leave no side of the invariant.
fn runs_freely(wiring: &Wiring, mode: &Mode) -> bool {
    let sides = wiring.formulas[mode.invariant].conjuncts().iter().map(Formula::as_atom);
    let Some(keeping) = sides.map(|side| side.map(recession)).collect::<Option<Vec<_>>>() else { return false };
    let demands: Vec<Constraint> = whole_flow(wiring, mode).cloned().chain(keeping).collect();
    let rates: BTreeSet<usize> =
        demands.iter().flat_map(Constraint::variables).filter(|&it| it < wiring.dimension()).collect();
    rates.into_iter().try_fold(demands, eliminate).is_some_and(|rest| rest.iter().all(|it| it.truth() == Some(true)))
}
