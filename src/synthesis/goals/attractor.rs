//! The states that can reach won ones. They grow a layer at a time, and only new pieces cause work.
//!
//! A state is won when the environment cannot evade: every trajectory from it comes to a won state or to a command
//! into one, and on the way it is safe, every jump leads to a won state, and time neither stops nor runs for ever.

use nnc_polyhedra::{BigRational, Constraint, PieceSet, Polyhedron, Region};

use super::turn::{Gain, Standing};
use crate::geometry::{States, merge};
use crate::limits::{Budget, Progress, Stop, Workers};
use crate::synthesis::Arena;
use crate::synthesis::goals::{Layer, Role, Surroundings};
use crate::synthesis::meter::{Meter, Pause, Work};
use crate::synthesis::safety::{Schedule, Simplifier};

pub(crate) struct Attractor<'a, P> {
    arena: &'a Arena<P>,
    margin: Option<&'a BigRational>,
    pub won: Vec<PieceSet<P>>,
    standings: Vec<Option<Standing<P>>>,
    schedule: Schedule,
    sweeps: u64,
    pub layers: Vec<Layer<P>>,
}

impl<'a, P: Polyhedron> Attractor<'a, P> {
    /// Nothing is won yet, and plays must stay in `safe`.
    pub fn new(arena: &'a Arena<P>, safe: &States<P>, margin: Option<&'a BigRational>) -> Self {
        let plant = arena.plant();
        let standing = |location| Some(Standing::new(safe.at(location).indexed(), plant.outgoing(location).len()));
        Self {
            arena,
            margin,
            won: plant.locations().map(|_| PieceSet::default()).collect(),
            standings: plant.locations().map(standing).collect(),
            schedule: Schedule::new(arena),
            sweeps: 0,
            layers: Vec::new(),
        }
    }

    fn next_rank(&self) -> usize {
        self.layers.last().map_or(0, |layer| layer.rank + 1)
    }

    /// Declares states won, at the next rank.
    pub fn grant(&mut self, states: &States<P>, role: Role) {
        let rank = self.next_rank();
        for (location, region) in states.regions().iter().enumerate().filter(|(_, region)| !region.is_empty()) {
            let acting = Region::empty(region.dimension());
            self.restore(Layer { rank, location, role, waiting: region.clone(), acting });
        }
    }

    /// Takes over a layer that was won elsewhere.
    pub fn restore(&mut self, layer: Layer<P>) {
        layer.pieces().for_each(|piece| _ = self.won[layer.location].absorb(piece.clone()));
        self.standings[layer.location].iter_mut().for_each(|standing| standing.granted.extend(layer.pieces().cloned()));
        self.schedule.wake(layer.location);
        self.add(layer);
    }

    fn add(&mut self, layer: Layer<P>) {
        let plant = self.arena.plant();
        plant.incoming(layer.location).iter().for_each(|&edge| self.schedule.wake(plant.source(edge)));
        self.layers.push(layer);
    }

    /// Gives up the states that violate a constraint, which no step can make false.
    pub fn confine(&mut self, constraint: &Constraint) {
        for standing in self.standings.iter_mut().flatten() {
            standing.safe =
                standing.safe.pieces().map(|piece| piece.constrain(std::slice::from_ref(constraint))).collect();
        }
    }

    pub fn is_done(&self) -> bool {
        self.schedule.pending() == 0
    }

    pub fn progress(&self, iterations: u64) -> Progress {
        Progress {
            iterations,
            pieces: self.won.iter().map(PieceSet::len).sum(),
            pending: self.schedule.pending(),
            attempt: None,
        }
    }

    pub fn covers(&self, states: &States<P>) -> bool {
        self.won.iter().zip(states.regions()).all(|(won, region)| region.pieces().iter().all(|piece| won.covers(piece)))
    }

    pub fn won(&self) -> States<P> {
        self.won.iter().map(|won| Region::from_pieces(self.arena.plant().dimension(), won.pieces().cloned())).collect()
    }

    /// Gives a turn to the locations that have work. After a stop, what is won is right but no sweep may follow.
    pub fn sweep(&mut self, workers: &Workers, budget: &Budget) -> Result<(), Stop> {
        let mut previous = None;
        while let Some((batch, locations)) = self.schedule.next(previous, self.sweeps) {
            previous = Some(batch);
            let standings: Vec<_> =
                locations.iter().map(|&location| (location, self.standings[location].take())).collect();
            let turns = workers.try_map(standings, |(location, standing)| {
                let mut standing = standing.expect("a location has one turn at a time");
                let scene = Surroundings { arena: self.arena, location, good: &self.won, budget };
                let gain = standing.take_turn(&scene, self.margin)?;
                Ok::<_, Stop>((location, standing, gain))
            })?;
            let (rank, first) = (self.next_rank(), self.layers.len());
            for (location, standing, Gain { waiting, acting }) in turns {
                self.standings[location] = Some(standing);
                if !waiting.is_empty() || !acting.is_empty() {
                    self.add(Layer { rank, location, role: Role::Advance, waiting, acting });
                }
            }
            let grown: Vec<_> = self.layers[first..]
                .iter()
                .map(|layer| (layer, std::mem::take(&mut self.won[layer.location])))
                .collect();
            for (location, won) in workers.map(grown, |(layer, won)| (layer.location, extended(won, layer, budget))) {
                self.won[location] = won;
            }
        }
        self.sweeps += 1;
        Ok(())
    }
}

/// The won states with a layer more, in few pieces if there is time for that.
fn extended<P: Polyhedron>(mut won: PieceSet<P>, layer: &Layer<P>, budget: &Budget) -> PieceSet<P> {
    let mut simplifier = Simplifier::default();
    simplifier.skip_to(won.next_id());
    layer.pieces().for_each(|piece| _ = won.insert_merged(piece.clone(), |_, _| {}));
    simplifier.begin(&won);
    let meter = Meter::new(budget, Work::MAX);
    let mut simplify = || -> Result<(), Pause> {
        while let Some(larger) = simplifier.next_enlarged(&won, &meter)? {
            won.insert_merged(larger, |_, _| {});
        }
        simplifier.drop_redundant(&mut won, &meter)
    };
    // A limit leaves the set as it was, and is found again by the next step.
    _ = simplify();
    won
}

/// The states in few pieces. Each piece that a location has costs a step of every trajectory through it.
pub(super) fn merged<P: Polyhedron>(states: &States<P>, budget: &Budget) -> Result<States<P>, Stop> {
    states.regions().iter().map(|region| merge(region.dimension(), region.pieces().iter().cloned(), budget)).collect()
}
