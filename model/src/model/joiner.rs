//! The invariants, flows, guards and updates of a product, each made when it is first asked for.

use std::sync::Arc;

use nnc_polyhedra::Constraint;
use rustc_hash::FxHashMap;

use super::affine::WithInputs;
use super::bounds::Extent;
use super::conjunctions::{Conjunctions, words_of};
use super::rates::{affine_rates, constant_rates, with_inputs};
use super::wiring::{Step, Wiring};
use super::{AffineFlow, Formula, Location, ModelError, Update};

type Rates = Arc<[Constraint]>;
type Resolved = (Rates, Option<AffineFlow>, WithInputs);

pub struct Joiner<'a> {
    wiring: &'a Wiring,
    formulas: Conjunctions<'a, Formula>,
    flows: Conjunctions<'a, Rates>,
    updates: Conjunctions<'a, Update>,
    /// What a flow, its affine part and an invariant come to.
    resolved: FxHashMap<(Rates, Rates, Formula), Resolved>,
    resolved_words: usize,
    most_disjuncts: usize,
    parts: Vec<u32>,
}

impl<'a> Joiner<'a> {
    pub fn new(wiring: &'a Wiring) -> Self {
        Self {
            wiring,
            formulas: Conjunctions::new(&wiring.formulas),
            flows: Conjunctions::new(&wiring.flows),
            updates: Conjunctions::new(&wiring.updates),
            resolved: FxHashMap::default(),
            resolved_words: 0,
            most_disjuncts: 0,
            parts: Vec::new(),
        }
    }

    /// The words and the disjuncts of all that it has made.
    pub fn extent(&self) -> Extent {
        let words = [self.formulas.words, self.flows.words, self.updates.words];
        Extent {
            words: words.into_iter().fold(self.resolved_words, usize::saturating_add),
            disjuncts: self.most_disjuncts,
            ..Extent::default()
        }
    }

    /// The conjunction of the formulas with these numbers.
    pub(crate) fn formula(&mut self, parts: impl Iterator<Item = u32>) -> Formula {
        let formula = self.formulas.of(refill(&mut self.parts, parts));
        self.most_disjuncts = self.most_disjuncts.max(formula.size().disjuncts);
        formula
    }

    pub fn invariant(&mut self, tuple: &[u32]) -> Formula {
        self.formula(self.wiring.modes(tuple).map(|mode| mode.invariant))
    }

    /// # Errors
    /// If its flow depends on the state.
    pub fn location(&mut self, tuple: &[u32]) -> Result<Location, ModelError> {
        let modes = self.wiring.modes(tuple);
        let invariant = self.invariant(tuple);
        let flow = self.flows.of(refill(&mut self.parts, modes.clone().map(|mode| mode.flow)));
        let name = self.wiring.name_of(tuple).into();
        if refill(&mut self.parts, modes.filter_map(|mode| mode.affine)).is_empty() {
            return Ok(Location::sharing(name, invariant, flow));
        }
        let key = (flow, self.flows.of(&self.parts), invariant.clone());
        let (flow, affine, with_inputs) = self.resolve(key).map_err(|variable| self.affine_error(tuple, variable))?;
        let mut location = Location::sharing(name, invariant, flow);
        location.with_inputs = with_inputs;
        Ok(affine.into_iter().fold(location, Location::with_affine))
    }

    fn resolve(&mut self, key: (Rates, Rates, Formula)) -> Result<Resolved, usize> {
        if let Some(known) = self.resolved.get(&key) {
            return Ok(known.clone());
        }
        let (rates, affine) = match constant_rates(&key.0, &key.1, &key.2, &self.wiring.is_owned) {
            Err(_) if self.wiring.keeps_affine_flows => affine_rates(&key.0, &key.1, &key.2, &self.wiring.is_owned),
            rates => (rates?, None),
        };
        let inputs = match self.wiring.keeps_affine_flows {
            true => with_inputs(&key.0, &key.1, &key.2, &self.wiring.is_owned),
            false => WithInputs::default(),
        };
        let copies = usize::from(affine.is_some()) + usize::from(inputs.0.is_some());
        let words = words_of(&rates) + copies * words_of(&key.1);
        self.resolved_words = self.resolved_words.saturating_add(words);
        Ok(self.resolved.entry(key).or_insert((rates.into(), affine, inputs)).clone())
    }

    fn affine_error(&self, tuple: &[u32], variable: usize) -> ModelError {
        let wiring = self.wiring;
        let value = wiring.dimension() + variable;
        let reads_it = |affine: u32| wiring.flows[affine].iter().flat_map(Constraint::variables).any(|at| at == value);
        let component = wiring.modes(tuple).position(|mode| mode.affine.is_some_and(reads_it)).unwrap_or(0);
        let variable = wiring.variables[variable].clone();
        ModelError::AffineFlow { component, location: tuple[component] as usize, variable }
    }

    pub fn guard(&mut self, steps: &[Step]) -> Formula {
        self.formula(steps.iter().map(|step| step.guard))
    }

    /// The updates of a move's steps, while the other members keep their variables.
    pub fn update(&mut self, steps: &[Step]) -> Update {
        refill(&mut self.parts, self.wiring.members.iter().map(|member| member.idle));
        steps.iter().for_each(|step| self.parts[step.member as usize] = step.update);
        self.updates.of(&self.parts)
    }
}

fn refill(buffer: &mut Vec<u32>, parts: impl Iterator<Item = u32>) -> &[u32] {
    buffer.clear();
    buffer.extend(parts);
    buffer
}
