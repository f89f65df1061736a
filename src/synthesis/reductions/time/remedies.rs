//! Harder games in which time may pass where it is in doubt: the controller keeps a pace, or keeps away from some states.

use std::collections::BTreeSet;

use nnc_polyhedra::{AffineMap, BigRational, LinearExpr, Optimum, Poly, Polyhedron, Region, Variable};
use num_traits::{One, Signed};

use super::ZenoRisk;
use crate::geometry::{States, merge};
use crate::limits::{Budget, Stop};
use crate::model::{Formula, Game, Pace, StateSet};
use crate::synthesis::Arena;
use crate::synthesis::reachable::reachable_bounds;
use crate::transform::paced;

/// The burst of each pace that is tried. Each also has a tenth of the time of the one before.
const BURSTS: [u32; 4] = [1, 2, 4, 8];
/// The first pace is at least this many times shorter than the model's shortest time.
const SHORTER: i64 = 8;

/// A series of games, each easier than the one before until a new doubt is noted.
pub(crate) struct Remedies<'a> {
    arena: &'a Arena<Poly>,
    labels: Vec<usize>,
    /// The states to keep to. At first they only leave out what no play reaches.
    within: Option<StateSet>,
    first_time: BigRational,
    /// How many paces have been tried.
    tried: usize,
    doubts: usize,
}

/// A game to try, and the envelope to solve it in.
pub(crate) struct Remedy {
    pub game: Game,
    pub within: Option<StateSet>,
}

impl<'a> Remedies<'a> {
    pub fn new(arena: &'a Arena<Poly>, doubt: &ZenoRisk, budget: &Budget) -> Result<Self, Stop> {
        let mut remedies =
            Self { arena, labels: Vec::new(), within: None, first_time: first_time(arena), tried: 0, doubts: 0 };
        remedies.note(doubt, budget)?;
        Ok(remedies)
    }

    /// Makes the next games rule out what is in doubt in the last one, or in the game itself.
    pub fn note(&mut self, doubt: &ZenoRisk, budget: &Budget) -> Result<(), Stop> {
        self.labels.extend(&doubt.commands);
        self.labels.sort_unstable();
        self.labels.dedup();
        if !doubt.forced.is_empty() {
            let dimension = self.arena.plant().dimension();
            let own = |region: &Region<Poly>| {
                Region::from_pieces(dimension, region.pieces().iter().map(|it| it.resize(dimension)))
            };
            let dubious: States<Poly> = doubt.forced.regions().iter().map(own).collect();
            self.within = Some(match &self.within {
                None => reachable_bounds(self.arena.plant(), budget)?.to_state_set(),
                Some(within) => within.intersection(&dubious.to_state_set().complement()),
            });
        }
        self.doubts += 1;
        self.tried = self.tried.saturating_sub(1);
        Ok(())
    }

    /// The next game. `envelope` is the user's.
    pub fn next(&mut self, envelope: Option<&StateSet>) -> Option<Remedy> {
        const MOST_DOUBTS: usize = 4;
        let paces = if self.labels.is_empty() { 1 } else { BURSTS.len() };
        if self.tried == paces || self.doubts > MOST_DOUBTS {
            return None;
        }
        let time = &self.first_time / BigRational::from_integer(10.into()).pow(self.tried as i32);
        let pace = Pace { labels: self.labels.clone(), time, burst: BURSTS[self.tried] };
        self.tried += 1;
        let game = if self.labels.is_empty() { self.arena.game().clone() } else { paced(self.arena.game(), &pace) };
        let within = self.within.iter().chain(envelope).cloned().reduce(|own, users| own.intersection(&users));
        Some(Remedy { game, within })
    }
}

/// A power of ten well below the shortest time in which a variable gets from one of the model's constants to another.
pub(crate) fn first_time(arena: &Arena<Poly>) -> BigRational {
    let game = arena.game();
    let plant = arena.plant();
    let automaton = arena.game().automaton();
    let sets = [automaton.initial(), game.unsafe_states()].into_iter().chain(game.goals());
    let invariants = automaton.locations().iter().map(|location| location.invariant());
    let guards = automaton.edges().iter().map(|edge| edge.guard());
    let mut constants = vec![BTreeSet::new(); plant.dimension()];
    for atom in sets.flat_map(StateSet::formulas).chain(invariants).chain(guards).flat_map(Formula::atoms) {
        if let [variable] = atom.variables().collect::<Vec<_>>()[..] {
            constants[variable].insert(BigRational::new(-atom.constant(), atom.coefficient(variable)));
        }
    }
    let universe = Poly::universe(plant.dimension());
    let zones: Vec<_> = plant.locations().flat_map(|location| plant.zones(location, &universe)).collect();
    let crossing_time = |(variable, values): (usize, &BTreeSet<BigRational>)| {
        let gap = values.iter().zip(values.iter().skip(1)).map(|(low, high)| high - low).min()?;
        let speeds =
            zones.iter().flat_map(|zone| [1, -1].map(|sign| zone.flow.rates().maximize(&(Variable(variable) * sign))));
        let finite =
            speeds.filter_map(|speed| if let Optimum::Finite { value, .. } = speed { Some(value) } else { None });
        finite.max().filter(Signed::is_positive).map(|speed| gap / speed)
    };
    let shortest = constants.iter().enumerate().filter_map(crossing_time).min().unwrap_or_else(BigRational::one);
    let (most, ten) = (shortest / BigRational::from_integer(SHORTER.into()), BigRational::from_integer(10.into()));
    let mut time = BigRational::one();
    while &time * &ten <= most {
        time *= &ten;
    }
    while time > most {
        time /= &ten;
    }
    time
}

/// A region of a paced game with every state that differs from one of it only by more credit. That never hurts.
pub(super) fn with_more_credit<P: Polyhedron>(game: &Game, states: &States<P>) -> States<P> {
    let Some((_, clock)) = game.provenance().pace() else { return states.clone() };
    let rates = (0..clock).map(|variable| Variable(variable).equals(0)).chain([Variable(clock).at_least(0)]);
    let rates = P::from_constraints(clock + 1, &rates.collect::<Vec<_>>());
    states.regions().iter().map(|region| region.flat_map(|piece| [piece.positive_post_flow(&rates)])).collect()
}

/// The points of the game without its pace at which a piece holds a controller that has rested.
pub(crate) fn when_rested<P: Polyhedron>(game: &Game, piece: &P) -> P {
    let Some((pace, clock)) = game.provenance().pace() else { return piece.clone() };
    let values = (0..clock).map(|variable| Variable(variable).into()).chain([LinearExpr::from(pace.full_credit())]);
    piece.preimage(&AffineMap::new(clock, values.collect()))
}

/// [`when_rested`] of a region.
pub(crate) fn region_when_rested<P: Polyhedron>(
    game: &Game,
    region: &Region<P>,
    budget: &Budget,
) -> Result<Region<P>, Stop> {
    let Some((_, clock)) = game.provenance().pace() else { return Ok(region.clone()) };
    let pieces = region.pieces().iter().map(|piece| when_rested(game, piece));
    merge(clock, pieces.filter(|piece| !piece.is_empty()), budget)
}

/// [`when_rested`] of a set of states.
pub(crate) fn states_when_rested<P: Polyhedron>(
    game: &Game,
    states: &States<P>,
    budget: &Budget,
) -> Result<States<P>, Stop> {
    states.regions().iter().map(|region| region_when_rested(game, region, budget)).collect()
}
