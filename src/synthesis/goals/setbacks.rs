//! How the environment keeps a play in a set of states that misses the goal.
//!
//! Every jump may lead anywhere in the set, so only the steps of time need an order, and each location has its own.

use nnc_polyhedra::{BigRational, PieceSet, Poly, Polyhedron, Region};

use super::{Surroundings, stalls};
use crate::geometry::{Flow, States, subtract, within};
use crate::limits::{Budget, Stop, Workers};
use crate::model::recession;
use crate::synthesis::blocked::{blocked, stay};
use crate::synthesis::reductions::time::Link;
use crate::synthesis::{Arena, complement};

pub(crate) struct Setback {
    pub piece: Poly,
    pub cause: Cause,
}

/// What the environment does. No command avoids the set in the piece `through` or `within`.
pub(crate) enum Cause {
    Unsafe,
    /// It takes an edge into the piece of the set that has this position in its location.
    Jump {
        edge: usize,
        target: usize,
    },
    /// It lets time pass for ever, at rates that tend to `ray`.
    Stay {
        within: Poly,
        ray: Vec<BigRational>,
    },
    /// It lets time stop, at once or as it nears an open end of the invariant.
    Stall {
        within: Poly,
        end: Option<Poly>,
    },
    /// It lets time pass until the play is in an earlier setback of the location.
    Flow {
        through: Poly,
        target: usize,
    },
}

/// For each location, setbacks that cover the losing states, if the environment can keep every play among those.
pub(crate) fn setbacks(arena: &Arena<Poly>, losing: &States<Poly>, budget: &Budget) -> Result<Vec<Vec<Setback>>, Stop> {
    let unsafe_states = arena.unsafe_states();
    Evasion { arena, from: losing, into: losing, until: &unsafe_states, shunned: &[] }.setbacks(budget)
}

/// A game that the environment plays for a while.
pub(crate) struct Evasion<'a> {
    pub arena: &'a Arena<Poly>,
    /// The states that time may pass through.
    pub from: &'a States<Poly>,
    /// Where its jumps must lead, and all commands on the way.
    pub into: &'a States<Poly>,
    /// The states that end the play, as unsafe ones do.
    pub until: &'a States<Poly>,
    /// If there are any, it may wait for ever only outside one of these sets.
    pub shunned: &'a [States<Poly>],
}

impl Evasion<'_> {
    /// For each location, setbacks that cover the states from which the environment wins it.
    pub fn setbacks(&self, budget: &Budget) -> Result<Vec<Vec<Setback>>, Stop> {
        let good: Vec<_> = complement(self.arena, self.into, &Workers::default(), budget)?
            .regions()
            .iter()
            .map(Region::indexed)
            .collect();
        let scene = |location| Surroundings { arena: self.arena, location, good: &good, budget };
        self.arena.plant().locations().map(|location| self.setbacks_in(&scene(location))).collect()
    }

    fn setbacks_in(&self, scene: &Surroundings<'_, Poly>) -> Result<Vec<Setback>, Stop> {
        let Surroundings { arena, location, budget, .. } = *scene;
        let (plant, own) = (arena.plant(), self.from.at(location));
        let ended = self.until.at(location).meet(own);
        let open = subtract(own, &ended, budget)?;
        let mut commanded = Region::empty(plant.dimension());
        for piece in open.pieces() {
            for choice in arena.moves(location) {
                scene.commanded(choice, piece)?.into_iter().for_each(|part| commanded.push(part));
            }
        }
        let waiting = subtract(&open, &commanded, budget)?;

        let mut first: Vec<Setback> =
            ended.pieces().iter().map(|it| Setback { piece: it.clone(), cause: Cause::Unsafe }).collect();
        first.extend(jumps(arena, location, self.into, &open));
        if self.shunned.is_empty() {
            first.extend(stays(plant.flow(location), &waiting));
        }
        for set in self.shunned {
            first.extend(stays(plant.flow(location), &subtract(&waiting, set.at(location), budget)?));
        }
        for piece in blocked(arena, location, budget)?.meet(&waiting).pieces() {
            let stalls = stalls(plant, location, piece).into_iter();
            first.extend(
                stalls.map(|it| Setback { piece: it.piece, cause: Cause::Stall { within: it.within, end: it.end } }),
            );
        }
        flowing_into(plant.flow(location), first, &waiting, budget)
    }
}

