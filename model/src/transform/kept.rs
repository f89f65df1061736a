//! The clocks and counters that a sampled controller can keep itself, since their values follow from its commands.
//!
//! Such a variable starts at one value. Its rate is 0 or 1 in each location, or 0 or -1. No jump of the environment changes
//! it or its rate, and each command sets it to a constant, or to such a variable and a constant. A level that rises and
//! falls at exact rates is left out, though it could be reckoned too: whoever models one means to measure it.

use std::collections::BTreeMap;

use nnc_polyhedra::{BigRational, Relation, Variable};
use num_traits::{One, Signed, Zero};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::grid::values_of;
use crate::model::{Automaton, Game, Location, Outcomes, Update, is_false};
use crate::shapes::Jump;

/// A variable that need not be measured.
#[derive(Clone, Debug)]
pub struct Kept {
    pub variable: usize,
    pub start: BigRational,
    /// For each edge of a command, how it comes to its value at the next tick.
    pub changes: BTreeMap<usize, Change>,
}

/// A value as that of a variable at the last tick, if any, and a constant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Change {
    pub source: Option<usize>,
    pub addend: BigRational,
}

/// The variables of a sampled game that can be kept, among some candidates. The clocks that are known at each decision
/// are not listed.
pub fn kept_variables(game: &Game, is_candidate: impl Fn(usize) -> bool) -> Vec<Kept> {
    let Some((_, period)) = game.provenance().period() else { return Vec::new() };
    let (automaton, known) = (game.automaton(), game.provenance().known_clocks());
    let mut jumps: FxHashMap<&Update, Jump> = FxHashMap::default();
    let mut groups = UnionFind::new(automaton.locations().len());
    for edge in automaton.edges() {
        jumps.entry(edge.update()).or_insert_with(|| Jump::new(automaton.dimension(), edge.update()));
        if !game.is_controllable(edge) && !game.avoids(edge) {
            groups.union(edge.source(), edge.target());
        }
    }
    let finder = Finder { game, period, jumps, groups: groups.into_labeling() };
    let candidates =
        (0..automaton.dimension()).filter(|&it| is_candidate(it) && known.iter().all(|clock| clock.0 != it));
    let mut kept: Vec<Kept> = candidates.filter_map(|variable| finder.kept(variable)).collect();
    let is_known = |source: usize, all: &[Kept]| all.iter().any(|it| it.variable == source);
    while let Some(at) = kept.iter().position(|own| !own.sources().all(|source| is_known(source, &kept))) {
        kept.remove(at);
    }
    kept
}

impl Kept {
    /// The variables that it takes values from.
    pub fn sources(&self) -> impl Iterator<Item = usize> {
        self.changes.values().filter_map(|change| change.source)
    }
}

struct Finder<'a> {
    game: &'a Game,
    period: &'a BigRational,
    jumps: FxHashMap<&'a Update, Jump>,
    /// For each location, a number that it shares with those to which the environment's edges connect it.
    groups: Vec<usize>,
}

impl Finder<'_> {
    fn kept(&self, variable: usize) -> Option<Kept> {
        let (automaton, rates) = (self.game.automaton(), self.rates(variable)?);
        let mut changes = BTreeMap::new();
        let mut of_commands = FxHashMap::default();
        for (number, edge) in automaton
            .edges()
            .iter()
            .enumerate()
            .filter(|(_, edge)| !edge.update().is_false() && !self.game.avoids(edge))
        {
            let value = self.jumps[edge.update()].new_value(variable)?;
            if !self.game.is_controllable(edge) {
                if *value != Variable(variable).into() {
                    return None;
                }
                continue;
            }
            let source = match value.terms().collect::<Vec<_>>()[..] {
                [] => None,
                [(source, factor)] if factor.is_one() => Some(source),
                _ => return None,
            };
            let rate = rates.get(&self.groups[edge.target()]).cloned().unwrap_or_default();
            let change = Change { source, addend: value.constant() + rate * self.period };
            let is_picked = self.game.outcomes() == Outcomes::Chosen;
            if !is_picked && *of_commands.entry((edge.source(), edge.label())).or_insert(change.clone()) != change {
                return None;
            }
            changes.insert(number, change);
        }
        Some(Kept { variable, start: start(automaton, variable)?, changes })
    }

    /// Its one rate in each group of locations in which time passes, if those are the rates of a clock.
    fn rates(&self, variable: usize) -> Option<FxHashMap<usize, BigRational>> {
        let mut rates = FxHashMap::default();
        let locations = self.game.automaton().locations().iter().zip(&self.groups);
        for (location, &group) in locations.filter(|(location, _)| !is_false(location.flow())) {
            let rate = rate(location, variable).filter(|rate| rate.is_zero() || rate.abs().is_one())?;
            if *rates.entry(group).or_insert(rate.clone()) != rate {
                return None;
            }
        }
        let goes_both_ways = rates.values().any(Signed::is_positive) && rates.values().any(Signed::is_negative);
        (!goes_both_ways).then_some(rates)
    }
}

fn rate(location: &Location, variable: usize) -> Option<BigRational> {
    let mut equations = location.flow().iter().filter(|rate| rate.relation() == Relation::Equal);
    let own = equations.find(|rate| rate.variables().eq([variable]))?;
    Some(BigRational::new(-own.constant(), own.coefficient(variable)))
}

fn start(automaton: &Automaton, variable: usize) -> Option<BigRational> {
    let mut starts = Vec::new();
    for (location, initial) in automaton.locations().iter().zip(automaton.initial().formulas()) {
        if initial.as_truth() != Some(false) {
            starts.extend(values_of(automaton, &(location.invariant() & initial), &Variable(variable).into(), 1)?);
        }
    }
    starts.dedup();
    starts.pop().filter(|_| starts.is_empty())
}
