//! From sets of states to the regions of each panel.

use nnc_polyhedra::{Poly, Polyhedron, Region};

use super::View;
use super::palette::Kind;
use crate::controller::Controller;
use crate::geometry::{Plant, States, subtract};
use crate::limits::{Budget, Stop};
use crate::model::StateSet;
use crate::synthesis::Outcome;

pub(super) struct Panel {
    pub location: usize,
    /// Regions of the plane, in the order of painting.
    pub layers: Vec<(Kind, Region<Poly>)>,
}

/// The points of the plane over which there are states of `inside`, and all of them are in `part`.
fn wholly<P: Polyhedron>(
    part: &Region<P>,
    inside: &Region<P>,
    view: &View,
    budget: &Budget,
) -> Result<Region<Poly>, Stop> {
    let flat = view.flatten(part, budget)?;
    if view.axes().count() + view.fixed.len() == part.dimension() {
        return Ok(flat);
    }
    let rest = subtract(&view.slice(inside), &view.slice(part), budget)?;
    subtract(&flat, &view.flatten(&rest, budget)?, budget)
}

pub(super) fn of_game<P: Polyhedron>(
    outcome: &Outcome<P>,
    controller: Option<&Controller<P>>,
    bands: Option<&States<P>>,
    view: &View,
    budget: &Budget,
) -> Result<Vec<Panel>, Stop> {
    let (game, plant) = (outcome.arena().game(), outcome.arena().plant());
    let (nothing, goals) = (Region::empty(plant.dimension()), game.goal_states());
    let winning = outcome.solution().map(|solution| solution.winning_within(budget)).transpose()?;
    let panel = |location: usize| {
        let (invariant, flat) = (plant.invariant(location), |region: &Region<P>| view.flatten(region, budget));
        let good = view.slice(winning.map_or(&nothing, |winning| winning.at(location)));
        let bad = view.slice(outcome.known().losing.at(location));
        let open = match outcome.solution() {
            Some(solution) if solution.is_maximal() => Region::empty(2),
            _ => flat(&subtract(&view.slice(invariant), &good.union(&bad), budget)?)?,
        };
        let (good, bad) = (flat(&good)?, flat(&bad)?);
        let not_good = bad.union(&open);
        let mut layers = vec![
            (Kind::Undecided, subtract(&open, &good, budget)?),
            (Kind::Losing, subtract(&bad, &good.union(&open), budget)?),
            (
                Kind::Unsafe,
                wholly(&plant.region(location, game.unsafe_states().at(location)), invariant, view, budget)?,
            ),
            (Kind::Mixed, good.meet(&not_good)),
            (Kind::Winning, subtract(&good, &not_good, budget)?),
            (Kind::MustAct, flat(controller.map_or(&nothing, |controller| controller.must_act().at(location)))?),
            (Kind::Initial, flat(&plant.region(location, game.automaton().initial().at(location)))?),
        ];
        if let Some(goals) = &goals {
            layers.push((Kind::Goal, flat(&plant.region(location, goals.at(location)))?));
            layers.push((Kind::Band, flat(bands.map_or(&nothing, |bands| bands.at(location)))?));
            layers.sort_by_key(|(kind, _)| *kind);
        }
        Ok(Panel { location, layers })
    };
    view.panels(game.automaton()).into_iter().map(panel).collect()
}

pub(super) fn of_reachable<P: Polyhedron>(
    plant: &Plant<P>,
    reachable: &States<P>,
    unsafe_states: Option<&StateSet>,
    view: &View,
    budget: &Budget,
) -> Result<Vec<Panel>, Stop> {
    let panel = |location: usize| {
        let (invariant, flat) = (plant.invariant(location), |region: &Region<P>| view.flatten(region, budget));
        let bad =
            unsafe_states.map_or(Region::empty(plant.dimension()), |bad| plant.region(location, bad.at(location)));
        let layers = vec![
            (Kind::Unreached, flat(invariant)?),
            (Kind::Unsafe, wholly(&bad, invariant, view, budget)?),
            (Kind::Reachable, flat(reachable.at(location))?),
            (Kind::ReachableUnsafe, flat(&reachable.at(location).meet(&bad))?),
            (Kind::Initial, flat(&plant.region(location, plant.automaton().initial().at(location)))?),
        ];
        Ok(Panel { location, layers })
    };
    view.panels(plant.automaton()).into_iter().map(panel).collect()
}
