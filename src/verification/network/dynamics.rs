//! One step of time or of a move on polyhedra, in a product that is not built.

use std::rc::Rc;

use lha_model::shapes::{Condition, Jump};
use nnc_polyhedra::{Constraint, Polyhedron, Variable};
use rustc_hash::FxHashMap;

use super::locals::dead_variables;
use super::scout::Result;
use crate::geometry::Flow;
use crate::model::{Formula, Joiner, NetworkProblem, Step, Update};

/// What is needed of one location. Variables that are dead there are free in all its pieces.
pub(super) struct Site<P> {
    invariant: Rc<Condition>,
    flow: Flow<P>,
    dead: Vec<usize>,
}

impl<P: Polyhedron> Site<P> {
    /// Whether the invariant is convex. Time then leads from a piece to all that it ever will in one step.
    pub(super) fn is_convex(&self) -> bool {
        self.invariant.as_conjunction().is_some()
    }

    /// The parts of a piece that satisfy the invariant.
    pub(super) fn admit(&self, piece: &P) -> Vec<P> {
        let parts = self.invariant.restrict(piece);
        if self.dead.is_empty() { parts } else { parts.iter().map(|part| part.forget(&self.dead)).collect() }
    }

    /// What time leads to from a piece: within a convex invariant, or else into and within each of its convex parts.
    pub(super) fn later(&self, piece: &P) -> Vec<P> {
        if let Some(invariant) = self.invariant.as_conjunction() {
            return self.flow.post(piece).iter().map(|later| later.constrain(invariant)).collect();
        }
        let back = self.flow.reversed();
        let parts = self.invariant.restrict(&P::universe(piece.dimension()));
        parts.iter().flat_map(|inside| back.pre_within(inside, &back.entry(inside, piece)).pieces().to_vec()).collect()
    }
}

pub(super) struct Dynamics<'a, P> {
    pub(super) joiner: Joiner<'a>,
    dimension: usize,
    /// By member and by location.
    dead: Vec<Vec<Vec<usize>>>,
    conditions: FxHashMap<Formula, Rc<Condition>>,
    flows: FxHashMap<Vec<Constraint>, Flow<P>>,
    jumps: FxHashMap<Update, Jump>,
}

impl<'a, P: Polyhedron> Dynamics<'a, P> {
    pub(super) fn new(problem: &'a NetworkProblem) -> Self {
        Self {
            joiner: Joiner::new(&problem.wiring),
            dimension: problem.wiring.dimension(),
            dead: dead_variables(&problem.wiring, &problem.unsafe_states),
            conditions: FxHashMap::default(),
            flows: FxHashMap::default(),
            jumps: FxHashMap::default(),
        }
    }

    pub(super) fn condition(&mut self, formula: Formula) -> Rc<Condition> {
        self.conditions.entry(formula).or_insert_with_key(|formula| Rc::new(Condition::new(formula))).clone()
    }

    pub(super) fn site(&mut self, tuple: &[u32]) -> Result<Site<P>> {
        let location = self.joiner.location(tuple)?;
        let dead: Vec<usize> =
            self.dead.iter().zip(tuple).flat_map(|(member, &at)| &member[at as usize]).copied().collect();
        let flow = self.flows.entry(self.at_rest(location.flow(), &dead));
        let flow = flow.or_insert_with_key(|rates| Flow::from_constraints(self.dimension, rates)).clone();
        Ok(Site { invariant: self.condition(location.invariant().clone()), flow, dead })
    }

    /// The flow in which dead variables stand still, so that their ranges of rates do not multiply the vertices.
    fn at_rest(&self, flow: &[Constraint], dead: &[usize]) -> Vec<Constraint> {
        let mut rates = flow.to_vec();
        for &variable in dead {
            let own: Vec<Constraint> =
                rates.extract_if(.., |rate| rate.variables().eq([variable])).map(|rate| rate.rename(|_| 0)).collect();
            let is_impossible = own.len() > 1 && P::from_constraints(1, &own).is_empty();
            rates.push(if is_impossible { Constraint::unsatisfiable() } else { Variable(variable).equals(0) });
        }
        rates
    }

    /// The results of a move from a piece, whether or not they satisfy the invariant of its target.
    pub(super) fn post(&mut self, steps: &[Step], piece: &P) -> Vec<P> {
        let guard = self.joiner.guard(steps);
        let enabled = self.condition(guard).restrict(piece);
        if enabled.is_empty() {
            return enabled;
        }
        let jump =
            self.jumps.entry(self.joiner.update(steps)).or_insert_with_key(|update| Jump::new(self.dimension, update));
        enabled.iter().map(|part| jump.post(part)).filter(|result| !result.is_empty()).collect()
    }
}
