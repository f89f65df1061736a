//! A sufficient test that no run jumps infinitely often in finite time.
//!
//! Take a strongly connected set of edges, a *gauge* (a variable or its negation) whose rate is bounded above, and
//! a level that no jump raises it beyond. Some edges leave it at or below that level, and others need it well above.
//! A run that takes both kinds infinitely often spends a fixed time on each climb. So only the cycles without one
//! kind and the cycles without the other are left to prove.

use std::collections::VecDeque;

use nnc_polyhedra::{BigRational, Constraint, LinearExpr, Optimum, Polyhedron, Relation, Variable};
use num_traits::{Signed, Zero};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Held;
use crate::geometry::Plant;
use crate::limits::{Budget, Stop};
use crate::model::{Automaton, Formula, Update};
use crate::synthesis::Arena;

/// The sets of edges can multiply with each gauge. Past this many for each edge, the rest counts as not proved.
const SETS_PER_EDGE: usize = 256;

/// A cycle that has not been proved to take time.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ZenoCycle {
    /// Its edges, in order.
    pub edges: Vec<usize>,
    /// Whether one of them is a command. If none is, the cycle cannot help the controller.
    pub is_controllable: bool,
}

impl ZenoCycle {
    /// Writes it as in `a -(flush)-> b -> a`.
    pub fn display<'a>(&'a self, automaton: &'a Automaton) -> impl std::fmt::Display + 'a {
        let name = |location: usize| automaton.locations()[location].name();
        let edges = self.edges.iter().map(|&edge| &automaton.edges()[edge]);
        let arrows = edges.clone().map(|edge| match edge.label() {
            Some(label) => format!(" -({})-> {}", automaton.labels()[label], name(edge.target())),
            None => format!(" -> {}", name(edge.target())),
        });
        edges.take(1).map(|edge| name(edge.source()).to_owned()).chain(arrows).collect::<String>()
    }
}

/// A cycle that may allow infinitely many jumps in finite time, one with a command if possible. `None` proves that
/// there is none.
///
/// # Errors
/// The limit that was reached.
pub fn zeno_cycle<P: Polyhedron>(arena: &Arena<P>, budget: &Budget) -> Result<Option<ZenoCycle>, Stop> {
    cycle_among(arena, &all_edges(arena), budget)
}

/// [`zeno_cycle`], among the edges that a play within the winning region may use.
pub(super) fn held_zeno_cycle<P: Polyhedron>(
    arena: &Arena<P>,
    held: &Held<'_, P>,
    budget: &Budget,
) -> Result<Option<ZenoCycle>, Stop> {
    let plant = arena.plant();
    let mut edges = all_edges(arena);
    edges.retain(|&edge| !held.lacks(plant.source(edge)));
    // Asking the region is costly, so a cycle's own edges are asked first, and the others only if one of them fails.
    let Some(cycle) = cycle_among(arena, &edges, budget)? else { return Ok(None) };
    if cycle.edges.iter().all(|&edge| held.may_use(plant, edge)) {
        return Ok(Some(cycle));
    }
    edges.retain(|&edge| budget.check().is_err() || held.may_use(plant, edge));
    cycle_among(arena, &edges, budget)
}

fn all_edges<P: Polyhedron>(arena: &Arena<P>) -> Vec<usize> {
    (0..arena.game().automaton().edges().len()).collect()
}

/// A cycle with a jump of the environment that may allow infinitely many jumps in finite time.
pub(crate) fn environment_cycle<P: Polyhedron>(arena: &Arena<P>, budget: &Budget) -> Result<Option<ZenoCycle>, Stop> {
    let is_jump = |edge: usize| !arena.game().is_controllable(&arena.game().automaton().edges()[edge]);
    let found = cycle_preferring(arena, &all_edges(arena), &is_jump, budget)?;
    Ok(found.filter(|cycle| is_jump(cycle.edges[0])))
}

fn cycle_among<P: Polyhedron>(arena: &Arena<P>, among: &[usize], budget: &Budget) -> Result<Option<ZenoCycle>, Stop> {
    cycle_preferring(
        arena,
        among,
        &|edge| arena.game().is_controllable(&arena.game().automaton().edges()[edge]),
        budget,
    )
}

