//! The product of a network, built outward from its initial locations.
//!
//! A product has far fewer distinct invariants, flows, guards and updates than places that use them. So the
//! components' parts are numbered first, and each combination of numbers is joined once.

use std::sync::{Arc, OnceLock};

use nnc_polyhedra::Constraint;
use rustc_hash::{FxHashMap, FxHashSet};

use super::automaton::Graph;
use super::conjunctions::{Conjunctions, Numbering};
use super::update::unchanged;
use super::{Automaton, Edge, Formula, Location, ModelError, Network, StateSet, Update};

/// The most that a product may hold.
#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub(crate) variables: usize,
    pub(crate) locations: usize,
    pub(crate) edges: usize,
    /// Machine words, roughly, in all its names, tuples and distinct conjunctions.
    pub(crate) words: usize,
}

/// A flat automaton that remembers what its locations are made of.
#[derive(Clone, Debug)]
pub(crate) struct Product {
    pub(crate) automaton: Automaton,
    /// What it counts against [`Bounds::words`].
    pub(crate) words: usize,
    width: usize,
    tuples: Arc<[u32]>,
}

impl Product {
    /// An automaton as the product of itself alone.
    pub(crate) fn lone(automaton: Automaton) -> Self {
        Self { tuples: (0..automaton.locations().len() as u32).collect(), automaton, words: 0, width: 1 }
    }

    /// The location of each component.
    pub(crate) fn tuple(&self, location: usize) -> &[u32] {
        &self.tuples[location * self.width..][..self.width]
    }
}

/// A component's edge, in the product's numbering.
#[derive(Clone, Copy)]
struct Step {
    label: Option<u32>,
    target: u32,
    guard: u32,
    update: u32,
}

/// A component's location, in the product's numbering.
struct Mode {
    invariant: u32,
    flow: u32,
    initial: Option<u32>,
    steps: Vec<Step>,
    /// The steps that have a label which other components share, ordered by label.
    shared_steps: Vec<Step>,
}

struct Member {
    modes: Vec<Mode>,
    /// The update that keeps its variables while others jump.
    idle: u32,
}

/// Builds a product: first the initial locations are given, then [`finish`](Self::finish) explores.
pub(crate) struct Composer<'a> {
    network: &'a Network,
    bounds: Bounds,
    variables: Numbering<&'a str>,
    labels: Numbering<&'a str>,
    /// For each label, the components that have it.
    participants: Vec<Vec<usize>>,
    members: Vec<Member>,
    formulas: Conjunctions<Formula>,
    flows: Conjunctions<Arc<[Constraint]>>,
    updates: Conjunctions<Update>,
    numbers: FxHashMap<Box<[u32]>, usize>,
    tuples: Vec<u32>,
    name_words: usize,
    /// Components visited while looking for edges, which takes time even where it takes no memory.
    visits: usize,
    initial: Vec<Formula>,
    edges: Vec<Edge>,
}

impl<'a> Composer<'a> {
    pub(crate) fn new(network: &'a Network, bounds: Bounds) -> Result<Self, ModelError> {
        if network.components.is_empty() {
            return Err(ModelError::NoLocation { name: network.name.clone() });
        }
        let mut composer = Self {
            network,
            bounds,
            variables: Numbering::new(),
            labels: Numbering::new(),
            participants: Vec::new(),
            members: Vec::new(),
            formulas: Conjunctions::new(),
            flows: Conjunctions::new(),
            updates: Conjunctions::new(),
            numbers: FxHashMap::default(),
            tuples: Vec::new(),
            name_words: 0,
            visits: 0,
            initial: Vec::new(),
            edges: Vec::new(),
        };
        for (member, component) in network.components.iter().enumerate() {
            for variable in component.variables() {
                composer.variables.number(variable);
            }
            for label in component.labels() {
                let label = composer.labels.number(label) as usize;
                composer.participants.resize(composer.labels.values.len(), Vec::new());
                composer.participants[label].push(member);
            }
        }
        if composer.variables.values.len() > bounds.variables {
            return Err(ModelError::TooLarge { kind: "variables", limit: bounds.variables });
        }
        for (component, owned) in network.components.iter().zip(&network.owned) {
            composer.add_member(component, owned)?;
        }
        if let [lone] = network.components() {
            for location in 0..lone.locations().len() {
                composer.locate(&[location as u32])?;
            }
        }
        Ok(composer)
    }

