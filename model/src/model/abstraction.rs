//! A few components of a network, which can do all that they do within it, and more.
//!
//! The other components go, with the variables that only they own and with every constraint on those. A label is then
//! taken without them. No variable that is left changes at a jump of theirs, since its owner keeps it. So each run of
//! the network has a run of the abstraction that agrees with it on all that is left.

use nnc_polyhedra::Constraint;

use super::network::AffineFlows;
use super::wiring::{Member, Wiring};
use super::{Automaton, AutomatonBuilder, Edge, Formula, Logic, ModelError, Network, NetworkProblem, Update};

impl NetworkProblem {
    /// The question whether some members reach what is left of `unsafe_states`. If they do not, nor does the network.
    pub fn abstraction(&self, members: &[usize], unsafe_states: &Logic) -> Result<Self, ModelError> {
        let kept = Kept::new(&self.wiring, members);
        let mut network = Network::new(&self.wiring.name);
        for &number in members {
            let member = &self.wiring.members[number];
            let (automaton, affine) = kept.component(number, member)?;
            network.add_owning(
                automaton,
                member.owned.iter().filter_map(|&variable| kept.places[variable]).collect(),
                affine,
            );
        }
        Ok(Self {
            wiring: Wiring::new(&network, self.bounds)?.into(),
            initial: self.initial.as_ref().map(|initial| kept.logic(&initial.without_negations())),
            unsafe_states: kept.logic(&unsafe_states.without_negations()),
            bounds: self.bounds,
        })
    }
}

struct Kept<'a> {
    wiring: &'a Wiring,
    members: &'a [usize],
    variables: Vec<usize>,
    /// The new number of each variable that stays, and then that of its second copy in an update or an affine flow.
    places: Vec<Option<usize>>,
}

impl<'a> Kept<'a> {
    fn new(wiring: &'a Wiring, members: &'a [usize]) -> Self {
        let mut variables: Vec<usize> =
            members.iter().flat_map(|&member| &wiring.members[member].owned).copied().collect();
        variables.sort_unstable();
        variables.dedup();
        let mut places = vec![None; 2 * wiring.dimension()];
        for (place, &variable) in variables.iter().enumerate() {
            places[variable] = Some(place);
            places[wiring.dimension() + variable] = Some(variables.len() + place);
        }
        Self { wiring, members, variables, places }
    }

    fn constraint(&self, constraint: &Constraint) -> Option<Constraint> {
        let stays = constraint.variables().all(|variable| self.places[variable].is_some());
        stays.then(|| constraint.rename(|variable| self.places[variable].unwrap_or(0)))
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

    fn component(&self, number: usize, member: &Member) -> Result<(Automaton, AffineFlows), ModelError> {
        let wiring = self.wiring;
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
            affine.extend(mode.affine.map(|flow| (source, self.constraints(&wiring.flows[flow]).into())));
            if let Some(initial) = mode.initial {
                builder.initially(source, self.formula(&wiring.formulas[initial]));
            }
            for step in mode.steps() {
                let label = step.label.map(|label| builder.label(&wiring.labels[label as usize]));
                let guard = self.formula(&wiring.formulas[step.guard]);
                let update = Update::new(self.constraints(wiring.updates[step.update].constraints()));
                builder.edges_mut().push(Edge::new(source, step.target as usize, label, guard, update));
            }
        }
        Ok((builder.build()?, affine))
    }
}
