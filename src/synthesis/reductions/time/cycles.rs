//! A sufficient test that some jumps cannot come infinitely often in finite time.
//!
//! Take a strongly connected set of them, and a gauge whose rate is bounded above. Each [`Rule`] shows that a run which
//! takes certain jumps again and again spends a fixed time on each round. So only smaller sets are left to prove.

use std::collections::VecDeque;

use nnc_polyhedra::{BigRational, Constraint, Poly};
use num_traits::Signed;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Link;
use super::gauges::{Effect, Gauge, Level};
use crate::limits::{Budget, Stop};
use crate::model::{Automaton, Formula, Update, cyclic_parts};
use crate::synthesis::Arena;
use crate::synthesis::held::Held;

/// The sets of links can multiply with each gauge. Past this many for each link, the rest counts as not proved.
const SETS_PER_LINK: usize = 256;

/// A cycle that has not been proved to take time.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ZenoCycle {
    /// Its edges, in order.
    pub edges: Vec<usize>,
    /// Whether one of them is a command.
    pub is_controllable: bool,
}

impl ZenoCycle {
    /// Writes it as in `a -(flush)-> b -> a`.
    pub fn display<'a>(&'a self, automaton: &'a Automaton) -> impl std::fmt::Display + 'a {
        let name = |location: usize| automaton.locations()[location].written_name();
        let edges = self.edges.iter().map(|&edge| &automaton.edges()[edge]);
        let arrows = edges.clone().map(|edge| match edge.label() {
            Some(label) => format!(" -({})-> {}", automaton.labels()[label], name(edge.target())),
            None => format!(" -> {}", name(edge.target())),
        });
        edges.take(1).map(|edge| name(edge.source()).into_owned()).chain(arrows).collect::<String>()
    }

    /// A shortest cycle of a strongly connected set of edges that starts with `first`.
    pub(crate) fn through(arena: &Arena<Poly>, among: &FxHashSet<usize>, first: usize) -> Self {
        let plant = arena.plant();
        let mut arrival = FxHashMap::from_iter([(plant.target(first), first)]);
        let mut queue = VecDeque::from([plant.target(first)]);
        while let Some(location) = queue.pop_front() {
            for &edge in plant.outgoing(location).iter().filter(|edge| among.contains(edge)) {
                arrival.entry(plant.target(edge)).or_insert_with(|| {
                    queue.push_back(plant.target(edge));
                    edge
                });
            }
        }
        let before = |&edge: &usize| (edge != first).then(|| arrival[&plant.source(edge)]);
        let mut edges: Vec<usize> = std::iter::successors(Some(arrival[&plant.source(first)]), before).collect();
        edges.reverse();
        Self { is_controllable: edges.iter().any(|&edge| arena.is_command(edge)), edges }
    }
}

/// Why only the cycles without some links are left to prove. Links go by their positions.
pub(crate) enum Rule {
    /// These never lead from a held state to a held state.
    Unused(Vec<usize>),
    /// No link raises the gauge beyond a level. The `low` ones leave it at or below that, and the `high` ones need it at
    /// a threshold above. So it takes time to climb from one kind to the other.
    Climb { gauge: Gauge, level: BigRational, threshold: BigRational, low: Vec<usize>, high: Vec<usize> },
    /// No link raises the gauge. These lower it by a fixed amount, and need it above a floor. So time must make up for them.
    Descent { gauge: Gauge, floor: BigRational, fall: BigRational, lowering: Vec<usize> },
}

impl Rule {
    /// For each smaller set that is left, the links that it lacks.
    fn dropped(&self) -> Vec<&[usize]> {
        match self {
            Self::Unused(links) | Self::Descent { lowering: links, .. } => vec![links],
            Self::Climb { low, high, .. } => vec![low, high],
        }
    }
}

/// What the test has found of some links.
#[derive(Default)]
pub(crate) struct Cycles {
    /// Strongly connected sets, each with the rule that reduces it.
    pub proved: Vec<(Vec<usize>, Rule)>,
    /// Those that no rule reduces.
    pub unproved: Vec<Vec<usize>>,
}

