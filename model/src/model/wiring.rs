//! A network's components over common variables and labels, and the moves that they can make together.
//!
//! A product has far fewer distinct invariants, flows, guards and updates than places that use them. So the
//! components' parts are numbered, and a location or a move of the product is a list of such numbers.

use std::sync::Arc;

use nnc_polyhedra::Constraint;
use rustc_hash::FxHashMap;

use super::bounds::{Bounds, Extent};
use super::conjunctions::{Numbering, Parts};
use super::network::Component;
use super::update::unchanged;
use super::{Formula, ModelError, Network, Update};

/// A component's edge. A move of the network is one silent step, or one step of each member that has the label.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub(crate) member: u32,
    /// Its number among the component's edges.
    pub(crate) edge: u32,
    pub label: Option<u32>,
    pub target: u32,
    pub guard: u32,
    pub update: u32,
}

/// A component's location.
#[derive(Clone, Debug)]
pub struct Mode {
    pub(crate) name: Arc<str>,
    pub invariant: u32,
    pub flow: u32,
    /// The rest of its flow, which speaks of values too. It is numbered among the flows.
    pub affine: Option<u32>,
    pub initial: Option<u32>,
    /// The steps that are silent, or whose label no earlier member has.
    leading: Vec<Step>,
    /// The other steps, ordered by label.
    following: Vec<Step>,
}

impl Mode {
    pub fn steps(&self) -> impl Iterator<Item = &Step> + Clone {
        self.leading.iter().chain(&self.following)
    }

    fn steps_with(&self, label: Option<u32>) -> &[Step] {
        let from = &self.following[self.following.partition_point(|step| step.label < label)..];
        &from[..from.partition_point(|step| step.label == label)]
    }
}

/// A component.
#[derive(Clone, Debug)]
pub struct Member {
    pub(crate) name: String,
    pub modes: Vec<Mode>,
    pub owned: Vec<usize>,
    /// The update that keeps its variables while others jump.
    pub(crate) idle: u32,
}

/// A network in the numbering of its product, of which nothing is built yet.
#[derive(Debug)]
pub struct Wiring {
    pub name: String,
    pub(crate) variables: Vec<String>,
    pub labels: Vec<String>,
    /// For each label, the members that have it.
    pub participants: Vec<Vec<usize>>,
    pub members: Vec<Member>,
    /// For each variable, whether some member owns it.
    pub(crate) is_owned: Vec<bool>,
    pub(crate) keeps_affine_flows: bool,
    pub formulas: Parts<Formula>,
    pub flows: Parts<Arc<[Constraint]>>,
    pub updates: Parts<Update>,
}

impl Wiring {
    pub(crate) fn new(network: &Network, bounds: Bounds) -> Result<Self, ModelError> {
        if network.components().is_empty() {
            return Err(ModelError::NoLocation { name: network.name().to_owned() });
        }
        let mut variables = Numbering::new();
        let mut labels = Numbering::new();
        let mut participants = Vec::new();
        for (member, automaton) in network.components().iter().enumerate() {
            for variable in automaton.variables() {
                variables.number(variable.as_str());
            }
            for label in automaton.labels() {
                let label = labels.number(label.as_str()) as usize;
                participants.resize(labels.values.len(), Vec::new());
                participants[label].push(member);
            }
        }
        if variables.values.len() > bounds.variables {
            return Err(ModelError::TooLarge { kind: "variables", limit: bounds.variables });
        }
        let mut wiring = Self {
            name: network.name().to_owned(),
            variables: variables.values.iter().map(|&name| name.to_owned()).collect(),
            labels: labels.values.iter().map(|&name| name.to_owned()).collect(),
            participants,
            members: Vec::new(),
            is_owned: vec![false; variables.values.len()],
            keeps_affine_flows: network.keeps_affine_flows,
            formulas: Parts::new(),
            flows: Parts::new(),
            updates: Parts::new(),
        };
        for component in network.parts() {
            let automaton = component.automaton;
            let places = automaton.variables().iter().map(|name| variables.number(name) as usize).collect();
            let own_labels: Vec<u32> = automaton.labels().iter().map(|name| labels.number(name)).collect();
            wiring.add_member(&component, places, &own_labels, bounds)?;
        }
        Ok(wiring)
    }

