//! An automaton whose dead variables rest at zero, and the way back from its runs.
//!
//! Each variable with a range of rates doubles the vertices of a set, and values that nothing will read keep pieces
//! apart that have the same future.
//!
//! A variable is dead in a location if a jump overwrites it before any invariant, guard or unsafe set can read it.
//! Models with more than 128 variables skip this step.

use std::sync::Arc;

use nnc_polyhedra::{AffineMap, BigRational, Constraint, LinearExpr, Polyhedron, Region, Variable};
use rustc_hash::FxHashMap;

use super::liveness::{Clause, Variables, live_variables, members, set_of};
use crate::geometry::{Action, Plant, Run, State, States};
use crate::model::{Automaton, StateSet, Update, unchanged};

pub(super) struct Pruning {
    /// It has the same locations, edges and variables, and reaches an unsafe state exactly if the original does.
    pub automaton: Automaton,
    live: Vec<Variables>,
}

impl Pruning {
    /// `None` if every variable is live everywhere.
    pub fn new<P: Polyhedron>(plant: &Plant<P>, initial: &States<P>, unsafe_states: &StateSet) -> Option<Self> {
        let (live, dimension) = (live_variables(plant, unsafe_states)?, plant.dimension());
        let all = set_of(0..dimension);
        let dead: Vec<Variables> = live.iter().map(|live| all & !live).collect();
        if dead.iter().all(|&dead| dead == 0) {
            return None;
        }
        let (automaton, rest) = (plant.automaton(), Rest::new(dimension));
        let (mut flows, mut updates) = (FxHashMap::default(), FxHashMap::default());
        let flows = automaton.locations().iter().zip(&dead).map(|(at, &dead)| {
            // Equal flows of an automaton share their address.
            flows.entry((at.flow().as_ptr(), dead)).or_insert_with(|| rest.flow::<P>(at.flow(), dead)).clone()
        });
        let updates = automaton.edges().iter().map(|edge| {
            let update = edge.update();
            let before = dead[edge.source()];
            let after = dead[edge.target()];
            updates.entry((update, before & after, after)).or_insert_with(|| rest.update(update, before, after)).clone()
        });
        let zeroed = |(region, &dead): (&Region<P>, &Variables)| {
            let value = |variable: usize| {
                if dead >> variable & 1 == 1 { LinearExpr::from(0) } else { Variable(variable).into() }
            };
            region.flat_map(|piece| [piece.image(&AffineMap::new(dimension, (0..dimension).map(value).collect()))])
        };
        let initial = initial.regions().iter().zip(&dead).map(zeroed).collect::<States<P>>().to_state_set();
        Some(Self { automaton: automaton.with_dynamics(flows, updates, initial), live })
    }

    /// The run of the original that agrees with a run of the reduction on the live variables.
    pub fn restore<P: Polyhedron>(&self, plant: &Plant<P>, initial: &States<P>, run: &Run) -> Option<Run> {
        let pinned = |location: usize, values: &[BigRational]| -> Vec<Constraint> {
            members(self.live[location]).map(|variable| Variable(variable).equals(&values[variable])).collect()
        };
        let State { location, values } = &run.start;
        let values = initial.at(*location).constrain(&pinned(*location, values)).pieces().first()?.any_point()?;
        let mut restored = Run { start: State { location: *location, values }, steps: Vec::new() };
        for (action, State { location, values }) in &run.steps {
            let from = &restored.end().values;
            let values = match action {
                Action::Jump(edge) => {
                    plant.jump_into(*edge, from, &P::from_constraints(from.len(), &pinned(*location, values)))?
                }
                Action::Delay(time) => {
                    let rates: Vec<_> = from.iter().zip(values).map(|(old, new)| (new - old) / time).collect();
                    let flow = [&pinned(*location, &rates), plant.automaton().locations()[*location].flow()].concat();
                    let rates = P::from_constraints(from.len(), &flow).any_point()?;
                    from.iter().zip(rates).map(|(old, rate)| old + rate * time).collect()
                }
            };
            restored.steps.push((action.clone(), State { location: *location, values }));
        }
        Some(restored)
    }
}

/// The constraints that keep variables at rest.
struct Rest {
    dimension: usize,
    /// That an old value or a rate is zero, and then the same for each new value.
    zero: Vec<Constraint>,
    unchanged: Vec<Constraint>,
}

impl Rest {
    fn new(dimension: usize) -> Self {
        let zero = (0..2 * dimension).map(|variable| Variable(variable).equals(0)).collect();
        Self { dimension, zero, unchanged: (0..dimension).map(|variable| unchanged(variable, dimension)).collect() }
    }

    /// The flow in which dead variables stand still. If their own rates contradict each other, it stays empty.
    fn flow<P: Polyhedron>(&self, flow: &[Constraint], dead: Variables) -> Arc<[Constraint]> {
        let (dropped, kept): (Vec<_>, Vec<_>) =
            flow.iter().map(|rate| (set_of(rate.variables()), rate)).partition(|(used, _)| used & dead != 0);
        // Rates on their own are tried one at a time, since a box has many vertices.
        let coupled = dropped.iter().filter(|(used, _)| !used.is_power_of_two()).fold(0, |set, (used, _)| set | used);
        let is_impossible = |group: Variables| {
            let own = dropped.iter().filter(|(used, _)| used & group != 0).map(|&(_, rate)| rate);
            own.clone().count() > 1 && P::from_constraints(self.dimension, &own.cloned().collect::<Vec<_>>()).is_empty()
        };
        if members(dead & !coupled).map(|variable| 1 << variable).chain([coupled]).any(is_impossible) {
            return [Constraint::unsatisfiable()].into();
        }
        kept.into_iter()
            .map(|(_, rate)| rate)
            .chain(members(dead).map(|variable| &self.zero[variable]))
            .cloned()
            .collect()
    }

    /// The update that gives no dead variable a value of its own. Those that were dead before are left alone, so that
    /// an update that changes nothing stays one.
    fn update(&self, update: &Update, dead_before: Variables, dead_after: Variables) -> Update {
        let mut clauses = Clause::all(update, self.dimension);
        clauses.retain(|clause| clause.matters(!dead_after));
        let unwritten = clauses.iter().fold(dead_after, |rest, clause| rest & !clause.writes);
        let kept = members(unwritten & dead_before).map(|variable| &self.unchanged[variable]);
        let zeroed = members(unwritten & !dead_before).map(|variable| &self.zero[self.dimension + variable]);
        Update::new(clauses.iter().map(|clause| clause.constraint).chain(kept).chain(zeroed).cloned())
    }
}
