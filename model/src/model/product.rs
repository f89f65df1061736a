//! The product of a network, built outward from its initial locations.

use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::automaton::Graph;
use super::bounds::{Bounds, Extent};
use super::joiner::Joiner;
use super::wiring::{Step, Wiring, for_each_choice, take_move};
use super::{Automaton, Edge, Formula, Location, Logic, MAX_VARIABLES, ModelError, Network, StateSet};

impl Network {
    /// The flat automaton that behaves like the network.
    ///
    /// It has the locations that edges connect to an initial one, whatever their guards say, unless that is the
    /// constant `false`. A lone component keeps all its locations. Variables and labels come in order of first
    /// appearance.
    ///
    /// # Errors
    /// If there is no component, no initial location, or too many variables.
    pub fn product(&self) -> Result<Automaton, ModelError> {
        let bounds = Bounds {
            variables: MAX_VARIABLES,
            locations: u32::MAX as usize,
            edges: usize::MAX,
            disjuncts: usize::MAX,
            words: usize::MAX,
        };
        let wiring = Wiring::new(self, bounds)?;
        Ok(Composer::new(&wiring, None, bounds)?.finish()?.automaton)
    }
}

/// A flat automaton that remembers what its locations are made of.
#[derive(Clone, Debug)]
pub struct Product {
    pub automaton: Automaton,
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
    pub fn tuple(&self, location: usize) -> &[u32] {
        &self.tuples[location * self.width..][..self.width]
    }

    /// The states in which a formula holds. `spend` is told of the work, and may end it.
    pub(crate) fn states_where<E>(&self, logic: Logic, spend: &dyn Fn(usize) -> Result<(), E>) -> Result<StateSet, E> {
        let count = self.automaton.locations().len();
        let mut formulas = vec![Formula::truth(false); count];
        let divide = |locations: Vec<usize>, component: usize| {
            spend(locations.len())?;
            let mut parts = std::collections::BTreeMap::<u32, Vec<usize>>::new();
            for location in locations {
                parts.entry(self.tuple(location)[component]).or_default().push(location);
            }
            Ok(parts.into_iter().collect())
        };
        logic.split((0..count).collect(), spend, divide, |locations, formula| {
            locations.into_iter().for_each(|location| formulas[location] = formula.clone());
            spend(formula.size().atoms)
        })?;
        Ok(StateSet::new(formulas))
    }
}

/// Tuples of locations, numbered as they are met.
pub struct Tuples {
    width: usize,
    numbers: FxHashMap<Box<[u32]>, u32>,
    all: Vec<u32>,
}

impl Tuples {
    pub fn new(wiring: &Wiring) -> Self {
        Self { width: wiring.members.len(), numbers: FxHashMap::default(), all: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.numbers.len()
    }

    pub fn is_empty(&self) -> bool {
        self.numbers.is_empty()
    }

    pub fn get(&self, number: usize) -> &[u32] {
        &self.all[number * self.width..][..self.width]
    }

    /// The number of a tuple, which is the next one if it is new.
    pub fn number(&mut self, tuple: &[u32]) -> usize {
        if let Some(&number) = self.numbers.get(tuple) {
            return number as usize;
        }
        self.numbers.insert(tuple.into(), self.len() as u32);
        self.all.extend(tuple);
        self.len() - 1
    }
}

/// Builds a product, one location at a time.
pub struct Composer<'a> {
    wiring: &'a Wiring,
    bounds: Bounds,
    joiner: Joiner<'a>,
    tuples: Tuples,
    /// The work that leaves nothing behind, and the names, in machine words.
    other_words: usize,
    /// Members looked at in the search for edges.
    visits: usize,
    /// One for each tuple.
    initial: Vec<Formula>,
    /// One for each tuple whose edges have been added.
    locations: Vec<Location>,
    edges: Vec<Edge>,
}

impl<'a> Composer<'a> {
    /// It has the initial locations: those where `initial` can hold, or else those that the components call initial.
    pub(crate) fn new(wiring: &'a Wiring, initial: Option<&Logic>, bounds: Bounds) -> Result<Self, ModelError> {
        let mut composer = Self::empty(wiring, bounds);
        if let [lone] = &wiring.members[..] {
            for location in 0..lone.modes.len() {
                composer.locate(&[location as u32])?;
            }
        }
        composer.other_words += for_each_start(wiring, initial, bounds, |tuple, values| composer.start(tuple, values))?;
        if composer.initial.is_empty() {
            return Err(ModelError::NoInitialLocation { name: wiring.name.clone() });
        }
        Ok(composer)
    }

    /// It has no location yet, and is for building a part of the product.
    pub fn empty(wiring: &'a Wiring, bounds: Bounds) -> Self {
        Self {
            wiring,
            bounds,
            joiner: Joiner::new(wiring),
            tuples: Tuples::new(wiring),
            other_words: 0,
            visits: 0,
            initial: Vec::new(),
            locations: Vec::new(),
            edges: Vec::new(),
        }
    }

    fn words(&self) -> usize {
        let parts = [self.joiner.extent().words, self.tuples.all.len(), self.other_words];
        parts.into_iter().fold(self.visits / 16, usize::saturating_add)
    }

    /// Its work so far, in the units of the searches that it takes turns with.
    pub fn work(&self) -> u64 {
        const COST_OF_AN_EDGE: usize = 60;
        (self.words() + COST_OF_AN_EDGE * self.edges.len()) as u64
    }

