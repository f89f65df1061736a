//! A few components of a network, which can do all that they do within it, and more.
//!
//! The other components go, with the variables that only they own and with every constraint on those. A label is then
//! taken without them. No variable that is left changes at a jump of theirs, since its owner keeps it. So each run of
//! the network has a run of the abstraction that agrees with it on all that is left.

use std::collections::BTreeSet;

use nnc_polyhedra::Constraint;

use super::network::AffineFlows;
use super::wiring::Wiring;
use super::{
    Automaton, AutomatonBuilder, Edge, Formula, Logic, ModelError, Network, NetworkProblem, Update, eliminate,
};

impl NetworkProblem {
    /// The question whether some members reach what is left of `unsafe_states`. If they do not, nor does the network.
    pub fn abstraction(&self, members: &[usize], unsafe_states: &Logic) -> Result<Self, ModelError> {
        let owned = members.iter().flat_map(|&member| &self.wiring.members[member].owned);
        let kept = Kept::new(&self.wiring, members, owned.copied().collect());
        kept.problem(self, &kept.network(&|_| true, false)?, kept.logic(&unsafe_states.without_negations()))
    }
}

/// Some members, and the variables that stay with them.
pub(crate) struct Kept<'a> {
    pub wiring: &'a Wiring,
    pub members: &'a [usize],
    pub variables: Vec<usize>,
    /// The new number of each variable that stays, and then that of its second copy in an update or an affine flow.
    places: Vec<Option<usize>>,
    /// Bounds on single values that go, numbered as in an affine flow.
    assumed: Vec<Constraint>,
}

impl<'a> Kept<'a> {
    pub fn new(wiring: &'a Wiring, members: &'a [usize], variables: BTreeSet<usize>) -> Self {
        let mut places = vec![None; 2 * wiring.dimension()];
        for (place, &variable) in variables.iter().enumerate() {
            places[variable] = Some(place);
            places[wiring.dimension() + variable] = Some(variables.len() + place);
        }
        Self { wiring, members, variables: variables.into_iter().collect(), places, assumed: Vec::new() }
    }

    /// The flows then keep the rates that some values within these bounds allow.
    pub fn assuming(self, assumed: Vec<Constraint>) -> Self {
        Self { assumed, ..self }
    }

    /// The members, with the steps that are silent or whose label `is_taken`.
    pub fn network(&self, is_taken: &dyn Fn(usize) -> bool, keeps_affine_flows: bool) -> Result<Network, ModelError> {
        let mut network = Network::new(&self.wiring.name);
        network.keeps_affine_flows = keeps_affine_flows;
        for &number in self.members {
            let (automaton, affine) = self.component(number, is_taken)?;
            let owned = self.wiring.members[number].owned.iter().map(|&variable| self.place(variable));
            network.add_owning(automaton, owned.collect(), affine);
        }
        Ok(network)
    }

    /// The question about that network, with what is left of the initial states of the `whole`.
    pub fn problem(
        &self,
        whole: &NetworkProblem,
        network: &Network,
        unsafe_states: Logic,
    ) -> Result<NetworkProblem, ModelError> {
        Ok(NetworkProblem {
            wiring: Wiring::new(network, whole.bounds)?.into(),
            initial: whole.initial.as_ref().map(|initial| self.logic(&initial.without_negations())),
            unsafe_states,
            bounds: whole.bounds,
        })
    }

    pub fn place(&self, variable: usize) -> usize {
        self.places[variable].expect("the variable stays")
    }

    fn stays(&self, constraint: &Constraint) -> bool {
        constraint.variables().all(|variable| self.places[variable].is_some())
    }

    /// A formula without negations, with its atoms on variables that go taken as true.
    pub fn weakened(&self, formula: &Formula) -> Formula {
        formula.map_atoms(|atom| if self.stays(atom) { Formula::from(atom) } else { true.into() })
    }

    fn affine_flow(&self, flow: &[Constraint]) -> Vec<Constraint> {
        let values: BTreeSet<usize> = self.assumed.iter().flat_map(Constraint::variables).collect();
        let without_values = values.into_iter().try_fold([flow, &self.assumed].concat(), eliminate);
        self.constraints(without_values.as_deref().unwrap_or(flow))
    }

    fn constraint(&self, constraint: &Constraint) -> Option<Constraint> {
        self.stays(constraint).then(|| constraint.rename(|variable| self.places[variable].unwrap_or(0)))
    }

    fn constraints(&self, constraints: &[Constraint]) -> Vec<Constraint> {
        constraints.iter().filter_map(|constraint| self.constraint(constraint)).collect()
    }

    fn formula(&self, formula: &Formula) -> Formula {
        formula.without_negations().map_atoms(|atom| self.constraint(atom).map_or(Formula::truth(true), Formula::from))
    }

    /// What is left of a formula in which only locations are negated.
    fn logic(&self, logic: &Logic) -> Logic {
        match logic {
            Logic::Values(formula) => Logic::Values(self.formula(formula)),
            &Logic::At { component, location } => match self.members.iter().position(|&member| member == component) {
                Some(component) => Logic::At { component, location },
                None => Logic::Values(true.into()),
            },
            Logic::Not(place) => match self.logic(place) {
                place @ Logic::At { .. } => place.negated(),
                _ => Logic::Values(true.into()),
            },
            Logic::And(operands) => Logic::join(true, operands.iter().map(|operand| self.logic(operand))),
            Logic::Or(operands) => Logic::join(false, operands.iter().map(|operand| self.logic(operand))),
        }
    }

    fn component(
        &self,
        number: usize,
        is_taken: &dyn Fn(usize) -> bool,
    ) -> Result<(Automaton, AffineFlows), ModelError> {
        let (wiring, member) = (self.wiring, &self.wiring.members[number]);
        let mut builder = AutomatonBuilder::new(&member.name);
        for &variable in &self.variables {
            builder.variable(&wiring.variables[variable]);
        }
        for (label, _) in
            wiring.labels.iter().zip(&wiring.participants).filter(|(_, members)| members.contains(&number))
        {
            builder.label(label);
        }
        let mut affine = AffineFlows::new();
        for (source, mode) in member.modes.iter().enumerate() {
            builder.location(
                &mode.name,
                self.formula(&wiring.formulas[mode.invariant]),
                self.constraints(&wiring.flows[mode.flow]),
            );
            affine.extend(mode.affine.map(|flow| (source, self.affine_flow(&wiring.flows[flow]).into())));
            if let Some(initial) = mode.initial {
                builder.initially(source, self.formula(&wiring.formulas[initial]));
            }
            for step in mode.steps().filter(|step| step.label.is_none_or(|label| is_taken(label as usize))) {
                let label = step.label.map(|label| builder.label(&wiring.labels[label as usize]));
                let guard = self.formula(&wiring.formulas[step.guard]);
                let update = Update::new(self.constraints(wiring.updates[step.update].constraints()));
                builder.edges_mut().push(Edge::new(source, step.target as usize, label, guard, update));
            }
        }
        Ok((builder.build()?, affine))
    }
}