impl Cycles {
    /// Tests some links. If only those within a region matter, that is `held`.
    pub fn of(
        arena: &Arena<Poly>,
        links: &[Link],
        held: Option<&Held<'_, Poly>>,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let plant = arena.plant();
        let ends = |link: usize| (plant.source(links[link].edge), plant.target(links[link].edge));
        let mut prover =
            Prover { arena, links, held, effects: FxHashMap::default(), usable: FxHashMap::default(), budget };
        let mut pending = cyclic_parts(&Vec::from_iter(0..links.len()), ends);
        let (mut cycles, mut seen) = (Self::default(), FxHashSet::default());
        while let Some(part) = pending.pop() {
            // The teams that bring foreign jumps about answer for them.
            if part.iter().all(|&link| arena.is_foreign(links[link].edge)) || !seen.insert(part.clone()) {
                continue;
            }
            let rule = if seen.len() > SETS_PER_LINK * links.len() { None } else { prover.rule_for(&part)? };
            let Some(rule) = rule else {
                cycles.unproved.push(part);
                continue;
            };
            for dropped in rule.dropped() {
                let rest: Vec<usize> =
                    part.iter().copied().filter(|link| dropped.binary_search(link).is_err()).collect();
                pending.extend(cyclic_parts(&rest, ends));
            }
            cycles.proved.push((part, rule));
        }
        Ok(cycles)
    }

    /// An unproved cycle that starts with an edge that is wanted.
    pub fn starting_with(
        &self,
        arena: &Arena<Poly>,
        links: &[Link],
        is_wanted: impl Fn(usize) -> bool,
    ) -> Option<ZenoCycle> {
        self.unproved.iter().find_map(|part| {
            let edges = part.iter().map(|&link| links[link].edge);
            let first = edges.clone().find(|&edge| is_wanted(edge))?;
            Some(ZenoCycle::through(arena, &edges.collect(), first))
        })
    }

    /// An unproved cycle, one with a command if possible.
    pub fn example(&self, arena: &Arena<Poly>, links: &[Link]) -> Option<ZenoCycle> {
        self.starting_with(arena, links, |edge| arena.is_command(edge))
            .or_else(|| self.starting_with(arena, links, |_| true))
    }
}

/// All that an effect depends on. The two invariants count only if it is exact.
#[derive(PartialEq, Eq, Hash)]
struct EffectKey<'a> {
    gauge: Gauge,
    guard: &'a Formula,
    update: &'a Update,
    within: &'a [Constraint],
    invariants: Option<[&'a Formula; 2]>,
}

struct Prover<'a> {
    arena: &'a Arena<Poly>,
    links: &'a [Link],
    held: Option<&'a Held<'a, Poly>>,
    effects: FxHashMap<EffectKey<'a>, Effect>,
    usable: FxHashMap<usize, bool>,
    budget: &'a Budget,
}