    fn add_member(&mut self, component: &'a Automaton, owned: &[usize]) -> Result<(), ModelError> {
        let dimension = self.variables.values.len();
        let mut places: Vec<usize> =
            component.variables().iter().map(|name| self.variables.number(name) as usize).collect();
        places.extend(places.clone().iter().map(|place| place + dimension));
        let labels: Vec<u32> = component.labels().iter().map(|name| self.labels.number(name)).collect();
        let in_place = places.iter().enumerate().all(|(variable, &place)| variable == place);
        let lift = |old: &Constraint| if in_place { old.clone() } else { old.rename(|variable| places[variable]) };

        let (mut formulas, mut flows, mut updates) = (FxHashMap::default(), FxHashMap::default(), FxHashMap::default());
        let mut formula = |all: &mut Conjunctions<Formula>, old: &'a Formula| {
            *formulas.entry(old).or_insert_with(|| all.add(if in_place { old.clone() } else { old.map_atoms(lift) }))
        };
        let mut modes = Vec::new();
        for (location, initial) in component.locations().iter().zip(component.initial().formulas()) {
            let lift_flow = || self.flows.add(location.flow.iter().map(lift).collect());
            modes.push(Mode {
                flow: *flows.entry(location.flow.as_ptr()).or_insert_with(lift_flow),
                invariant: formula(&mut self.formulas, &location.invariant),
                initial: (initial.as_truth() != Some(false)).then(|| formula(&mut self.formulas, initial)),
                steps: Vec::new(),
                shared_steps: Vec::new(),
            });
            self.check_size()?;
        }
        for edge in component.edges() {
            if edge.guard.as_truth() == Some(false) || edge.update.is_false() {
                continue;
            }
            let lift_update = || self.updates.add(Update::new(edge.update.constraints().iter().map(lift)));
            let step = Step {
                update: *updates.entry(&edge.update).or_insert_with(lift_update),
                label: edge.label.map(|label| labels[label]),
                target: edge.target as u32,
                guard: formula(&mut self.formulas, &edge.guard),
            };
            match step.label.map(|label| self.participants[label as usize][0]) {
                Some(leader) if leader != self.members.len() => modes[edge.source].shared_steps.push(step),
                _ => modes[edge.source].steps.push(step),
            }
            self.check_size()?;
        }
        modes.iter_mut().for_each(|mode| mode.shared_steps.sort_by_key(|step| step.label));
        let idle = self.updates.add(Update::new(owned.iter().map(|&variable| unchanged(places[variable], dimension))));
        self.members.push(Member { modes, idle });
        Ok(())
    }

    fn words(&self) -> usize {
        let parts = [self.formulas.words, self.flows.words, self.updates.words, self.tuples.len(), self.name_words];
        parts.into_iter().fold(self.visits / 16, usize::saturating_add)
    }

    fn check_size(&self) -> Result<(), ModelError> {
        let (kind, limit) = if self.initial.len() > self.bounds.locations {
            ("locations", self.bounds.locations)
        } else if self.edges.len() > self.bounds.edges {
            ("edges", self.bounds.edges)
        } else if self.words() > self.bounds.words {
            ("words", self.bounds.words)
        } else {
            return Ok(());
        };
        Err(ModelError::TooLarge { kind, limit })
    }

    /// The number of the location with these components, which is added if it is new.
    fn locate(&mut self, tuple: &[u32]) -> Result<usize, ModelError> {
        if let Some(&number) = self.numbers.get(tuple) {
            return Ok(number);
        }
        self.numbers.insert(tuple.into(), self.initial.len());
        self.tuples.extend(tuple);
        self.name_words += self.names(tuple).map(str::len).sum::<usize>() / 8;
        self.initial.push(Formula::truth(false));
        self.check_size().map(|()| self.initial.len() - 1)
    }

    fn names(&self, tuple: &[u32]) -> impl Iterator<Item = &'a str> {
        self.network.components.iter().zip(tuple).map(|(component, &at)| component.locations()[at as usize].name())
    }

    /// Makes these values initial in the location with these components.
    pub(crate) fn start(&mut self, tuple: &[u32], values: Formula) -> Result<(), ModelError> {
        self.locate(tuple).map(|location| self.initial[location] = values)
    }

    /// Starts from the intersection of the components' initial sets.
    pub(super) fn start_from_components(&mut self) -> Result<(), ModelError> {
        let starts =
            |member: &Member| member.modes.iter().zip(0..).filter_map(|(mode, at)| Some((at, mode.initial?))).collect();
        let choices: Vec<Vec<(u32, u32)>> = self.members.iter().map(starts).collect();
        for_each_choice(&choices, |choice| {
            let (tuple, parts): (Vec<u32>, Vec<u32>) = choice.iter().copied().unzip();
            let values = self.formulas.of(&parts);
            self.start(&tuple, values)
        })
    }

    /// Adds everything that edges connect to the locations so far.
    pub(crate) fn finish(mut self) -> Result<Product, ModelError> {
        if self.initial.is_empty() {
            return Err(ModelError::NoInitialLocation { name: self.network.name.clone() });
        }
        let (members, participants) = (std::mem::take(&mut self.members), std::mem::take(&mut self.participants));
        let width = members.len();
        let mut locations = Vec::new();
        let (mut source, mut parts, mut name) = (Vec::new(), Vec::new(), String::new());
        let mut scratch = Scratch::default();
        let mut choices: Vec<&[Step]> = Vec::new();
        while locations.len() < self.initial.len() {
            source.clear();
            source.extend(&self.tuples[locations.len() * width..][..width]);
            let mode = |member: usize| &members[member].modes[source[member] as usize];
            for member in 0..width {
                for step in &mode(member).steps {
                    let alone = [member];
                    let movers = step.label.map_or(&alone[..], |label| &participants[label as usize]);
                    self.visits += movers.len();
                    choices.clear();
                    choices.push(std::slice::from_ref(step));
                    choices.extend(movers[1..].iter().map(|&other| with_label(&mode(other).shared_steps, step.label)));
                    for_each_choice(&choices, |steps| {
                        scratch.combine(&members, &source, movers, steps);
                        self.add_edge(locations.len(), step.label, &scratch)
                    })?;
                }
            }
            name.clear();
            self.names(&source).for_each(|part| name.extend([part, "~"]));
            name.pop();
            parts.clear();
            parts.extend((0..width).map(|member| mode(member).invariant));
            let invariant = self.formulas.of(&parts);
            parts.clear();
            parts.extend((0..width).map(|member| mode(member).flow));
            locations.push(Location { name: name.as_str().into(), invariant, flow: self.flows.of(&parts) });
            self.check_size()?;
        }
        if self.network.components.iter().flat_map(Automaton::locations).any(|location| location.name.contains('~')) {
            separate_names(&mut locations);
        }
        let words = self.words();
        let owned = |names: Vec<&str>| names.into_iter().map(str::to_owned).collect();
        let graph = Graph {
            name: self.network.name.clone(),
            variables: owned(self.variables.values),
            labels: owned(self.labels.values),
            locations,
            edges: self.edges,
            location_numbers: OnceLock::new(),
        };
        let automaton = Automaton { graph: Arc::new(graph), initial: StateSet::new(self.initial) };
        Ok(Product { automaton, words, width, tuples: self.tuples.into() })
    }

    fn add_edge(&mut self, source: usize, label: Option<u32>, jump: &Scratch) -> Result<(), ModelError> {
        self.visits += jump.target.len();
        let target = self.locate(&jump.target)?;
        let (guard, update) = (self.formulas.of(&jump.guards), self.updates.of(&jump.updates));
        self.edges.push(Edge { source, target, label: label.map(|label| label as usize), guard, update });
        self.check_size()
    }
}