/// A cycle that is not proved to take time. If possible, it starts with an edge that is wanted.
fn cycle_preferring<P: Polyhedron>(
    arena: &Arena<P>,
    among: &[usize],
    is_wanted: &dyn Fn(usize) -> bool,
    budget: &Budget,
) -> Result<Option<ZenoCycle>, Stop> {
    let (plant, edges) = (arena.plant(), arena.game().automaton().edges());
    let (mut pending, mut seen) = (components(plant, among), FxHashSet::default());
    let mut prover = Prover { plant, effects: FxHashMap::default(), budget };
    let mut found: Option<ZenoCycle> = None;
    while let Some(component) = pending.pop() {
        let wanted = component.iter().copied().find(|&edge| is_wanted(edge));
        if found.is_some() && wanted.is_none() || !seen.insert(component.clone()) {
            continue;
        }
        match if seen.len() > SETS_PER_EDGE * edges.len() { None } else { prover.reduce(&component)? } {
            Some(rest) => pending.extend(rest.iter().flat_map(|edges| components(plant, edges))),
            None => {
                let cycle = cycle_through(plant, &component, wanted.unwrap_or(component[0]));
                let is_controllable = cycle.iter().any(|&edge| arena.game().is_controllable(&edges[edge]));
                found = Some(ZenoCycle { edges: cycle, is_controllable });
                if wanted.is_some() {
                    break;
                }
            }
        }
    }
    Ok(found)
}

/// The edges of each strongly connected component that has any.
fn components<P: Polyhedron>(plant: &Plant<P>, edges: &[usize]) -> Vec<Vec<usize>> {
    let mut numbers = FxHashMap::default();
    let mut node = |location: usize| {
        let next = numbers.len() as u32;
        *numbers.entry(location).or_insert(next)
    };
    let arcs: Vec<(u32, u32)> =
        edges.iter().map(|&edge| (node(plant.source(edge)), node(plant.target(edge)))).collect();
    let groups = kosaraju_scc(&DiGraph::<(), ()>::from_edges(&arcs));
    let (mut group_of, mut inner) = (vec![0; numbers.len()], vec![Vec::new(); groups.len()]);
    for (group, nodes) in groups.iter().enumerate() {
        nodes.iter().for_each(|node| group_of[node.index()] = group);
    }
    for (&edge, &(source, target)) in edges.iter().zip(&arcs) {
        if group_of[source as usize] == group_of[target as usize] {
            inner[group_of[source as usize]].push(edge);
        }
    }
    inner.retain(|edges| !edges.is_empty());
    inner
}

/// A shortest cycle of a component, whose edges are in order, that starts with `first`.
fn cycle_through<P: Polyhedron>(plant: &Plant<P>, component: &[usize], first: usize) -> Vec<usize> {
    let mut arrival = FxHashMap::from_iter([(plant.target(first), first)]);
    let mut queue = VecDeque::from([plant.target(first)]);
    while let Some(location) = queue.pop_front() {
        for &edge in plant.outgoing(location).iter().filter(|edge| component.binary_search(edge).is_ok()) {
            arrival.entry(plant.target(edge)).or_insert_with(|| {
                queue.push_back(plant.target(edge));
                edge
            });
        }
    }
    let before = |&edge: &usize| (edge != first).then(|| arrival[&plant.source(edge)]);
    let mut cycle: Vec<usize> = std::iter::successors(Some(arrival[&plant.source(first)]), before).collect();
    cycle.reverse();
    cycle
}

/// A variable, and 1 or -1.
type Gauge = (usize, i64);

/// An extended number.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Lowest,
    At(BigRational),
    Highest,
}

/// Bounds on what an edge does to a gauge.
#[derive(Clone)]
struct Effect {
    /// It is at least this before the jump.
    before: Level,
    /// It is at most this after the jump.
    after: Level,
    /// It is at most this after a jump that raises it.
    raised: Level,
}

/// All that an effect depends on: the gauge, the guard and the update, and both invariants if it is exact.
type EffectKey<'a> = (Gauge, &'a Formula, &'a Update, Option<[&'a Formula; 2]>);

struct Prover<'a, P> {
    plant: &'a Plant<P>,
    effects: FxHashMap<EffectKey<'a>, Effect>,
    budget: &'a Budget,
}

