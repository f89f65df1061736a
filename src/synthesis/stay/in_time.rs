//! Staying while time passes. Only the layers that hold can keep a play for ever, so those are what may be in doubt.

use std::time::Instant;

use nnc_polyhedra::{Poly, Polyhedron, Region};

use crate::geometry::{States, transferred_region};
use crate::limits::{Budget, Stop};
use crate::model::Game;
use crate::synthesis::goals::{nowhere, pursue_formula};
use crate::synthesis::time::{
    Doubt, Remedies, Remedy, all_cycles_take_time, doubt, most_work_after, region_when_rested, states_when_rested,
    with_stalls,
};
use crate::synthesis::{Arena, Held, Layer, Manner, Options, Pursuit, Role, SolveError};

/// A harder game may take this many times the iterations of the game itself, and this many more.
const ITERATION_FACTOR: u64 = 4;
const MORE_ITERATIONS: u64 = 128;

/// The states of the layers that hold.
pub(crate) fn held_states<P: Polyhedron>(arena: &Arena<Poly>, layers: &[Layer<P>]) -> States<Poly> {
    let mut regions = nowhere(arena).regions().to_vec();
    for layer in layers.iter().filter(|layer| layer.role == Role::Hold) {
        regions[layer.location] = regions[layer.location].union(&transferred_region(&layer.waiting));
    }
    regions.into_iter().collect()
}

pub(in crate::synthesis) fn stay_in_time<P: Polyhedron>(
    game: &Game,
    options: &Options,
    manner: Manner<'_>,
) -> Result<Pursuit<P>, SolveError> {
    let start = Instant::now();
    let marked = with_stalls(game, &options.budget);
    let (bound, _) = pursue_formula::<P>(marked.as_ref().unwrap_or(game), options, manner)?;
    let settled = marked.and_then(|game| settle(&Arena::new(&game), &bound, options, manner));
    let mut pursuit = match settled {
        Ok(None) => bound,
        Ok(Some(pursuit)) => pursuit,
        Err(stop) => losses_of(&bound, stop),
    };
    pursuit.statistics.time = start.elapsed();
    Ok(pursuit)
}

/// `None` if the upper bound stands.
fn settle<P: Polyhedron>(
    arena: &Arena<Poly>,
    bound: &Pursuit<P>,
    options: &Options,
    manner: Manner<'_>,
) -> Result<Option<Pursuit<P>>, Stop> {
    let budget = &options.budget;
    let Some(first_doubt) = doubt_about(arena, bound, budget)? else { return Ok(None) };
    if !bound.has_region {
        return Ok(Some(Pursuit { stop: bound.stop, ..losses_of(bound, Stop::Zeno) }));
    }
    let initial = arena.plant().initial_states().transferred::<P>();
    let wins = |winning: &States<P>| initial.state_outside(winning).is_none();
    let mut remedies = Remedies::new(arena, &first_doubt, budget)?;
    while let Some(remedy) = remedies.next(options.within.as_ref()) {
        let Some(harder) = attempt(&remedy, bound, options, manner)? else { continue };
        if let Some(doubt) = doubt_about(&Arena::new(&remedy.game), &harder, budget)? {
            remedies.note(&doubt, budget)?;
            continue;
        }
        let winning = states_when_rested(&remedy.game, &harder.winning, budget)?;
        if wins(&bound.winning) && !wins(&winning) {
            continue;
        }
        let rested = |region: &Region<P>| Budget::unlimited(|budget| region_when_rested(&remedy.game, region, budget));
        return Ok(Some(Pursuit {
            layers: harder.layers.iter().map(|layer| layer.map(rested)).collect(),
            is_maximal: bound.is_maximal && bound.winning.state_outside(&winning).is_none(),
            paced: remedy.game.provenance().pace().is_some().then(|| (remedy.game.clone(), harder.layers)),
            winning,
            ..bound.clone()
        }));
    }
    Ok(Some(Pursuit { doubtful_cycle: Some(first_doubt.cycle), ..losses_of(bound, Stop::Zeno) }))
}

/// The result of a harder game, if its share of work finds a region.
fn attempt<P: Polyhedron>(
    remedy: &Remedy,
    bound: &Pursuit<P>,
    options: &Options,
    manner: Manner<'_>,
) -> Result<Option<Pursuit<P>>, Stop> {
    let share = ITERATION_FACTOR * bound.statistics.iterations + MORE_ITERATIONS;
    let iterations = options.budget.iterations_allowed().map_or(share, |allowed| allowed.min(share));
    let options = Options {
        budget: options.budget.clone().max_iterations(iterations),
        within: remedy.within.clone(),
        most_work: Some(most_work_after(&bound.statistics)),
        resume: None,
        autosave: None,
        ..options.clone()
    };
    let (harder, _) =
        pursue_formula::<P>(&remedy.game, &options, manner).expect("the game itself was solved like this");
    match harder.stop {
        None | Some(Stop::Iterations | Stop::Zeno) => Ok(harder.has_region.then_some(harder)),
        Some(stop) => Err(stop),
    }
}

fn doubt_about<P: Polyhedron>(
    arena: &Arena<Poly>,
    pursuit: &Pursuit<P>,
    budget: &Budget,
) -> Result<Option<Doubt>, Stop> {
    let held = held_states(arena, &pursuit.layers);
    if held.is_empty() || all_cycles_take_time(arena, budget)? {
        return Ok(None);
    }
    doubt(arena, &Held::Within(&held), budget)
}

/// What is left of a result whose wins are not proved.
fn losses_of<P: Polyhedron>(bound: &Pursuit<P>, stop: Stop) -> Pursuit<P> {
    Pursuit {
        layers: Vec::new(),
        winning: bound.winning.regions().iter().map(|region| Region::empty(region.dimension())).collect(),
        has_region: false,
        is_maximal: false,
        stop: Some(stop),
        ..bound.clone()
    }
}
