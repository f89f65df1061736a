//! From sets of states to the regions of each panel.

use std::cell::Cell;

use nnc_polyhedra::{Poly, Polyhedron, Region};

use super::View;
use super::palette::Kind;
use crate::geometry::{Plant, States, subtract};
use crate::limits::{Budget, Stop};
use crate::model::StateSet;
use crate::report::scene::Scene;

/// Of each region, in all panels together. More would make a file that is slow to open.
const MOST_PIECES: usize = 40_000;

pub(super) struct Panel {
    pub location: usize,
    /// Regions of the plane, in the order of painting.
    pub layers: Vec<(Kind, Region<Poly>)>,
}

/// Picks the pieces to draw: those in view, up to a number.
struct Sieve<'a> {
    view: &'a View,
    most: usize,
    left_out: Cell<usize>,
}

impl<'a> Sieve<'a> {
    fn new(view: &'a View, panels: usize) -> Self {
        Self { view, most: MOST_PIECES / panels, left_out: Cell::new(0) }
    }

    /// The slice of a region, or a part of it.
    fn slice<P: Polyhedron>(&self, region: &Region<P>) -> Region<P> {
        let slice = self.view.slice(region);
        if slice.pieces().len() <= self.most {
            return slice;
        }
        let window = self.view.window_constraints();
        let mut in_view = slice.pieces().iter().filter(|piece| !piece.constrain(&window).is_empty());
        let kept = Region::from_pieces(region.dimension(), in_view.by_ref().take(self.most).cloned());
        self.left_out.set(self.left_out.get() + in_view.count());
        kept
    }

    fn note(&self) -> Option<String> {
        let count = self.left_out.get();
        (count > 0)
            .then(|| format!("{count} pieces are too many to draw, and are shown as undecided; try a smaller window"))
    }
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

/// The panels, and a note if pieces are left out.
pub(super) fn of_game(scene: &Scene<'_>, view: &View, budget: &Budget) -> Result<(Vec<Panel>, Option<String>), Stop> {
    let outcome = scene.outcome;
    let controller = scene.controller;
    let bands = scene.bands.as_ref();
    let (game, plant) = (scene.game(), outcome.arena().plant());
    let (nothing, goals) = (Region::empty(plant.dimension()), scene.outcome.asked().goal_states());
    let (winning, locations) = (scene.winning, view.panels(game.automaton()));
    let sieve = Sieve::new(view, locations.len());
    let panel = |location: usize| {
        let (invariant, flat) = (plant.invariant(location), |region: &Region<Poly>| view.flatten(region, budget));
        let some = |region: &Region<Poly>| flat(&sieve.slice(region));
        let left_out = sieve.left_out.get();
        let good = sieve.slice(winning.map_or(&nothing, |winning| winning.at(location)));
        let bad = sieve.slice(scene.losing().at(location));
        let open = match scene.outcome.is_maximal() && sieve.left_out.get() == left_out {
            true => Region::empty(2),
            false => flat(&subtract(&view.slice(invariant), &good.union(&bad), budget)?)?,
        };
        let unsafe_states = sieve.slice(&plant.region(location, game.unsafe_states().at(location)));
        let (good, bad) = (flat(&good)?, flat(&bad)?);
        let not_good = bad.union(&open);
        let suspect = match scene.suspect {
            Some(states) => wholly(&sieve.slice(states.at(location)), invariant, view, budget)?.meet(&open),
            None => Region::empty(2),
        };
        let mut layers = vec![
            (Kind::Undecided, subtract(&open, &good.union(&suspect), budget)?),
            (Kind::Suspect, suspect),
            (Kind::Losing, subtract(&bad, &good.union(&open), budget)?),
            (Kind::Unsafe, wholly(&unsafe_states, invariant, view, budget)?),
            (Kind::Mixed, good.meet(&not_good)),
            (Kind::Winning, subtract(&good, &not_good, budget)?),
            (Kind::MustAct, some(controller.map_or(&nothing, |controller| controller.must_act().at(location)))?),
            (Kind::Initial, flat(&plant.region(location, game.automaton().initial().at(location)))?),
        ];
        if let Some(envelope) = &scene.envelope {
            layers.push((Kind::Envelope, flat(envelope.at(location))?));
        }
        if let Some(goals) = &goals {
            layers.push((Kind::Goal, flat(&plant.region(location, goals.at(location)))?));
            layers.push((Kind::Band, some(bands.map_or(&nothing, |bands| bands.at(location)))?));
            layers.sort_by_key(|(kind, _)| *kind);
        }
        Ok(Panel { location, layers })
    };
    Ok((locations.into_iter().map(panel).collect::<Result<_, _>>()?, sieve.note()))
}

pub(super) fn of_reachable<P: Polyhedron>(
    plant: &Plant<P>,
    reachable: &States<P>,
    unsafe_states: Option<&StateSet>,
    view: &View,
    budget: &Budget,
) -> Result<(Vec<Panel>, Option<String>), Stop> {
    let locations = view.panels(plant.automaton());
    let sieve = Sieve::new(view, locations.len());
    let panel = |location: usize| {
        let left_out = sieve.left_out.get();
        let reached = sieve.slice(reachable.at(location));
        let ground = if sieve.left_out.get() == left_out { Kind::Unreached } else { Kind::Undecided };
        let (invariant, flat) = (plant.invariant(location), |region: &Region<P>| view.flatten(region, budget));
        let bad =
            unsafe_states.map_or(Region::empty(plant.dimension()), |bad| plant.region(location, bad.at(location)));
        let layers = vec![
            (ground, flat(invariant)?),
            (Kind::Unsafe, wholly(&bad, invariant, view, budget)?),
            (Kind::Reachable, flat(&reached)?),
            (Kind::ReachableUnsafe, flat(&reached.meet(&bad))?),
            (Kind::Initial, flat(&plant.region(location, plant.automaton().initial().at(location)))?),
        ];
        Ok(Panel { location, layers })
    };
    Ok((locations.into_iter().map(panel).collect::<Result<_, _>>()?, sieve.note()))
}
