//! What the page and the plots show of a game.

use std::borrow::Cow;

use nnc_polyhedra::{AffineMap, LinearExpr, Poly, Polyhedron, Region, Variable};

use crate::controller::{Controller, Steering};
use crate::geometry::{States, subtract};
use crate::limits::{Budget, Stop};
use crate::model::Game;
use crate::synthesis::{Outcome, Role};
use crate::transform::VISIT_GAP;

/// An endless run finds pieces far faster than they can be drawn. Those left out are shown as undecided.
const MOST_PIECES_OF_A_STOPPED_RUN: usize = 1000;

pub(crate) struct Scene<'a> {
    pub outcome: &'a Outcome<Poly>,
    pub controller: Option<&'a Controller<Poly>>,
    pub steering: Option<Steering>,
    /// The region, or what a run on a game with a goal had proved to win when it stopped.
    pub winning: Option<&'a States<Poly>>,
    /// Every second layer of a game with a goal.
    pub bands: Option<States<Poly>>,
    /// What loses at the rates of the cells, although the plant itself may win.
    pub suspect: Option<&'a States<Poly>>,
    pub losing: Cow<'a, States<Poly>>,
    /// The operating envelope, if the user has given one.
    pub envelope: Option<States<Poly>>,
}

impl<'a> Scene<'a> {
    pub fn new(
        outcome: &'a Outcome<Poly>,
        controller: Option<&'a Controller<Poly>>,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let has_wins = outcome.has_region() || !outcome.game().objective().is_safety();
        let on_cells = Some(outcome.as_solved()).filter(|_| !outcome.game().provenance().losses_are_real());
        Ok(Self {
            outcome,
            controller,
            steering: None,
            envelope: None,
            winning: has_wins.then(|| outcome.won_states(budget)).transpose()?,
            bands: bands(outcome, budget)?,
            suspect: on_cells.filter(|it| note_on_left_out(it).is_none()).map(Outcome::losing),
            losing: match note_on_left_out(outcome) {
                Some(_) => Cow::Owned(oldest_pieces(outcome.losing())),
                None => Cow::Borrowed(outcome.losing()),
            },
        })
    }

    pub fn game(&self) -> &'a Game {
        self.outcome.game()
    }

    /// The losing states that are drawn.
    pub fn losing(&self) -> &States<Poly> {
        &self.losing
    }
}

/// What the pictures of an outcome leave out, if anything.
pub(crate) fn note_on_left_out(outcome: &Outcome<Poly>) -> Option<String> {
    let (shown, found) = (MOST_PIECES_OF_A_STOPPED_RUN, outcome.losing().piece_count());
    (!outcome.has_region() && found > shown)
        .then(|| format!("only {shown} of the {found} losing pieces are drawn; the others are shown as undecided"))
}

/// As many pieces as are drawn: the oldest of each location, shared out evenly.
fn oldest_pieces(states: &States<Poly>) -> States<Poly> {
    let regions = states.regions();
    let mut ages: Vec<(usize, usize)> = Vec::new();
    for (location, region) in regions.iter().enumerate() {
        ages.extend((0..region.pieces().len().min(MOST_PIECES_OF_A_STOPPED_RUN)).map(|age| (age, location)));
    }
    ages.sort_unstable();
    let mut kept: Vec<Region<Poly>> = regions.iter().map(|region| Region::empty(region.dimension())).collect();
    for (age, location) in ages.into_iter().take(MOST_PIECES_OF_A_STOPPED_RUN) {
        kept[location].push(regions[location].pieces()[age].clone());
    }
    kept.into_iter().collect()
}

/// Every second layer of each location, for a picture. With memory, they are those on the way to the first goal.
fn bands(outcome: &Outcome<Poly>, budget: &Budget) -> Result<Option<States<Poly>>, Stop> {
    let game = outcome.game();
    if !outcome.has_region() || game.objective().is_safety() {
        return Ok(None);
    }
    let dimension = game.automaton().dimension();
    let values = (0..dimension).map(|variable| Variable(variable).into()).chain([LinearExpr::from(VISIT_GAP)]);
    let at_start = AffineMap::new(dimension, values.collect());
    let flat = |piece: &Poly| if piece.dimension() > dimension { piece.preimage(&at_start) } else { piece.clone() };
    let band = |location: usize| {
        let own = outcome.layers.iter().filter(|layer| layer.location == location && layer.role != Role::Goal);
        let regions = own.map(|layer| Region::from_pieces(dimension, layer.pieces().map(flat)));
        let mut lower = outcome.arena().plant().region(location, game.goals()[0].at(location));
        if game.objective().settles() {
            lower = Region::empty(dimension);
        }
        let mut band = Region::empty(dimension);
        for (number, region) in regions.filter(|region| !region.is_empty()).enumerate() {
            if number % 2 == 1 {
                band = band.union(&subtract(&region, &lower, budget)?);
            }
            lower = lower.union(&region);
        }
        Ok(band)
    };
    (0..game.automaton().locations().len()).map(band).collect::<Result<_, _>>().map(Some)
}
