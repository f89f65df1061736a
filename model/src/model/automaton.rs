//! A flat linear hybrid automaton.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use nnc_polyhedra::{BigRational, Constraint};
use rustc_hash::FxHashMap;

use super::affine::WithInputs;
use super::update::tidy;
use super::{AffineConstraint, AffineFlow, Formula, ModelError, Standstill, StateSet, Update, marked, marks, unmarked};

/// A discrete mode: where the variables may be, and how fast they may change.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    pub(super) name: Arc<str>,
    pub(super) invariant: Formula,
    pub(super) flow: Arc<[Constraint]>,
    affine: Option<Arc<AffineFlow>>,
    pub(super) with_inputs: WithInputs,
    /// `None` unless it stands for a cell of another location.
    open_sides: Option<Arc<[Constraint]>>,
    standstill: Option<Arc<Standstill>>,
    is_frontier: bool,
}

impl Location {
    /// A location. In `flow`, a variable stands for its derivative.
    #[doc(hidden)]
    pub fn new(name: &str, invariant: impl Into<Formula>, flow: impl IntoIterator<Item = Constraint>) -> Self {
        Self::sharing(name.into(), invariant.into(), tidy(flow).into())
    }

    /// A location whose flow is given over the rates of so many variables, and then their values.
    pub(crate) fn with_joint_flow(name: &str, invariant: Formula, joint: Vec<Constraint>, dimension: usize) -> Self {
        let has_rate = |constraint: &Constraint| constraint.variables().next().is_none_or(|first| first < dimension);
        let (rates, affine): (Vec<_>, Vec<_>) =
            joint.into_iter().filter(has_rate).partition(|it| it.dimension() <= dimension);
        let affine = (!affine.is_empty())
            .then(|| AffineFlow::new(affine.iter().map(|it| AffineConstraint::from_joint(it, dimension))));
        affine.into_iter().fold(Self::new(name, invariant, rates), Self::with_affine)
    }

    /// Its whole flow in that form.
    pub(crate) fn joint_flow(&self, dimension: usize) -> Vec<Constraint> {
        let affine = self.affine().into_iter().flat_map(|it| it.constraints.iter()).map(|it| it.joint(dimension));
        self.flow.iter().cloned().chain(affine).collect()
    }

    pub(super) fn sharing(name: Arc<str>, invariant: Formula, flow: Arc<[Constraint]>) -> Self {
        Self {
            name,
            invariant,
            flow,
            affine: None,
            with_inputs: WithInputs::default(),
            open_sides: None,
            standstill: None,
            is_frontier: false,
        }
    }

    /// A location like [`new`](Self::new), which keeps all else of this one, such as the affine part of its flow.
    #[doc(hidden)]
    pub fn changed(
        &self,
        name: &str,
        invariant: impl Into<Formula>,
        flow: impl IntoIterator<Item = Constraint>,
    ) -> Self {
        Self { name: name.into(), invariant: invariant.into(), flow: tidy(flow).into(), ..self.clone() }
    }

    #[doc(hidden)]
    pub fn with_affine(self, affine: AffineFlow) -> Self {
        Self { affine: Some(Arc::new(affine)), ..self }
    }

    /// The location as the stand-in of a cell.
    #[doc(hidden)]
    pub fn as_cell(&self, open_sides: Vec<Constraint>) -> Self {
        Self { open_sides: Some(open_sides.into()), ..self.clone() }
    }

    /// The location on the frontier of a part of a network, where nothing is known to happen.
    pub(crate) fn as_frontier(&self) -> Self {
        Self { is_frontier: true, ..Self::new(&self.name, &self.invariant, [Constraint::unsatisfiable()]) }
    }

    /// No time passes on a frontier, but that is not the plant's doing.
    #[doc(hidden)]
    pub fn is_frontier(&self) -> bool {
        self.is_frontier
    }

    #[doc(hidden)]
    pub fn with_standstill(self, standstill: Option<Arc<Standstill>>) -> Self {
        Self { standstill, ..self }
    }

