//! Making an automaton by hand.

use std::sync::{Arc, OnceLock};

use nnc_polyhedra::{Constraint, MAX_DIMENSION, Variable};
use rustc_hash::{FxHashMap, FxHashSet};

use super::automaton::Graph;
use super::sharing::Pool;
use super::update::unchanged;
use super::{Automaton, Edge, Formula, Location, ModelError, StateSet, Update};

/// Collects the parts of an [`Automaton`], and checks them at the end.
///
/// To add to an automaton, start from `AutomatonBuilder::from(&automaton)`.
///
/// ```
/// # use lha_model as lha_synth;
/// use lha_synth::model::{AutomatonBuilder, Update};
///
/// let mut tank = AutomatonBuilder::new("tank");
/// let level = tank.variable("level");
/// let fill = tank.location("fill", level.at_most(10), [level.at_least(1), level.at_most(2)]);
/// let drain = tank.location("drain", level.at_least(0), [level.equals(-1)]);
/// tank.edge(fill, drain, Some("shut"), level.at_least(8), Update::identity(1));
/// tank.edge(drain, fill, Some("open"), true, Update::identity(1));
/// tank.initially(fill, level.equals(5));
/// let tank = tank.build()?;
/// assert_eq!(tank.labels(), ["shut", "open"]);
/// # Ok::<(), lha_synth::model::ModelError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct AutomatonBuilder {
    name: String,
    variables: Vec<String>,
    labels: Vec<String>,
    label_numbers: FxHashMap<String, usize>,
    locations: Vec<Location>,
    edges: Vec<Edge>,
    initial: Vec<(usize, Formula)>,
}

impl AutomatonBuilder {
    /// An automaton with nothing in it yet.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// Gives it another name.
    #[doc(hidden)]
    pub fn rename(&mut self, name: impl Into<String>) -> &mut Self {
        self.name = name.into();
        self
    }

    /// The number of variables so far.
    pub fn dimension(&self) -> usize {
        self.variables.len()
    }

    /// Adds a variable. The edges added before keep its value, and the locations leave its rate free.
    pub fn variable(&mut self, name: impl Into<String>) -> Variable {
        let added = self.dimension();
        self.variables.push(name.into());
        let mut widened = FxHashMap::default();
        for edge in &mut self.edges {
            let widen = |update: &Update| {
                let shifted = update.constraints().iter().map(|old| old.rename(|v| v + usize::from(v >= added)));
                Update::new(shifted.chain([unchanged(added, added + 1)]))
            };
            edge.update = widened.entry(edge.update.clone()).or_insert_with_key(widen).clone();
        }
        Variable(added)
    }

    /// The new value of a variable, for use in an [`Update`]. Adding a variable makes the result stale.
    ///
    /// ```
    /// # use lha_model as lha_synth;
    /// use lha_synth::model::{AutomatonBuilder, Update};
    ///
    /// let mut tank = AutomatonBuilder::new("tank");
    /// let level = tank.variable("level");
    /// let after = tank.primed(level);
    /// let leak = Update::new([after.at_least(0), after.less_than(level)]);
    /// assert_eq!(leak.constraints().len(), 2);
    /// ```
    pub fn primed(&self, variable: Variable) -> Variable {
        Variable(self.dimension() + variable.0)
    }

    /// The number of a label, which is added if it is new.
    pub fn label(&mut self, name: &str) -> usize {
        if let Some(&number) = self.label_numbers.get(name) {
            return number;
        }
        self.label_numbers.insert(name.to_owned(), self.labels.len());
        self.labels.push(name.to_owned());
        self.labels.len() - 1
    }

    /// Adds a location and returns its number. In `flow`, a variable stands for its derivative.
    pub fn location(
        &mut self,
        name: &str,
        invariant: impl Into<Formula>,
        flow: impl IntoIterator<Item = Constraint>,
    ) -> usize {
        self.locations.push(Location::new(name, invariant, flow));
        self.locations.len() - 1
    }

    /// Adds an edge and returns its number. With no label it is silent.
    pub fn edge(
        &mut self,
        source: usize,
        target: usize,
        label: Option<&str>,
        guard: impl Into<Formula>,
        update: Update,
    ) -> usize {
        let label = label.map(|name| self.label(name));
        self.edges.push(Edge::new(source, target, label, guard, update));
        self.edges.len() - 1
    }

