//! An automaton on a back end.

use std::hash::Hash;
use std::sync::OnceLock;

use lha_model::shapes::{Condition, Jump};
use nnc_polyhedra::{PieceSet, Polyhedron, Region};
use rustc_hash::FxHashMap;

use super::{Cells, Flow, States};
use crate::model::{Automaton, Formula, StateSet};

/// One lazily made value for each distinct key, found by the key's position.
#[derive(Debug)]
struct Shared<T> {
    slot_of: Vec<u32>,
    slots: Vec<OnceLock<T>>,
}

impl<T> Shared<T> {
    fn new<K: Hash + Eq>(keys: impl Iterator<Item = K>) -> Self {
        let mut known = FxHashMap::default();
        let number = |key| {
            let next = known.len() as u32;
            *known.entry(key).or_insert(next)
        };
        let slot_of = keys.map(number).collect();
        Self { slot_of, slots: (0..known.len()).map(|_| OnceLock::new()).collect() }
    }

    fn get(&self, position: usize, make: impl FnOnce() -> T) -> &T {
        self.slots[self.slot_of[position] as usize].get_or_init(make)
    }
}

/// An automaton with its formulas as polyhedra of the back end `P`.
///
/// Each part is converted on first use, and equal parts only once, so a large product costs what is visited.
#[derive(Debug)]
pub struct Plant<P> {
    automaton: Automaton,
    invariant_conditions: Shared<Condition>,
    invariants: Shared<Region<P>>,
    flows: Shared<Flow<P>>,
    cells: Shared<Cells<P>>,
    guards: Shared<Condition>,
    jumps: Shared<Jump>,
    /// For each edge, the lifted pieces of its guard within the source's invariant.
    domains: Vec<OnceLock<Box<PieceSet<P>>>>,
    outgoing: Vec<Vec<usize>>,
    incoming: Vec<Vec<usize>>,
}

impl<P: Polyhedron> Plant<P> {
    /// The plant of an automaton.
    pub fn new(automaton: &Automaton) -> Self {
        let (locations, edges) = (automaton.locations(), automaton.edges());
        let mut incoming = vec![Vec::new(); locations.len()];
        edges.iter().enumerate().for_each(|(number, edge)| incoming[edge.target()].push(number));
        Self {
            automaton: automaton.clone(),
            invariant_conditions: Shared::new(locations.iter().map(|location| location.invariant())),
            invariants: Shared::new(locations.iter().map(|location| location.invariant())),
            flows: Shared::new(locations.iter().map(|location| location.flow())),
            cells: Shared::new(locations.iter().map(|at| at.affine().map(|it| (it, at.flow(), at.invariant())))),
            guards: Shared::new(edges.iter().map(|edge| edge.guard())),
            jumps: Shared::new(edges.iter().map(|edge| edge.update())),
            domains: edges.iter().map(|_| OnceLock::new()).collect(),
            outgoing: automaton.outgoing(),
            incoming,
        }
    }

    /// The automaton.
    pub fn automaton(&self) -> &Automaton {
        &self.automaton
    }

    /// The values that a location allows.
    pub fn invariant(&self, location: usize) -> &Region<P> {
        self.invariants.get(location, || self.invariant_condition(location).region(self.dimension()))
    }

    /// All states: the invariants.
    pub fn all_states(&self) -> States<P> {
        self.locations().map(|location| self.invariant(location).clone()).collect()
    }

    pub(crate) fn no_states(&self) -> States<P> {
        self.locations().map(|_| Region::empty(self.dimension())).collect()
    }

    /// The states of a set that satisfy their invariant.
    pub fn states(&self, set: &StateSet) -> States<P> {
        let mut known = FxHashMap::default();
        let region = |location: usize| {
            let key = (self.invariants.slot_of[location], set.at(location));
            known.entry(key).or_insert_with(|| self.region(location, set.at(location))).clone()
        };
        self.locations().map(region).collect()
    }

    /// The initial states that satisfy their invariant.
    pub fn initial_states(&self) -> States<P> {
        self.states(self.automaton.initial())
    }