impl<P: Polyhedron> Prover<'_, P> {
    /// Smaller sets of edges whose cycles are all that is left to prove.
    ///
    /// A subset of a provable set is provable, so the first gauge that helps will do. Reading bounds off the text
    /// finds the usual clock without any polyhedra, so that comes first.
    fn reduce(&mut self, component: &[usize]) -> Result<Option<Vec<Vec<usize>>>, Stop> {
        let dimension = self.plant.dimension();
        for exact in [false, true] {
            if exact {
                let mut live = component.to_vec();
                live.retain(|&edge| self.budget.check().is_err() || !self.plant.enabled(edge).is_empty());
                if live.len() < component.len() {
                    return Ok(Some(vec![live]));
                }
            }
            for gauge in [1, -1].into_iter().flat_map(|sign| (0..dimension).rev().map(move |v| (v, sign))) {
                if let Some(rest) = self.reduce_by(component, gauge, exact)? {
                    return Ok(Some(rest));
                }
            }
        }
        Ok(None)
    }

    fn reduce_by(&mut self, component: &[usize], gauge: Gauge, exact: bool) -> Result<Option<Vec<Vec<usize>>>, Stop> {
        let mut effects = Vec::new();
        for &edge in component {
            self.budget.check()?;
            let effect = self.effect(edge, gauge, exact);
            if effect.raised == Level::Highest {
                return Ok(None);
            }
            effects.push(effect);
        }
        let lowest_after = effects.iter().map(|effect| &effect.after).min();
        let Some(level) = effects.iter().map(|effect| &effect.raised).chain(lowest_after).max() else {
            return Ok(None);
        };
        let without = |drop: &dyn Fn(&Effect) -> bool| {
            component.iter().zip(&effects).filter(|(_, effect)| !drop(effect)).map(|(&edge, _)| edge).collect()
        };
        let rest: Vec<Vec<usize>> = vec![without(&|it| it.after <= *level), without(&|it| it.before > *level)];
        let helps = rest.iter().all(|rest| rest.len() < component.len())
            && component.iter().all(|&edge| self.has_bounded_rate(self.plant.source(edge), gauge));
        Ok(helps.then_some(rest))
    }

    fn has_bounded_rate(&self, location: usize, (variable, sign): Gauge) -> bool {
        let text = self.plant.automaton().locations()[location].flow();
        text.iter().any(|constraint| lower_bound(constraint, (variable, -sign)).is_some())
            || self.plant.flow(location).rates().maximize(&(Variable(variable) * sign)) != Optimum::Unbounded
    }

    fn effect(&mut self, number: usize, gauge: Gauge, exact: bool) -> Effect {
        let (plant, automaton) = (self.plant, self.plant.automaton());
        let edge = &automaton.edges()[number];
        let invariants = [edge.source(), edge.target()].map(|location| automaton.locations()[location].invariant());
        let compute = || if exact { exact_effect(plant, number, gauge) } else { stated_effect(plant, number, gauge) };
        self.effects
            .entry((gauge, edge.guard(), edge.update(), exact.then_some(invariants)))
            .or_insert_with(compute)
            .clone()
    }
}

/// The bound from below that a constraint on a gauge alone gives it.
fn lower_bound(constraint: &Constraint, (variable, sign): Gauge) -> Option<BigRational> {
    let slope = constraint.variables().eq([variable]).then(|| constraint.coefficient(variable) * sign)?;
    (slope.is_positive() || constraint.relation() == Relation::Equal)
        .then(|| BigRational::new(-constraint.constant(), slope))
}

fn stated_effect<P: Polyhedron>(plant: &Plant<P>, edge: usize, gauge @ (variable, sign): Gauge) -> Effect {
    let guard = plant.guard(edge).as_conjunction().unwrap_or_default();
    let least = |gauge: Gauge| guard.iter().filter_map(|constraint| lower_bound(constraint, gauge)).max();
    let before = least(gauge).map_or(Level::Lowest, Level::At);
    let (after, raised) = match plant.jump(edge).function().map(|map| &map.outputs()[variable]) {
        Some(value) if value.is_constant() => {
            let level = Level::At(if sign > 0 { value.constant().clone() } else { -value.constant() });
            (level.clone(), if level > before { level } else { Level::Lowest })
        }
        Some(value) if value.constant().is_zero() && *value == Variable(variable).into() => {
            (least((variable, -sign)).map_or(Level::Highest, |bound| Level::At(-bound)), Level::Lowest)
        }
        _ => (Level::Highest, Level::Highest),
    };
    Effect { before, after, raised }
}

fn exact_effect<P: Polyhedron>(plant: &Plant<P>, edge: usize, (variable, sign): Gauge) -> Effect {
    let (dimension, enabled) = (plant.dimension(), plant.enabled(edge));
    let (old, new) = (Variable(variable) * sign, Variable(dimension + variable) * sign);
    let supremum = |pieces: &[P], expr: &LinearExpr| {
        let level = |piece: &P| match piece.maximize(expr) {
            Optimum::Infeasible => Level::Lowest,
            Optimum::Finite { value, .. } => Level::At(value),
            Optimum::Unbounded => Level::Highest,
        };
        pieces.iter().map(level).max().unwrap_or(Level::Lowest)
    };
    let update = plant.automaton().edges()[edge].update().constraints();
    let (pairs, new): (Vec<P>, _) = match plant.jump(edge).function() {
        Some(map) => (enabled.pieces().to_vec(), map.outputs()[variable].clone() * sign),
        None => (enabled.pieces().iter().map(|piece| piece.resize(2 * dimension).constrain(update)).collect(), new),
    };
    let rises = [new.clone().greater_than(&old)];
    Effect {
        before: match supremum(enabled.pieces(), &-old) {
            Level::At(value) => Level::At(-value),
            _ => Level::Lowest,
        },
        after: supremum(&pairs, &new),
        raised: supremum(&pairs.iter().map(|piece| piece.constrain(&rises)).collect::<Vec<_>>(), &new),
    }
}