    /// How time can stop in it, if it can and that has been worked out.
    #[doc(hidden)]
    pub fn standstill(&self) -> Option<&Arc<Standstill>> {
        self.standstill.as_ref()
    }

    /// The part of its flow that reads values.
    #[doc(hidden)]
    pub fn affine(&self) -> Option<&AffineFlow> {
        self.affine.as_deref()
    }

    /// The constraints of its flow that read values, with the inputs that [`affine`](Self::affine) is rid of.
    #[doc(hidden)]
    pub fn flow_with_inputs(&self) -> Option<&[AffineConstraint]> {
        self.with_inputs.0.as_deref()
    }

    #[doc(hidden)]
    pub fn is_cell(&self) -> bool {
        self.open_sides.is_some()
    }

    /// Strict inequalities that hold during each delay, though not always at its ends. A method that ignores them
    /// only allows more.
    #[doc(hidden)]
    pub fn open_sides(&self) -> &[Constraint] {
        self.open_sides.as_deref().unwrap_or_default()
    }

    /// Its name. In a product, the components' names joined by `~`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its name without the values of integers. A location of a model that has any has a copy for each, whose
    /// [name](Self::name) tells them.
    pub fn written_name(&self) -> Cow<'_, str> {
        unmarked(&self.name)
    }

    /// The values that the variables may have here.
    pub fn invariant(&self) -> &Formula {
        &self.invariant
    }

    /// The allowed derivatives. One that does not occur is free; if none is allowed, no time passes.
    ///
    /// Of an affine flow, which only a game with cells has, these are the constraints that
    /// read no value.
    pub fn flow(&self) -> &[Constraint] {
        &self.flow
    }
}

/// A jump between two locations.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Edge {
    pub(super) source: usize,
    pub(super) target: usize,
    pub(super) label: Option<usize>,
    pub(super) guard: Formula,
    pub(super) update: Update,
}

impl Edge {
    /// An edge, with its locations and its label given by number.
    #[doc(hidden)]
    pub fn new(source: usize, target: usize, label: Option<usize>, guard: impl Into<Formula>, update: Update) -> Self {
        Self { source, target, label, guard: guard.into(), update }
    }

    /// The location that it leaves.
    pub fn source(&self) -> usize {
        self.source
    }

    /// The location that it enters.
    pub fn target(&self) -> usize {
        self.target
    }

    /// Its label, or `None` if it is silent.
    pub fn label(&self) -> Option<usize> {
        self.label
    }

    /// The values from which it may be taken.
    pub fn guard(&self) -> &Formula {
        &self.guard
    }

    /// How the new values relate to the old ones.
    pub fn update(&self) -> &Update {
        &self.update
    }
}

/// A linear hybrid automaton, cheap to clone. [`AutomatonBuilder`](super::AutomatonBuilder) makes one.
///
/// Equal invariants, flows, guards and updates share one allocation.
#[derive(Clone, Debug)]
pub struct Automaton {
    pub(super) graph: Arc<Graph>,
    pub(super) initial: StateSet,
}

#[derive(Debug)]
pub(super) struct Graph {
    pub(super) name: String,
    pub(super) variables: Vec<String>,
    pub(super) labels: Vec<String>,
    pub(super) locations: Vec<Location>,
    pub(super) edges: Vec<Edge>,
    pub(super) location_numbers: OnceLock<FxHashMap<Arc<str>, usize>>,
}

impl Automaton {
    /// For each location, the numbers of the edges that leave it.
    #[doc(hidden)]
    pub fn outgoing(&self) -> Vec<Vec<usize>> {
        let mut outgoing = vec![Vec::new(); self.locations().len()];
        self.edges().iter().enumerate().for_each(|(number, edge)| outgoing[edge.source()].push(number));
        outgoing
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.graph.name
    }

    /// The names of its variables.
    pub fn variables(&self) -> &[String] {
        &self.graph.variables
    }

    /// The number of its variables.
    pub fn dimension(&self) -> usize {
        self.graph.variables.len()
    }

    /// The names of its labels.
    pub fn labels(&self) -> &[String] {
        &self.graph.labels
    }

