//! The plays by which the environment wins from some states, whatever the controller does.
//!
//! One play is not enough to refine by. That against an idle controller is often true to the plant, and the fault
//! lies where a command is answered.

use std::collections::BTreeMap;

use nnc_polyhedra::{BigInt, BigRational, Generator, Polyhedron};
use num_traits::ToPrimitive;

use crate::geometry::{State, bits, round_point_near};
use crate::limits::{Budget, Stop};
use crate::synthesis::derivation::Reason;
use crate::synthesis::ranking::Ranking;
use crate::synthesis::reductions::refine::Stretch;
use crate::synthesis::{Arena, Outcome};

/// Where a play's numbers grow long, it goes on from a round point of its piece within 2 to the minus this.
const PRECISION: usize = 40;

/// Of the states in which plays meet one piece, at most so many are followed on.
const MOST_RIVALS: usize = 4;

/// The straight stretches of those plays. Every step leads to an older piece, so the youngest are followed first.
pub(super) fn stretches<P: Polyhedron>(
    outcome: &Outcome<P>,
    starts: Vec<State>,
    budget: &Budget,
) -> Result<Vec<Stretch>, Stop> {
    if starts.is_empty() {
        return Ok(Vec::new());
    }
    let (arena, derivation) = (outcome.arena(), outcome.derivation(budget)?);
    let ranking = Ranking::new(derivation, arena.plant().locations().len());
    let mut pending: BTreeMap<usize, Vec<State>> = BTreeMap::new();
    for (rank, start) in starts.into_iter().filter_map(|start| Some((ranking.rank(&start)?, start))) {
        pending.entry(rank).or_default().push(start);
    }
    let mut stretches = Vec::new();
    while let Some((rank, rivals)) = pending.pop_last() {
        for state in outermost(rivals) {
            budget.check()?;
            for next in follow(arena, &ranking, rank, state, &mut stretches) {
                if let Some(older) = ranking.rank(&next).filter(|&it| it < rank) {
                    pending.entry(older).or_default().push(next);
                }
            }
        }
    }
    Ok(stretches)
}

/// The states in which some variable is least or greatest. The play that comes nearest to winning has such a state.
fn outermost(states: Vec<State>) -> Vec<State> {
    let mut kept: Vec<State> = Vec::new();
    for variable in 0..states.first().map_or(0, |first| first.values.len()) {
        let value = |state: &&State| state.values[variable].to_f64().unwrap_or_default();
        let order = |a: &&State, b: &&State| value(a).total_cmp(&value(b));
        let (Some(least), Some(greatest)) = (states.iter().min_by(order), states.iter().max_by(order)) else { break };
        for extreme in [least, greatest].into_iter().take(if order(&least, &greatest).is_lt() { 2 } else { 0 }) {
            if kept.len() < MOST_RIVALS && !kept.contains(extreme) {
                kept.push(extreme.clone());
            }
        }
    }
    if kept.is_empty() { states.into_iter().take(1).collect() } else { kept }
}

/// Notes the environment's next stretches from a state. Returns where they end, and where commands on the way lead.
fn follow<P: Polyhedron>(
    arena: &Arena<P>,
    ranking: &Ranking<'_, P>,
    rank: usize,
    mut state: State,
    stretches: &mut Vec<Stretch>,
) -> Vec<State> {
    let entry = ranking.entry(rank);
    let location = state.location;
    let plant = arena.plant();
    let is_unsafe = |values: &[BigRational]| arena.game().unsafe_states().contains(location, values);
    match &entry.reason {
        Reason::Unsafe | Reason::Union(_) | Reason::Stall { .. } | Reason::Loop | Reason::Drift => Vec::new(),
        &Reason::Jump { edge, target } => {
            let target = ranking.entry(target);
            let outcome = plant.jump_into(edge, &state.values, &target.piece);
            outcome.map(|values| State { location: target.location, values }).into_iter().collect()
        }
        Reason::Flow { exposed, target } => {
            if bits(&state.values) > 3 * PRECISION as u64 {
                let radius = BigRational::new(BigInt::from(1), BigInt::from(1) << PRECISION);
                state.values = round_point_near(&entry.piece, &state.values, &radius).unwrap_or(state.values);
            }
            let legs = plant.flow(location).through_into(&state.values, exposed, &ranking.entry(*target).piece);
            let mut next = Vec::new();
            for (duration, to) in legs.into_iter().flatten() {
                if is_unsafe(&state.values) {
                    break;
                }
                next.extend(after_commands(arena, &state, &to));
                let from = std::mem::replace(&mut state, State { location, values: to.clone() });
                stretches.push(Stretch::new(from, to, duration, is_unsafe));
            }
            next.push(state);
            next
        }
    }
}

/// Some states to which commands lead from a straight way: its first and last chance, and one between.
fn after_commands<P: Polyhedron>(arena: &Arena<P>, from: &State, to: &[BigRational]) -> Vec<State> {
    let plant = arena.plant();
    let way = P::from_generators(plant.dimension(), &[Generator::point(&from.values), Generator::point(to)]);
    let mut states = Vec::new();
    for &edge in arena.moves(from.location).iter().flat_map(|choice| &choice.edges) {
        for outcomes in plant.post(edge, &way) {
            let (location, generators) = (plant.target(edge), outcomes.generators());
            let corners = generators.iter().filter(|it| !it.kind().is_direction()).take(2);
            states.extend(corners.map(|corner| State { location, values: corner.coordinates(plant.dimension()) }));
            states
                .extend(outcomes.inner_point().map(|it| State { location, values: it.coordinates(plant.dimension()) }));
        }
    }
    states
}