impl Prover<'_> {
    /// A subset of a provable set is provable, so the first rule that helps will do. Reading bounds off the text
    /// finds the usual clock without any polyhedra, so that comes first.
    fn rule_for(&mut self, part: &[usize]) -> Result<Option<Rule>, Stop> {
        if let Some(rule) = self.rule_with_gauge(part, false)? {
            return Ok(Some(rule));
        }
        let mut unused = Vec::new();
        for &link in part {
            self.budget.check()?;
            unused.extend((!self.is_usable(link)).then_some(link));
        }
        if unused.is_empty() { self.rule_with_gauge(part, true) } else { Ok(Some(Rule::Unused(unused))) }
    }

    fn is_usable(&mut self, number: usize) -> bool {
        let (plant, link) = (self.arena.plant(), &self.links[number]);
        *self.usable.entry(number).or_insert_with(|| match self.held {
            Some(held) => held.may_use(plant, link.edge, &link.sources(plant)),
            None => !link.sources(plant).is_empty(),
        })
    }

    fn rule_with_gauge(&mut self, part: &[usize], is_exact: bool) -> Result<Option<Rule>, Stop> {
        'gauges: for gauge in Gauge::all(self.arena.plant().dimension()) {
            let mut effects = Vec::new();
            for &link in part {
                self.budget.check()?;
                let effect = self.effect(link, gauge, is_exact);
                if effect.raised == Level::Highest {
                    continue 'gauges;
                }
                effects.push((link, effect));
            }
            let mut rules = climb(gauge, &effects).into_iter().chain(descent(gauge, &effects));
            if let Some(rule) = rules.find(|rule| greatest_rate(self.arena, self.links, part, rule).is_some()) {
                return Ok(Some(rule));
            }
        }
        Ok(None)
    }

    fn effect(&mut self, number: usize, gauge: Gauge, is_exact: bool) -> Effect {
        let (plant, link) = (self.arena.plant(), &self.links[number]);
        let edge = &plant.automaton().edges()[link.edge];
        let invariants = [edge.source(), edge.target()].map(|at| plant.automaton().locations()[at].invariant());
        let key = EffectKey {
            gauge,
            guard: edge.guard(),
            update: edge.update(),
            within: &link.within,
            invariants: is_exact.then_some(invariants),
        };
        let compute = || if is_exact { gauge.exact_effect(plant, link) } else { gauge.stated_effect(plant, link) };
        self.effects.entry(key).or_insert_with(compute).clone()
    }
}

fn links_where(effects: &[(usize, Effect)], holds: impl Fn(&Effect) -> bool) -> Vec<usize> {
    effects.iter().filter(|(_, effect)| holds(effect)).map(|(link, _)| *link).collect()
}

fn climb(gauge: Gauge, effects: &[(usize, Effect)]) -> Option<Rule> {
    let all = || effects.iter().map(|(_, effect)| effect);
    let lowest_after = all().map(|effect| &effect.after).min();
    let level = all().map(|effect| &effect.raised).chain(lowest_after).max()?;
    let threshold = all().map(|effect| &effect.before).filter(|before| *before > level).min()?;
    Some(Rule::Climb {
        gauge,
        level: level.finite()?.clone(),
        threshold: threshold.finite()?.clone(),
        low: links_where(effects, |effect| effect.after <= *level),
        high: links_where(effects, |effect| effect.before > *level),
    })
}

fn descent(gauge: Gauge, effects: &[(usize, Effect)]) -> Option<Rule> {
    let lowers =
        |effect: &Effect| effect.before != Level::Lowest && effect.change.finite().is_some_and(Signed::is_negative);
    let all = || effects.iter().map(|(_, effect)| effect);
    if all().any(|effect| effect.raised != Level::Lowest) {
        return None;
    }
    Some(Rule::Descent {
        gauge,
        floor: all().filter(|it| lowers(it)).filter_map(|effect| effect.before.finite()).min()?.clone(),
        fall: -all().filter(|it| lowers(it)).filter_map(|effect| effect.change.finite()).max()?.clone(),
        lowering: links_where(effects, lowers),
    })
}

/// A bound on the rate of a rule's gauge, wherever that matters in the locations of a part.
pub(crate) fn greatest_rate(arena: &Arena<Poly>, links: &[Link], part: &[usize], rule: &Rule) -> Option<BigRational> {
    let (gauge, band) = match rule {
        Rule::Unused(_) => return None,
        Rule::Climb { gauge, level, threshold, .. } => (gauge, Some([level, threshold])),
        Rule::Descent { gauge, .. } => (gauge, None),
    };
    let mut locations: Vec<usize> = part.iter().map(|&link| arena.plant().source(links[link].edge)).collect();
    locations.sort_unstable();
    locations.dedup();
    let rates = locations.into_iter().map(|location| gauge.greatest_rate(arena, location, band));
    rates.collect::<Option<Vec<_>>>()?.into_iter().max()
}
