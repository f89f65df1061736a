//! Recurrence: each goal at ever later times.
//!
//! A set of candidates shrinks. A candidate remains if, for each goal, the controller can bring the play to a
//! candidate in that goal at least one time unit later. Without the time unit a goal state would count itself, and so
//! would a loop that takes no time.

use nnc_polyhedra::{AffineMap, LinearExpr, PieceSet, Polyhedron, Region, Variable};

use super::Arena;
use super::blocked::{blocked, stay};
use super::goals::{End, Layer, Pursuit, Role, Run, Scene, closed_ahead, outside, stalls};
use super::reach::{Attractor, merged};
use super::solution::complement;
use crate::geometry::{States, merge, reach_through, subtract, within};
use crate::limits::Stop;
use crate::transform::{VISIT_GAP, with_visit_clock};

/// The states that can come back to one goal, and how.
struct Return<P> {
    start: States<P>,
    /// Over one more variable, the time since the start.
    layers: Vec<Layer<P>>,
}

impl<P: Polyhedron> Run<'_, P> {
    /// The layers of the result are those of the game [with memory](crate::transform::with_memory).
    pub(super) fn recur(&mut self) -> Pursuit<P> {
        let mut candidates = self.safe.clone();
        let mut layers = Vec::new();
        let end = self.shrink(&mut candidates, &mut layers).err().unwrap_or(End::Fixpoint);
        self.shrunk(candidates, layers, end)
    }

    fn shrink(&mut self, candidates: &mut States<P>, layers: &mut Vec<Layer<P>>) -> Result<(), End<P>> {
        let (game, plant) = (self.arena.game(), self.arena.plant());
        let timed = Arena::<P>::new(&with_visit_clock(game));
        let goals: Vec<States<P>> = game.goals().iter().map(|goal| plant.states(goal)).collect();
        let blocked: Vec<PieceSet<P>> = (plant.locations())
            .map(|location| Ok(blocked(self.arena, location, &self.options.budget)?.indexed()))
            .collect::<Result<_, Stop>>()?;
        let mut returns: Vec<Vec<Layer<P>>> = vec![Vec::new(); goals.len()];
        let mut unchanged = 0;
        for number in (0..goals.len()).cycle() {
            if self.options.from_initial && self.initial.state_outside(candidates).is_some() {
                return Err(End::Lost(None));
            }
            if unchanged == goals.len() {
                break;
            }
            self.options.budget.check_iteration(self.iterations)?;
            let lasting = self.lasting(candidates, &goals, &blocked)?;
            let found = self.come_back(&timed, &lasting, &goals[number].zip_with(&lasting, Region::meet))?;
            returns[number] = found.layers;
            unchanged += 1;
            if candidates.state_outside(&found.start).is_some() {
                *candidates = merged(&found.start, &self.options.budget)?;
                unchanged = 0;
                self.losing = complement(self.arena, candidates, self.workers, &self.options.budget)?
                    .zip_with(&self.area, Region::meet);
                self.save_losing_if_due();
            }
        }
        let count = plant.locations().len();
        for (number, own) in returns.into_iter().enumerate() {
            layers.extend(own.into_iter().map(|layer| Layer { location: number * count + layer.location, ..layer }));
        }
        layers.sort_by_key(|layer| layer.rank);
        Ok(())
    }

    /// The candidates from which the environment cannot win before the next jump.
    ///
    /// This only speeds things up, but without it a drift out of a goal would lose one time unit a round for ever.
    fn lasting(&self, candidates: &States<P>, goals: &[States<P>], blocked: &[PieceSet<P>]) -> Result<States<P>, Stop> {
        let (plant, budget) = (self.arena.plant(), &self.options.budget);
        let good: Vec<PieceSet<P>> = candidates.regions().iter().map(Region::indexed).collect();
        let regions = self.workers.try_map(plant.locations(), |location| {
            let (scene, own) = (Scene { arena: self.arena, location, good: &good, budget }, candidates.at(location));
            let (mut commanded, mut evading) = (PieceSet::default(), Vec::new());
            for piece in own.pieces() {
                evading.extend(scene.threatened(piece)?);
                for choice in self.arena.moves(location) {
                    scene.commanded(choice, piece)?.into_iter().for_each(|part| _ = commanded.absorb(part));
                }
            }
            let mut waiting = Vec::new();
            for piece in own.pieces() {
                waiting.extend(outside(&[&commanded], piece.clone(), budget)?);
            }
            let waiting = merge(plant.dimension(), waiting, budget)?;
            for piece in waiting.pieces() {
                evading.extend(scene.leaking(piece, &good[location])?);
            }
            for piece in within(&blocked[location], waiting.pieces().iter().cloned()) {
                evading.extend(stalls(plant, location, &piece).into_iter().map(|stall| stall.piece));
            }
            for goal in goals {
                let astray = subtract(&waiting, goal.at(location), budget)?;
                evading.extend_from_slice(stay(plant.flow(location), &astray).pieces());
            }
            if evading.is_empty() {
                return Ok(own.clone());
            }
            let evading = Region::from_pieces(plant.dimension(), evading);
            subtract(own, &reach_through(plant.flow(location), &evading, &waiting, budget)?, budget)
        });
        Ok(regions?.into_iter().collect())
    }

    /// The states that can stay in `room` until they are in `target` after the gap.
    ///
    /// Once the gap has passed the clock plays no part, so that stretch is solved without it.
    fn come_back(&mut self, timed: &Arena<P>, room: &States<P>, target: &States<P>) -> Result<Return<P>, End<P>> {
        let dimension = self.arena.plant().dimension();
        let clock = Variable(dimension);
        let lifted = |region: &Region<P>, times: &[_]| {
            Region::from_pieces(
                dimension + 1,
                region.pieces().iter().map(|piece| piece.resize(dimension + 1).constrain(times)),
            )
        };
        let mut late = Attractor::new(self.arena, room, self.margin);
        late.grant(&self.with_first_moments(target), Role::Goal);
        self.exhaust(&mut late)?;

        let arriving = late.won();
        let lift = |times: &[_]| arriving.regions().iter().map(|region| lifted(region, times)).collect::<States<P>>();
        let mut early = Attractor::new(timed, &lift(&[clock.at_least(0), clock.less_than(VISIT_GAP)]), self.margin);
        early.grant(&lift(&[clock.at_least(VISIT_GAP)]), Role::Goal);
        self.exhaust(&mut early)?;

        let values = (0..dimension).map(|variable| Variable(variable).into()).chain([LinearExpr::from(0)]);
        let at_start = AffineMap::new(dimension, values.collect());
        let start = |won: &Region<P>| {
            Region::from_pieces(dimension, won.pieces().iter().map(|piece| piece.preimage(&at_start)))
        };
        let start = early.won().regions().iter().map(start).collect();

        let mut layers: Vec<Layer<P>> =
            late.layers.iter().map(|layer| layer.map(|region| lifted(region, &[clock.at_least(VISIT_GAP)]))).collect();
        let ranks = layers.last().map_or(0, |layer| layer.rank);
        let before_gap = early.layers.into_iter().filter(|layer| layer.role != Role::Goal);
        layers.extend(before_gap.map(|layer| Layer { rank: ranks + layer.rank, ..layer }));
        Ok(Return { start, layers })
    }

    fn exhaust(&mut self, attractor: &mut Attractor<'_, P>) -> Result<(), End<P>> {
        while !attractor.is_done() {
            self.sweep(attractor)?;
        }
        Ok(())
    }

    /// A controller must note its visit to a goal, so with a margin the target gets a first moment for that.
    fn with_first_moments(&self, target: &States<P>) -> States<P> {
        let Some(margin) = self.margin else { return target.clone() };
        let closed = |(location, region): (usize, &Region<P>)| {
            let mut kept = PieceSet::default();
            for piece in region.pieces() {
                let is_harmless = |entry: &P| {
                    within(&self.safe.at(location).indexed(), [entry.clone()]).all(|part| kept.covers(&part))
                };
                let part = closed_ahead(self.arena.plant().flow(location), piece, margin, is_harmless);
                kept.absorb(part);
            }
            Region::from_pieces(region.dimension(), kept.pieces().cloned())
        };
        target.regions().iter().enumerate().map(closed).collect()
    }
}