/// The parts of one product edge.
#[derive(Default)]
struct Scratch {
    target: Vec<u32>,
    guards: Vec<u32>,
    updates: Vec<u32>,
}

impl Scratch {
    fn combine(&mut self, members: &[Member], source: &[u32], movers: &[usize], steps: &[Step]) {
        source.clone_into(&mut self.target);
        self.guards.clear();
        self.updates.clear();
        self.updates.extend(members.iter().map(|member| member.idle));
        for (&mover, step) in movers.iter().zip(steps) {
            self.target[mover] = step.target;
            self.updates[mover] = step.update;
            self.guards.push(step.guard);
        }
    }
}

fn with_label(steps: &[Step], label: Option<u32>) -> &[Step] {
    let from = &steps[steps.partition_point(|step| step.label < label)..];
    &from[..from.partition_point(|step| step.label == label)]
}

/// Visits each way to pick one item from every list, the last list changing fastest.
pub(crate) fn for_each_choice<T: Copy, E>(
    lists: &[impl AsRef<[T]>],
    mut visit: impl FnMut(&[T]) -> Result<(), E>,
) -> Result<(), E> {
    if lists.iter().any(|list| list.as_ref().is_empty()) {
        return Ok(());
    }
    let mut choice: Vec<T> = lists.iter().map(|list| list.as_ref()[0]).collect();
    let mut positions = vec![0; lists.len()];
    loop {
        visit(&choice)?;
        let Some(turning) = (0..lists.len()).rfind(|&at| positions[at] + 1 < lists[at].as_ref().len()) else {
            return Ok(());
        };
        positions[turning] += 1;
        positions[turning + 1..].fill(0);
        for at in turning..lists.len() {
            choice[at] = lists[at].as_ref()[positions[at]];
        }
    }
}

/// `a~b` with `c` and `a` with `b~c` would have one name; the later one gets a number.
fn separate_names(locations: &mut [Location]) {
    let mut taken: FxHashSet<Arc<str>> = locations.iter().map(|location| location.name.clone()).collect();
    let mut repeats: FxHashMap<Arc<str>, usize> = FxHashMap::default();
    for location in locations {
        let count = repeats.entry(location.name.clone()).or_default();
        *count += 1;
        while *count > 1 {
            let name: Arc<str> = format!("{}~{count}", location.name).into();
            if taken.insert(name.clone()) {
                location.name = name;
                break;
            }
            *count += 1;
        }
    }
}