    /// Adds initial states.
    pub fn initially(&mut self, location: usize, values: impl Into<Formula>) -> &mut Self {
        self.initial.push((location, values.into()));
        self
    }

    /// Replaces the initial states.
    #[doc(hidden)]
    pub fn set_initial(&mut self, states: &StateSet) -> &mut Self {
        self.initial = states.formulas().iter().cloned().enumerate().collect();
        self
    }

    /// The locations so far, to change at will.
    #[doc(hidden)]
    pub fn locations_mut(&mut self) -> &mut Vec<Location> {
        &mut self.locations
    }

    /// The edges so far, to change at will.
    #[doc(hidden)]
    pub fn edges_mut(&mut self) -> &mut Vec<Edge> {
        &mut self.edges
    }

    /// The automaton.
    ///
    /// # Errors
    /// If it has no location or too many variables, a name is empty or repeated, or a number refers to nothing.
    pub fn build(mut self) -> Result<Automaton, ModelError> {
        if self.locations.is_empty() {
            return Err(ModelError::NoLocation { name: self.name });
        }
        if self.dimension() > MAX_VARIABLES {
            return Err(ModelError::TooLarge { kind: "variables", limit: MAX_VARIABLES });
        }
        check_names("variable", self.variables.iter().map(String::as_str))?;
        check_names("label", self.labels.iter().map(String::as_str))?;
        check_names("location", self.locations.iter().map(Location::name))?;
        self.check_and_share()?;

        let mut parts = vec![Vec::new(); self.locations.len()];
        for (location, values) in self.initial {
            ModelError::check_index(location, parts.len(), "location", || "the initial set".to_owned())?;
            parts[location].push(values);
        }
        let initial: StateSet = parts.into_iter().map(Formula::any).collect();
        initial.check(self.locations.len(), self.variables.len(), "the initial set")?;
        let Self { name, variables, labels, locations, edges, .. } = self;
        let graph = Graph { name, variables, labels, locations, edges, location_numbers: OnceLock::new() };
        Ok(Automaton { graph: Arc::new(graph), initial })
    }

    fn check_and_share(&mut self) -> Result<(), ModelError> {
        let dimension = self.dimension();
        let widest = |constraints: &[Constraint]| constraints.iter().map(Constraint::dimension).max().unwrap_or(0);
        let mut formulas = Pool::new();
        let mut flows = Pool::new();
        let mut updates = Pool::new();
        for location in &mut self.locations {
            formulas.share(&mut location.invariant);
            flows.share(&mut location.flow);
            let used = location.invariant.dimension().max(widest(&location.flow));
            ModelError::check_dimension(used, dimension, || format!("the location `{}`", location.name))?;
        }
        for (number, edge) in self.edges.iter_mut().enumerate() {
            let place = || format!("edge {number}");
            ModelError::check_index(edge.source.max(edge.target), self.locations.len(), "location", place)?;
            if let Some(label) = edge.label {
                ModelError::check_index(label, self.labels.len(), "label", place)?;
            }
            formulas.share(&mut edge.guard);
            ModelError::check_dimension(edge.guard.dimension(), dimension, place)?;
            if updates.share(&mut edge.update) {
                ModelError::check_dimension(widest(edge.update.constraints()), 2 * dimension, place)?;
            }
        }
        Ok(())
    }
}

/// An update lives in twice the automaton's dimension.
pub(crate) const MAX_VARIABLES: usize = MAX_DIMENSION / 2;

fn check_names<'a>(kind: &'static str, names: impl Iterator<Item = &'a str>) -> Result<(), ModelError> {
    let mut seen = FxHashSet::default();
    for name in names {
        if name.is_empty() {
            return Err(ModelError::Unnamed { kind });
        }
        if !seen.insert(name) {
            return Err(ModelError::Duplicate { kind, name: name.to_owned() });
        }
    }
    Ok(())
}

impl From<&Automaton> for AutomatonBuilder {
    fn from(automaton: &Automaton) -> Self {
        let mut builder = Self {
            name: automaton.name().to_owned(),
            variables: automaton.variables().to_vec(),
            labels: automaton.labels().to_vec(),
            label_numbers: automaton.labels().iter().cloned().zip(0..).collect(),
            locations: automaton.locations().to_vec(),
            edges: automaton.edges().to_vec(),
            initial: Vec::new(),
        };
        builder.set_initial(automaton.initial());
        builder
    }
}