/// Setbacks that cover the states of a location that are not blocked. Their jumps lead into `states`, which are all.
pub(crate) fn ways_on(
    arena: &Arena<Poly>,
    location: usize,
    states: &States<Poly>,
    budget: &Budget,
) -> Result<Vec<Setback>, Stop> {
    let (flow, invariant) = (arena.plant().flow(location), states.at(location));
    let first = jumps(arena, location, states, invariant).into_iter().chain(stays(flow, invariant)).collect();
    flowing_into(flow, first, invariant, budget)
}

/// [`ways_on`] for an environment that has only these jumps from the location. Those of a closed invariant are at its
/// walls, to which no way needs to be shown.
pub(crate) fn ways_on_by(
    arena: &Arena<Poly>,
    location: usize,
    links: &[&Link],
    budget: &Budget,
) -> Result<Vec<Setback>, Stop> {
    let (plant, mut first) = (arena.plant(), Vec::new());
    for &&Link { edge, ref within } in links {
        for (target, room) in plant.invariant(plant.target(edge)).pieces().iter().enumerate() {
            let pieces = plant.pre(edge, room).map(|source| source.constrain(within)).filter(|piece| !piece.is_empty());
            first.extend(pieces.map(|piece| Setback { piece, cause: Cause::Jump { edge, target } }));
        }
    }
    let (flow, invariant) = (plant.flow(location), plant.invariant(location));
    if invariant.pieces().iter().all(Polyhedron::is_closed) || plant.cells(location).is_some() {
        return Ok(first);
    }
    first.extend(stays(flow, invariant));
    flowing_into(flow, first, invariant, budget)
}

fn jumps(arena: &Arena<Poly>, location: usize, into: &States<Poly>, from: &Region<Poly>) -> Vec<Setback> {
    let plant = arena.plant();
    let from = from.indexed();
    let mut jumps = Vec::new();
    for edge in arena.uncontrollable_edges(location) {
        for (target, piece) in into.at(plant.target(edge)).pieces().iter().enumerate() {
            jumps.extend(
                within(&from, plant.pre(edge, piece))
                    .map(|piece| Setback { piece, cause: Cause::Jump { edge, target } }),
            );
        }
    }
    jumps
}

fn stays(flow: &Flow<Poly>, region: &Region<Poly>) -> Vec<Setback> {
    let setback = |within: &Poly| {
        let piece = stay(flow, &within.clone().into()).pieces().first()?.clone();
        let directions: Vec<_> = within.constraints().iter().map(recession).collect();
        let straight = flow.rates().constrain(&directions).any_point();
        let ray = straight.or_else(|| flow.rates().closure().constrain(&directions).any_point())?;
        Some(Setback { piece, cause: Cause::Stay { within: within.clone(), ray } })
    };
    region.pieces().iter().filter_map(setback).collect()
}

/// The first setbacks, followed by those of the states that can flow into them through `free`.
fn flowing_into(
    flow: &Flow<Poly>,
    first: Vec<Setback>,
    free: &Region<Poly>,
    budget: &Budget,
) -> Result<Vec<Setback>, Stop> {
    let (free, mut covered) = (free.indexed(), PieceSet::default());
    let mut all: Vec<Setback> = first.into_iter().filter(|setback| covered.absorb(setback.piece.clone())).collect();
    let mut target = 0;
    while let Some(goal) = all.get(target).map(|setback| setback.piece.clone()) {
        for (_, through) in free.near(&goal) {
            budget.check()?;
            for piece in flow.pre_within(through, &flow.entry(through, &goal)).pieces() {
                if covered.absorb(piece.clone()) {
                    all.push(Setback { piece: piece.clone(), cause: Cause::Flow { through: through.clone(), target } });
                }
            }
        }
        target += 1;
    }
    Ok(all)
}
