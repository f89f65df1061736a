//! Staying while time passes. Only the layers that hold can keep a play for ever, so those are what may be in doubt.

use std::sync::Arc;
use std::time::Instant;

use nnc_polyhedra::{Poly, Polyhedron, Region};

use crate::geometry::{States, transferred_region};
use crate::limits::{Budget, Stop};
use crate::model::Game;
use crate::synthesis::goals::pursuit::pursue;
use crate::synthesis::held::Held;
use crate::synthesis::reductions::time::{
    Remedies, Remedy, ZenoRisk, all_cycles_take_time, most_work_after, region_when_rested, states_when_rested,
    with_stalls, zeno_risk,
};
use crate::synthesis::reductions::{Keeps, Reduction};
use crate::synthesis::{Arena, Doubt, Layer, Options, Outcome, Role, SolveError, Won};

/// A harder game may take this many times the iterations of the game itself, and this many more.
const ITERATION_FACTOR: u64 = 4;
const MORE_ITERATIONS: u64 = 128;

/// The states of the layers that hold.
pub(crate) fn held_states<P: Polyhedron>(arena: &Arena<Poly>, layers: &[Layer<P>]) -> States<Poly> {
    let mut regions = arena.plant().no_states().regions().to_vec();
    for layer in layers.iter().filter(|layer| layer.role == Role::Hold) {
        regions[layer.location] = regions[layer.location].union(&transferred_region(&layer.waiting));
    }
    regions.into_iter().collect()
}

pub(crate) fn stay_in_time<P: Polyhedron>(game: &Game, options: &Options) -> Result<Outcome<P>, SolveError> {
    if game.is_as_written() {
        return pursue(game, options, |run| run.stay());
    }
    let start = Instant::now();
    let marked = with_stalls(game, &options.budget);
    let bound = pursue::<P>(marked.as_ref().unwrap_or(game), options, |run| run.stay())?;
    let outcome = match marked.and_then(|game| settle(&Arena::new(&game), &bound, options)) {
        Ok(settled) => settled.unwrap_or(bound),
        Err(stop) => losses_of(&bound, stop),
    };
    let mut outcome = Reduction::of(game, Keeps::Both).lift(outcome, &options.budget);
    outcome.statistics.time = start.elapsed();
    Ok(outcome)
}

/// `None` if the upper bound stands.
fn settle<P: Polyhedron>(
    arena: &Arena<Poly>,
    bound: &Outcome<P>,
    options: &Options,
) -> Result<Option<Outcome<P>>, Stop> {
    let budget = &options.budget;
    let Some(first_risk) = risk_in(arena, bound, budget)? else { return Ok(None) };
    if !bound.has_region() {
        return Ok(Some(Outcome { stop: bound.stop, ..losses_of(bound, Stop::Zeno) }));
    }
    let (initial, most) = (bound.arena.plant().initial_states(), bound.won_states(budget)?);
    let wins = |winning: &States<P>| initial.state_outside(winning).is_none();
    let mut remedies = Remedies::new(arena, &first_risk, budget)?;
    while let Some(remedy) = remedies.next(options.within.as_ref()) {
        let Some(harder) = attempt(&remedy, bound, options)? else { continue };
        if let Some(risk) = risk_in(&Arena::new(&remedy.game), &harder, budget)? {
            remedies.note(&risk, budget)?;
            continue;
        }
        let winning = states_when_rested(&remedy.game, harder.won_states(budget)?, budget)?;
        if wins(most) && !wins(&winning) {
            continue;
        }
        let rested = |region: &Region<P>| Budget::unlimited(|budget| region_when_rested(&remedy.game, region, budget));
        let is_maximal = bound.is_maximal() && most.state_outside(&winning).is_none();
        return Ok(Some(Outcome {
            layers: harder.layers.iter().map(|layer| layer.map(rested)).collect(),
            won: if is_maximal { Won::Maximal(winning.into()) } else { Won::Sufficient(winning) },
            paced: remedy.game.provenance().pace().is_some().then(|| Arc::new(harder)),
            ..bound.clone()
        }));
    }
    Ok(Some(Outcome { doubts: vec![Doubt::Time(first_risk.cycle)], ..losses_of(bound, Stop::Zeno) }))
}

/// The outcome of a harder game, if its share of work finds a region.
fn attempt<P: Polyhedron>(remedy: &Remedy, bound: &Outcome<P>, options: &Options) -> Result<Option<Outcome<P>>, Stop> {
    let share = ITERATION_FACTOR * bound.statistics.iterations + MORE_ITERATIONS;
    let iterations = options.budget.iterations_allowed().map_or(share, |allowed| allowed.min(share));
    let options = Options {
        budget: options.budget.clone().max_iterations(iterations),
        within: remedy.within.clone(),
        most_work: Some(most_work_after(&bound.statistics)),
        ..options.without_checkpoints()
    };
    let harder = pursue::<P>(&remedy.game, &options, |run| run.stay()).expect("the game itself was solved like this");
    // A complete run has all that can be won, also where an initial state cannot keep to the remedy's envelope.
    let is_complete = harder.stop.is_none() && !options.from_initial;
    match harder.stop {
        None | Some(Stop::Iterations | Stop::Zeno) => Ok((is_complete || harder.has_region()).then_some(harder)),
        Some(stop) => Err(stop),
    }
}

fn risk_in<P: Polyhedron>(
    arena: &Arena<Poly>,
    outcome: &Outcome<P>,
    budget: &Budget,
) -> Result<Option<ZenoRisk>, Stop> {
    let held = held_states(arena, &outcome.layers);
    if held.is_empty() || all_cycles_take_time(arena, budget)? {
        return Ok(None);
    }
    zeno_risk(arena, &Held::Within(&held), budget)
}

/// What is left of an outcome whose wins are not proved.
fn losses_of<P: Polyhedron>(bound: &Outcome<P>, stop: Stop) -> Outcome<P> {
    Outcome { layers: Vec::new(), ..bound.clone().stopped_by(stop) }
}