    /// Its locations. There is at least one.
    pub fn locations(&self) -> &[Location] {
        &self.graph.locations
    }

    /// Its edges.
    pub fn edges(&self) -> &[Edge] {
        &self.graph.edges
    }

    /// The initial states as written. Only those that satisfy their invariant count.
    pub fn initial(&self) -> &StateSet {
        &self.initial
    }

    /// Whether some rate depends on the state.
    #[doc(hidden)]
    pub fn is_affine(&self) -> bool {
        self.locations().iter().any(|location| location.affine.is_some())
    }

    /// The invariants, as a set of states.
    pub fn invariants(&self) -> StateSet {
        self.locations().iter().map(|location| location.invariant.clone()).collect()
    }

    /// The number of the variable with this name.
    pub fn find_variable(&self, name: &str) -> Option<usize> {
        self.variables().iter().position(|variable| variable == name)
    }

    /// The number of the label with this name.
    pub fn find_label(&self, name: &str) -> Option<usize> {
        self.labels().iter().position(|label| label == name)
    }

    /// The number of the location with this name.
    pub fn find_location(&self, name: &str) -> Option<usize> {
        let index = || self.locations().iter().map(|location| location.name.clone()).zip(0..).collect();
        self.graph.location_numbers.get_or_init(index).get(name).copied()
    }

    /// The locations that have this [written name](Location::written_name).
    #[doc(hidden)]
    pub fn locations_written(&self, name: &str) -> impl Iterator<Item = usize> {
        let own = self.find_location(name);
        let others = if own.is_some() { 0..0 } else { 0..self.locations().len() };
        own.into_iter().chain(others.filter(move |&at| self.locations()[at].written_name() == name))
    }

    /// The copy of a location in which the integers have the values of a state, if there is one.
    #[doc(hidden)]
    pub fn copy_for(&self, location: usize, values: &[BigRational]) -> Option<usize> {
        let name = self.locations()[location].name();
        let renamed = marks(name).try_fold(name.to_owned(), |name, (variable, old)| {
            let new = values.get(self.find_variable(variable)?)?;
            Some(name.replace(&marked("", [(variable, old)].into_iter()), &marked("", [(variable, new)].into_iter())))
        })?;
        if renamed == name { Some(location) } else { self.find_location(&renamed) }
    }

    /// The same automaton with other initial states.
    ///
    /// # Errors
    /// If the set does not fit its locations and variables.
    pub fn with_initial(&self, initial: StateSet) -> Result<Self, ModelError> {
        initial.check(self.locations().len(), self.dimension(), "the initial set")?;
        Ok(Self { graph: self.graph.clone(), initial })
    }

    /// The same graph with other flows, updates and initial states over its variables. Nothing is checked or shared.
    #[doc(hidden)]
    pub fn with_dynamics(
        &self,
        flows: impl Iterator<Item = Arc<[Constraint]>>,
        updates: impl Iterator<Item = Update>,
        initial: StateSet,
    ) -> Self {
        let location = |(at, flow): (&Location, _)| Location { flow, ..at.clone() };
        let edge = |(edge, update): (&Edge, _)| Edge { update, guard: edge.guard.clone(), ..*edge };
        let graph = Graph {
            name: self.name().to_owned(),
            variables: self.variables().to_vec(),
            labels: self.labels().to_vec(),
            locations: self.locations().iter().zip(flows).map(location).collect(),
            edges: self.edges().iter().zip(updates).map(edge).collect(),
            location_numbers: OnceLock::new(),
        };
        Self { graph: Arc::new(graph), initial }
    }
}

impl PartialEq for Automaton {
    fn eq(&self, other: &Self) -> bool {
        let same_graph = Arc::ptr_eq(&self.graph, &other.graph)
            || (self.name(), self.variables(), self.labels(), self.locations(), self.edges())
                == (other.name(), other.variables(), other.labels(), other.locations(), other.edges());
        same_graph && self.initial == other.initial
    }
}

impl Eq for Automaton {}