    fn check_size(&self) -> Result<(), ModelError> {
        let extent = Extent {
            locations: self.initial.len(),
            edges: self.edges.len(),
            words: self.words(),
            ..self.joiner.extent()
        };
        self.bounds.check(extent)
    }

    /// The number of the location with these components, which is added if it is new.
    fn locate(&mut self, tuple: &[u32]) -> Result<usize, ModelError> {
        let number = self.tuples.number(tuple);
        if number == self.initial.len() {
            self.other_words += self.wiring.modes(tuple).map(|mode| mode.name.len()).sum::<usize>() / 8;
            self.initial.push(Formula::truth(false));
            self.check_size()?;
        }
        Ok(number)
    }

    /// Makes these values initial in a location.
    pub fn start(&mut self, tuple: &[u32], values: Formula) -> Result<(), ModelError> {
        self.bounds.check(Extent { disjuncts: values.size().disjuncts, ..Extent::default() })?;
        self.locate(tuple).map(|location| self.initial[location] = values)
    }

    /// Adds the edges of the next location. False if every location has its edges.
    pub fn expand(&mut self) -> Result<bool, ModelError> {
        if self.locations.len() == self.tuples.len() {
            return Ok(false);
        }
        let tuple = self.tuples.get(self.locations.len()).to_vec();
        self.add_moves(&tuple)?;
        self.locations.push(self.joiner.location(&tuple)?);
        self.check_size().map(|()| true)
    }

    /// Adds an edge for each move from a location.
    pub fn add_moves(&mut self, tuple: &[u32]) -> Result<(), ModelError> {
        let source = self.locate(tuple)?;
        let mut target = Vec::new();
        self.visits += self.wiring.for_each_move(tuple, |steps| {
            tuple.clone_into(&mut target);
            self.add_move(source, steps, &mut target).map(drop)
        })?;
        Ok(())
    }

    /// Adds the edge of a move, turns the tuple of its source into that of its target, and returns the target.
    pub(super) fn add_move(&mut self, source: usize, steps: &[Step], tuple: &mut [u32]) -> Result<usize, ModelError> {
        take_move(tuple, steps);
        self.visits += tuple.len();
        let target = self.locate(tuple)?;
        let label = steps[0].label.map(|label| label as usize);
        let (guard, update) = (self.joiner.guard(steps), self.joiner.update(steps));
        self.edges.push(Edge { source, target, label, guard, update });
        self.check_size().map(|()| target)
    }

    /// The locations and edges so far, and no others.
    pub fn into_part(mut self) -> Result<Product, ModelError> {
        for location in self.locations.len()..self.tuples.len() {
            self.locations.push(self.joiner.location(self.tuples.get(location))?);
        }
        self.check_size().map(|()| self.into_product())
    }

    /// Adds everything that edges connect to the locations so far.
    pub fn finish(mut self) -> Result<Product, ModelError> {
        while self.expand()? {}
        Ok(self.into_product())
    }

    fn into_product(mut self) -> Product {
        let wiring = self.wiring;
        if wiring.members.iter().flat_map(|member| &member.modes).any(|mode| mode.name.contains('~')) {
            separate_names(&mut self.locations);
        }
        let words = self.words();
        let graph = Graph {
            name: wiring.name.clone(),
            variables: wiring.variables.clone(),
            labels: wiring.labels.clone(),
            locations: self.locations,
            edges: self.edges,
            location_numbers: OnceLock::new(),
        };
        let automaton = Automaton { graph: Arc::new(graph), initial: StateSet::new(self.initial) };
        Product { automaton, words, width: self.tuples.width, tuples: self.tuples.all.into() }
    }
}

/// Visits each tuple of locations in which `initial` can hold, or else each that the components call initial, with its
/// initial values. Returns what that counts against the bound on words.
pub fn for_each_start(
    wiring: &Wiring,
    initial: Option<&Logic>,
    bounds: Bounds,
    mut visit: impl FnMut(&[u32], Formula) -> Result<(), ModelError>,
) -> Result<usize, ModelError> {
    let allowance = bounds.allowance();
    let spend = |words: usize| allowance.spend(words);
    let is_possible =
        |member: usize, at: u32| initial.is_some() || wiring.members[member].modes[at as usize].initial.is_some();
    let possible =
        |member: usize| (0..wiring.members[member].modes.len() as u32).filter(|&at| is_possible(member, at)).collect();
    let all: Vec<Vec<u32>> = (0..wiring.members.len()).map(possible).collect();
    let Some(initial) = initial else {
        let mut joiner = Joiner::new(wiring);
        for_each_choice(&all, |tuple| {
            let before = joiner.extent().words;
            let values = joiner.formula(wiring.modes(tuple).filter_map(|mode| mode.initial));
            spend(joiner.extent().words - before).and_then(|()| visit(tuple, values))
        })?;
        return Ok(allowance.spent.get());
    };
    // A case lists, for each component, the locations in which it may still be.
    let divide = |case: Vec<_>, component: usize| {
        spend((2 * case.len()).saturating_mul(all[component].len()))?;
        let narrowed = |location| {
            let mut part = case.clone();
            part[component] = std::slice::from_ref(location);
            (*location, part)
        };
        Ok(all[component].iter().map(narrowed).collect())
    };
    initial.clone().split(all.iter().map(Vec::as_slice).collect(), &spend, divide, |case, formula| {
        spend(formula.size().atoms)?;
        for_each_choice(&case, |tuple| visit(tuple, formula.clone()))
    })?;
    Ok(allowance.spent.get())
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