    /// The part of a location's invariant where a formula holds.
    pub(crate) fn region(&self, location: usize, formula: &Formula) -> Region<P> {
        self.invariant_condition(location).cut_by(formula, self.dimension(), || self.invariant(location))
    }

    pub(crate) fn dimension(&self) -> usize {
        self.automaton.dimension()
    }

    pub(crate) fn locations(&self) -> std::ops::Range<usize> {
        0..self.automaton.locations().len()
    }

    pub(crate) fn outgoing(&self, location: usize) -> &[usize] {
        &self.outgoing[location]
    }

    pub(crate) fn incoming(&self, location: usize) -> &[usize] {
        &self.incoming[location]
    }

    pub(crate) fn source(&self, edge: usize) -> usize {
        self.automaton.edges()[edge].source()
    }

    pub(crate) fn target(&self, edge: usize) -> usize {
        self.automaton.edges()[edge].target()
    }

    pub(crate) fn invariant_condition(&self, location: usize) -> &Condition {
        self.invariant_conditions.get(location, || Condition::new(self.automaton.locations()[location].invariant()))
    }

    /// The cells of a location whose flow is affine.
    pub(crate) fn cells(&self, location: usize) -> Option<&Cells<P>> {
        let written = &self.automaton.locations()[location];
        let affine = written.affine()?;
        Some(self.cells.get(location, || Cells::new(affine, written.flow(), self.invariant(location))))
    }

    /// Of an affine flow this is only the part that reads no value. The [zones](Self::zones) have all of it.
    pub(crate) fn flow(&self, location: usize) -> &Flow<P> {
        self.flows
            .get(location, || Flow::from_constraints(self.dimension(), self.automaton.locations()[location].flow()))
    }

    pub(crate) fn jump(&self, edge: usize) -> &Jump {
        self.jumps.get(edge, || Jump::new(self.dimension(), self.automaton.edges()[edge].update()))
    }

    pub(crate) fn guard(&self, edge: usize) -> &Condition {
        self.guards.get(edge, || Condition::new(self.automaton.edges()[edge].guard()))
    }

    /// The states from which an edge can lead into `target`, which must lie in the target's invariant.
    pub(crate) fn pre<'a>(&'a self, edge: usize, target: &'a P) -> impl Iterator<Item = P> + 'a {
        let jump = self.jump(edge);
        let domain = self.domains[edge].get_or_init(|| {
            let guarded = self.guard(edge).restrict_region(self.invariant(self.source(edge))).merged();
            Box::new(guarded.pieces().iter().map(|piece| jump.lift(piece)).collect())
        });
        // Among many pieces, one preimage more pays for itself by finding the near ones.
        let (all, near) = match domain.len() {
            0..8 => (Some(domain.pieces()), None),
            _ => (None, Some(domain.near(&jump.lifted_preimage(target)).map(|(_, piece)| piece))),
        };
        let candidates = all.into_iter().flatten().chain(near.into_iter().flatten());
        candidates.map(move |lifted| jump.pre(lifted, target)).filter(|piece| !piece.is_empty())
    }

    /// [`pre`](Self::pre) of each piece of a region.
    pub(crate) fn pre_region(&self, edge: usize, target: &Region<P>) -> Region<P> {
        Region::from_pieces(self.dimension(), target.pieces().iter().flat_map(|piece| self.pre(edge, piece)))
    }

    /// The states from which an edge can be taken.
    pub(crate) fn enabled(&self, edge: usize) -> Region<P> {
        self.pre_region(edge, self.invariant(self.target(edge)))
    }

    /// The states to which an edge can lead from `source`, which must lie in the source's invariant.
    pub(crate) fn post(&self, edge: usize, source: &P) -> Vec<P> {
        let arrive = |piece: &P| self.invariant_condition(self.target(edge)).restrict(&self.jump(edge).post(piece));
        match &self.guard(edge).restrict(source)[..] {
            [piece] => arrive(piece),
            pieces => pieces.iter().flat_map(arrive).collect(),
        }
    }
}
