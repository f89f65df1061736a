//! Commands that take time to have their effect.

use nnc_polyhedra::BigRational;
use rustc_hash::{FxHashMap, FxHashSet};

use super::clock::{extended, resetting, with_clock};
use super::compose::where_enabled;
use crate::model::{
    AutomatonBuilder, Edge, Formula, Game, ModelError, Pending, StateSet, Transformation, Update, fresh,
};

/// A command leads to a copy of its location, where the environment executes it when it likes within the bounds.
///
/// The commands of a combination take effect or are dropped one by one, in order, and all within those bounds.
/// `anywhere` lets a command be given in the locations that have no edge for it too.
pub(super) fn delayed(
    game: &Game,
    least: &BigRational,
    most: &BigRational,
    anywhere: bool,
) -> Result<Game, ModelError> {
    let (automaton, outgoing) = (game.automaton(), game.automaton().outgoing());
    let (mut builder, clock) = with_clock(automaton, "since_issue", &BigRational::default());
    let (edges, restart) = (std::mem::take(builder.edges_mut()), Update::assign(clock.0 + 1, [(clock, 0)]));
    for location in builder.locations_mut() {
        *location = extended(location, location.name(), true, clock.equals(0));
    }

    let mut copies = Copies { first: automaton.locations().len(), order: Vec::new(), numbers: FxHashMap::default() };
    let mut issue = |builder: &mut AutomatonBuilder, location: usize, label: usize| {
        if !copies.numbers.contains_key(&(location, label)) {
            let pending = copies.number(location, label);
            builder.edges_mut().push(Edge::new(location, pending, Some(label), true, restart.clone()));
        }
    };
    for edge in &edges {
        match edge.label().filter(|_| game.is_controllable(edge)) {
            None => builder.edges_mut().push(edge.clone()),
            Some(label) => issue(&mut builder, edge.source(), label),
        }
    }
    for (location, written) in automaton.locations().iter().enumerate().filter(|_| anywhere) {
        game.controllable().iter().filter(|_| !written.is_frontier()).for_each(|&it| issue(&mut builder, location, it));
    }

    let (mut names, mut next) = (FxHashSet::default(), 0);
    while let Some(&(original, label)) = copies.order.get(next) {
        let (location, command) = (&automaton.locations()[original], &automaton.labels()[label]);
        let name = fresh(format!("{}_pending_{command}", location.name()), |name| {
            automaton.find_location(name).is_some() || !names.insert(name.to_owned())
        });
        let window = Formula::from(clock.at_least(0)) & clock.at_most(most);
        builder.locations_mut().push(extended(location, &name, window, clock.equals(1)));

        let (first, rest) = game.provenance().first_and_rest(label);
        let command = &automaton.labels()[first];
        let event = |what: &str| fresh(format!("{command}_{what}"), |name| automaton.find_label(name).is_some());
        let onward = |copies: &mut Copies, target: usize, update: &Update| match rest {
            Some(rest) => (copies.number(target, rest), update.clone()),
            None => (target, resetting(update, clock)),
        };
        let pending = copies.first + next;
        let due = Formula::from(clock.at_least(least));
        let mut enabled = Vec::new();
        for &number in &outgoing[original] {
            let edge = &edges[number];
            if edge.label() == Some(first) {
                let (target, update) = onward(&mut copies, edge.target(), edge.update());
                builder.edge(pending, target, Some(&event("done")), edge.guard() & &due, update);
                enabled.push(where_enabled(automaton, &automaton.edges()[number])?);
            } else if !game.is_controllable(edge) {
                let target = copies.number(edge.target(), label);
                builder.edges_mut().push(Edge::new(pending, target, edge.label(), edge.guard(), edge.update().clone()));
            }
        }
        let (target, update) = onward(&mut copies, original, &Update::identity(clock.0 + 1));
        builder.edge(pending, target, Some(&event("dropped")), due & !Formula::any(enabled), update);
        next += 1;
    }
    let originals = (0..copies.first).chain(copies.order.iter().map(|copy| copy.0));
    let copied = |states: &StateSet| originals.clone().map(|location| states.at(location).clone()).collect();
    let delayed = game.with_parts(builder.build()?, game.controllable().to_vec(), copied(game.unsafe_states()))?;
    let delayed = delayed.mapping_goals(copied);
    let copies = (copies.first..).zip(&copies.order);
    let record = game.provenance().then(Transformation::Delay {
        least: least.clone(),
        most: most.clone(),
        clock: clock.0,
        events: (automaton.labels().len()..delayed.automaton().labels().len()).collect(),
        pending: copies.map(|(location, &(original, label))| Pending { location, original, label }).collect(),
    });
    Ok(delayed.with_provenance(record))
}

/// The copies of locations, each for one pending label.
struct Copies {
    first: usize,
    order: Vec<(usize, usize)>,
    numbers: FxHashMap<(usize, usize), usize>,
}

impl Copies {
    fn number(&mut self, location: usize, label: usize) -> usize {
        *self.numbers.entry((location, label)).or_insert_with(|| {
            self.order.push((location, label));
            self.first + self.order.len() - 1
        })
    }
}