    /// `places` and `labels` give the numbers that the component's variables and labels have in the network.
    fn add_member<'a>(
        &mut self,
        component: &Component<'a>,
        mut places: Vec<usize>,
        labels: &[u32],
        bounds: Bounds,
    ) -> Result<(), ModelError> {
        let automaton = component.automaton;
        let dimension = self.dimension();
        let member = self.members.len();
        places.extend(places.clone().iter().map(|place| place + dimension));
        let in_place = places.iter().enumerate().all(|(variable, &place)| variable == place);
        let lift = |old: &Constraint| if in_place { old.clone() } else { old.rename(|variable| places[variable]) };

        let mut formulas = FxHashMap::default();
        let mut formula = |all: &mut Parts<Formula>, old: &'a Formula| {
            *formulas.entry(old).or_insert_with(|| all.add(if in_place { old.clone() } else { old.map_atoms(lift) }))
        };
        let mut flows = FxHashMap::default();
        let mut flow = |all: &mut Parts<_>, old: &[Constraint]| {
            *flows.entry(old.as_ptr_range()).or_insert_with(|| all.add(old.iter().map(lift).collect()))
        };
        let mut modes = Vec::new();
        for (number, location) in automaton.locations().iter().enumerate() {
            let initial = automaton.initial().at(number);
            modes.push(Mode {
                name: location.name.clone(),
                flow: flow(&mut self.flows, location.flow()),
                affine: component.affine.get(&number).map(|rates| flow(&mut self.flows, rates)),
                invariant: formula(&mut self.formulas, location.invariant()),
                initial: (initial.as_truth() != Some(false)).then(|| formula(&mut self.formulas, initial)),
                leading: Vec::new(),
                following: Vec::new(),
            });
            self.check_size(bounds)?;
        }
        let mut updates = FxHashMap::default();
        for (number, edge) in automaton.edges().iter().enumerate() {
            if edge.guard.as_truth() == Some(false) || edge.update.is_false() {
                continue;
            }
            let lift_update = || self.updates.add(Update::new(edge.update.constraints().iter().map(lift)));
            let step = Step {
                member: member as u32,
                edge: number as u32,
                update: *updates.entry(&edge.update).or_insert_with(lift_update),
                label: edge.label.map(|label| labels[label]),
                target: edge.target as u32,
                guard: formula(&mut self.formulas, &edge.guard),
            };
            match step.label.map(|label| self.participants[label as usize][0]) {
                Some(leader) if leader != member => modes[edge.source].following.push(step),
                _ => modes[edge.source].leading.push(step),
            }
            self.check_size(bounds)?;
        }
        modes.iter_mut().for_each(|mode| mode.following.sort_by_key(|step| step.label));
        let owned: Vec<usize> = component.owned.iter().map(|&variable| places[variable]).collect();
        owned.iter().for_each(|&variable| self.is_owned[variable] = true);
        let idle = self.updates.add(Update::new(owned.iter().map(|&variable| unchanged(variable, dimension))));
        self.members.push(Member { name: automaton.name().to_owned(), modes, owned, idle });
        Ok(())
    }

    fn check_size(&self, bounds: Bounds) -> Result<(), ModelError> {
        bounds.check(Extent { words: self.words(), ..Extent::default() })
    }

    /// What it counts against the bound on words.
    pub fn words(&self) -> usize {
        self.formulas.words.saturating_add(self.flows.words).saturating_add(self.updates.words)
    }

    pub fn dimension(&self) -> usize {
        self.variables.len()
    }

    /// The location of each member in a tuple.
    pub(crate) fn modes<'a>(&'a self, tuple: &[u32]) -> impl Iterator<Item = &'a Mode> + Clone {
        self.members.iter().zip(tuple).map(|(member, &at)| &member.modes[at as usize])
    }

    /// The name that a tuple of locations has in the product.
    pub(crate) fn name_of(&self, tuple: &[u32]) -> String {
        let mut name = String::new();
        self.modes(tuple).for_each(|mode| name.extend([&mode.name, "~"]));
        name.pop();
        name
    }

    /// The moves from a tuple of locations, in the order of `for_each_move`.
    pub fn moves(&self, source: &[u32]) -> Vec<Vec<Step>> {
        let mut moves = Vec::new();
        let Ok(_) = self.for_each_move(source, |steps| {
            moves.push(steps.to_vec());
            Ok::<(), std::convert::Infallible>(())
        });
        moves
    }

    /// Visits each move from a tuple of locations, whatever its guards say, in the order of the product's edges.
    ///
    /// Returns how many members it has looked at, which takes time even where it finds nothing.
    pub(crate) fn for_each_move<E>(
        &self,
        source: &[u32],
        mut visit: impl FnMut(&[Step]) -> Result<(), E>,
    ) -> Result<usize, E> {
        let mut looked_at = 0;
        let mut choices: Vec<&[Step]> = Vec::new();
        for step in self.modes(source).flat_map(|mode| &mode.leading) {
            let partners = step.label.map_or(&[][..], |label| &self.participants[label as usize][1..]);
            looked_at += 1 + partners.len();
            if partners.is_empty() {
                visit(std::slice::from_ref(step))?;
                continue;
            }
            let offers =
                |&partner: &usize| self.members[partner].modes[source[partner] as usize].steps_with(step.label);
            choices.clear();
            choices.push(std::slice::from_ref(step));
            choices.extend(partners.iter().map(offers));
            for_each_choice(&choices, &mut visit)?;
        }
        Ok(looked_at)
    }
}

/// Turns the source of a move into its target.
pub fn take_move(tuple: &mut [u32], steps: &[Step]) {
    steps.iter().for_each(|step| tuple[step.member as usize] = step.target);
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
