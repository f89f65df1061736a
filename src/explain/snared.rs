//! The play of a loss that was proved by enclosure. Its values are rounded.

use std::collections::BTreeMap;

use lha_checker::steps::{Reply, Snare};
use lha_model::steps::{Leap, LinearFlow, SampledPlant};
use nnc_polyhedra::{BigInt, BigRational, LinearExpr, Variable};
use num_traits::Zero;

use super::{ExplainError, Explanation, Failure, Finale, Objection};
use crate::formats::parse_number;
use crate::geometry::{Action, Run, State, curve_end, rounded_within};
use crate::synthesis::sampled::Loss;
use crate::synthesis::sampled::board::Board;

const SHOWN_DIGITS: i32 = 8;

/// An edge that is enabled, with its label, its result and the environment's reply.
struct Chance {
    label: usize,
    edge: usize,
    after: Vec<BigRational>,
    reply: Reply,
}

/// The controller gives the command after which the traps go on for longest.
pub(super) fn explain_snared(board: &Board, loss: &Loss, state: &State) -> Result<Explanation, ExplainError> {
    let (plant, snare, depths) = (&board.plant, &loss.snare, depths(&loss.snare));
    let at = |location: usize, point: &[BigRational], time: &BigRational| plant.state(location, point, time);
    let shown = |location: usize, point: &[BigRational], time: &BigRational| at(location, &shortened(point), time);
    let (mut trap, mut point) = (&snare.traps[0], loss.start.clone());
    if *state != at(trap.location, &point, &plant.period) {
        return Err(ExplainError::NotLost);
    }
    let (mut run, mut objections, mut rates) =
        (Run { start: state.clone(), steps: Vec::new() }, Vec::new(), BTreeMap::new());
    while plant.sites[trap.location].safe.holds_at(&point) {
        let orders = &plant.sites[trap.location].orders;
        let edges = orders.iter().flat_map(|order| order.edges.iter().map(|&edge| (order.label, edge)));
        let option = |((label, edge), reply): ((usize, usize), &Option<Reply>)| {
            let leap = &plant.leaps[edge];
            let after = outcome(leap, &point);
            let is_enabled = leap.guard.holds_at(&point) && plant.sites[leap.target].invariant.holds_at(&after);
            Some(Chance { label, edge, after, reply: reply.clone().filter(|_| is_enabled)? })
        };
        let chances: Vec<Chance> = edges.zip(&trap.replies).filter_map(option).collect();
        let lasts =
            |it: &&Chance| (it.reply.next.iter().map(|&next| depths[next]).max(), it.reply.hit.unwrap_or(usize::MAX));
        let Some(chosen) = chances.iter().rev().max_by_key(lasts) else { break };
        let failure = |label: usize| match chances.iter().find(|it| it.label == label) {
            Some(Chance { edge, after, .. }) => Failure::Loses {
                from: run.end().clone(),
                edge: *edge,
                to: shown(plant.leaps[*edge].target, after, &Zero::zero()),
            },
            None => Failure::Disabled,
        };
        let others = orders.iter().filter(|order| order.label != chosen.label);
        objections.push(others.map(|order| Objection { label: order.label, failure: failure(order.label) }).collect());
        let (mut location, mut after) = (plant.leaps[chosen.edge].target, chosen.after.clone());
        run.steps.push((Action::Jump(chosen.edge), shown(location, &after, &Zero::zero())));
        for &jump in &chosen.reply.jumps {
            let site = &plant.sites[location];
            let Some(&edge) = site.jumps.get(jump).filter(|_| site.safe.holds_at(&after)) else { break };
            (location, after) = (plant.leaps[edge].target, outcome(&plant.leaps[edge], &after));
            run.steps.push((Action::Jump(edge), shown(location, &after, &Zero::zero())));
            objections.push(Vec::new());
        }
        let site = &plant.sites[location];
        let Some(flow) = site.flow.as_ref().filter(|_| site.safe.holds_at(&after)) else { break };

        let push: Vec<BigRational> =
            snare.pushes[chosen.reply.push].iter().filter_map(|text| parse_number(text).ok()).collect();
        let parts = if flow.has_constant_rates() { 1 } else { snare.frame.parts };
        let ends = (1..=parts).map(|part| &plant.period * BigRational::new(BigInt::from(part), BigInt::from(parts)));
        let mut ends = ends.map(|time| (curve_end(flow, &after, &push, &time), time));
        let (end, time) =
            ends.find(|(end, time)| *time == plant.period || !site.safe.holds_at(end)).expect("one is the period");
        rates.insert(run.steps.len(), held_rates(plant, flow, &push));
        run.steps.push((Action::Delay(time.clone()), shown(location, &end, &time)));
        objections.push(Vec::new());
        point = end;
        let here = board.around(&point);
        let next = chosen.reply.next.iter().map(|&next| &snare.traps[next]).find(|next| next.states.meets(&here));
        let Some(next) = next else { break };
        trap = next;
    }
    Ok(Explanation { run, objections, finale: Finale::Unsafe, halt: None, missed_goal: None, rates })
}

/// A point as it is shown.
pub(super) fn shortened(point: &[BigRational]) -> Vec<BigRational> {
    let short = |value: &BigRational| {
        if value.denom().bits() > 32 { rounded_within(value, SHOWN_DIGITS, &Zero::zero()) } else { value.clone() }
    };
    point.iter().map(short).collect()
}

/// Each variable of the game that can be disturbed, with its rate under a push.
pub(super) fn held_rates(plant: &SampledPlant, flow: &LinearFlow, push: &[BigRational]) -> Vec<(usize, LinearExpr)> {
    let in_game = |form: LinearExpr| form.substitute(|at| Variable(plant.variables[at]).into());
    let disturbed = (0..push.len()).filter(|&at| flow.rates.offsets[at].ends().is_some_and(|(low, high)| low < high));
    disturbed.map(|at| (plant.variables[at], in_game(flow.rates.rows[at].clone() + &push[at]))).collect()
}

/// One result of a jump. The traps hold them all.
fn outcome(leap: &Leap, point: &[BigRational]) -> Vec<BigRational> {
    leap.map
        .rows
        .iter()
        .zip(&leap.map.offsets)
        .map(|(row, offset)| row.evaluate(point) + offset.clamp(BigRational::zero()))
        .collect()
}

/// For each trap, the most ticks that follow it.
fn depths(snare: &Snare) -> Vec<usize> {
    let mut depths = vec![0; snare.traps.len()];
    for (number, trap) in snare.traps.iter().enumerate().rev() {
        depths[number] = trap
            .replies
            .iter()
            .flatten()
            .flat_map(|reply| &reply.next)
            .map(|&next| depths[next] + 1)
            .max()
            .unwrap_or(0);
    }
    depths
}
