//! One location's turn: the states that win because of what its successors have won since its last.
//!
//! A state that did not win had a trajectory on which the environment evades the goal. It still has, unless that
//! passes a *seed*: a state that has a new command or has lost a threat. So only what flows into a seed is looked at.

use std::collections::VecDeque;

use nnc_polyhedra::{BigRational, PieceSet, Polyhedron, Region};

use crate::geometry::{meeting, merge, reach_through, within};
use crate::limits::Stop;
use crate::synthesis::blocked::{blocked, stay};
use crate::synthesis::goals::{Surroundings, closed_ahead, outside, stalls};
use crate::synthesis::meter::cost_of_cover;

/// What a location keeps between its turns.
pub(super) struct Standing<P> {
    /// The states that a play may pass.
    pub safe: PieceSet<P>,
    /// States that were declared won since the last turn.
    pub granted: Vec<P>,
    /// States with a command into the won ones, in which the environment can still jump elsewhere first.
    preempted: PieceSet<P>,
    /// For each outgoing edge, the first id of its target's won pieces that has not come along it.
    cursors: Vec<usize>,
    blocked: Option<PieceSet<P>>,
}

/// What a turn has won.
pub(super) struct Gain<P> {
    pub waiting: Region<P>,
    pub acting: Region<P>,
}

impl<P: Polyhedron> Standing<P> {
    pub fn new(safe: PieceSet<P>, edges: usize) -> Self {
        Self { safe, granted: Vec::new(), preempted: PieceSet::default(), cursors: vec![0; edges], blocked: None }
    }

    /// With a `margin`, commands count only where there is a first moment to give them.
    pub fn take_turn(&mut self, scene: &Surroundings<'_, P>, margin: Option<&BigRational>) -> Result<Gain<P>, Stop> {
        let plant = scene.arena.plant();
        let won = &scene.good[scene.location];
        let budget = scene.budget;
        let mut acting = self.new_commands(scene, margin)?;
        let mut seeds: VecDeque<P> = self.granted.drain(..).chain(acting.pieces().cloned()).collect();
        for relieved in self.relieved(scene)? {
            let ids: Vec<usize> = meeting(&self.preempted, &relieved).map(|(id, _)| id).collect();
            ids.into_iter().filter_map(|id| self.preempted.remove(id)).for_each(|piece| _ = acting.insert(piece));
            seeds.push_back(relieved);
        }
        let waiting = self.flowing_into(scene, seeds, &acting)?;

        let mut evading = self.evading_by_time(scene, &waiting, &acting)?;
        let mut threatened = PieceSet::default();
        for piece in waiting.pieces().chain(acting.pieces()) {
            for threat in scene.threatened(piece)? {
                outside(&[won], threat, budget)?.into_iter().for_each(|part| _ = threatened.absorb(part));
            }
        }
        within(&threatened, acting.pieces().cloned()).for_each(|part| _ = self.preempted.absorb(part));
        threatened.pieces().for_each(|piece| evading.push(piece.clone()));

        let free = Region::from_pieces(plant.dimension(), waiting.pieces().cloned());
        let evading = reach_through(plant.flow(scene.location), &evading, &free, budget)?.indexed();
        let rest = |set: &PieceSet<P>, lost: &PieceSet<P>| {
            let mut rest = Vec::new();
            for piece in set.pieces() {
                rest.extend(outside(&[lost], piece.clone(), budget)?);
            }
            if lost.is_empty() {
                Ok(Region::from_pieces(plant.dimension(), rest))
            } else {
                merge(plant.dimension(), rest, budget)
            }
        };
        Ok(Gain { waiting: rest(&waiting, &evading)?, acting: rest(&acting, &threatened)? })
    }

    /// The states from which an edge leads into a piece that has not come along it yet.
    fn arrivals(&mut self, scene: &Surroundings<'_, P>, edge: usize) -> Vec<P> {
        let plant = scene.arena.plant();
        let slot = plant.outgoing(scene.location).partition_point(|&other| other < edge);
        let won = &scene.good[plant.target(edge)];
        let first = std::mem::replace(&mut self.cursors[slot], won.next_id());
        won.since(first).flat_map(|(_, piece)| plant.pre(edge, piece)).collect()
    }

    /// Safe pieces in which a command leads into the won states, and that have states of which this was not known.
    fn new_commands(&mut self, scene: &Surroundings<'_, P>, margin: Option<&BigRational>) -> Result<PieceSet<P>, Stop> {
        let (won, flow) = (&scene.good[scene.location], scene.arena.plant().flow(scene.location));
        let mut acting = PieceSet::default();
        for choice in scene.arena.moves(scene.location) {
            let sources: Vec<P> = choice.edges.iter().flat_map(|&edge| self.arrivals(scene, edge)).collect();
            for source in sources {
                for mut piece in scene.assured(choice, source)? {
                    scene.budget.charge(cost_of_cover(won, &piece))?;
                    if let Some(margin) = margin {
                        piece = closed_ahead(flow, &piece, margin, |entry| {
                            within(&self.safe, [entry.clone()])
                                .all(|part| is_known(&[won, &self.preempted, &acting], &part))
                        });
                    }
                    for part in within(&self.safe, [piece]) {
                        if !is_known(&[won, &self.preempted, &acting], &part) {
                            acting.insert_merged(part, |_, _| {});
                        }
                    }
                }
            }
        }
        Ok(acting)
    }

    /// Safe pieces in which an outcome of a jump of the environment has been won.
    fn relieved(&mut self, scene: &Surroundings<'_, P>) -> Result<Vec<P>, Stop> {
        let mut relieved = Vec::new();
        for edge in scene.arena.uncontrollable_edges(scene.location) {
            let sources = self.arrivals(scene, edge);
            for part in within(&self.safe, sources) {
                scene.budget.charge(cost_of_cover(&scene.good[scene.location], &part))?;
                relieved.extend((!scene.good[scene.location].covers(&part)).then_some(part));
            }
        }
        Ok(relieved)
    }

    /// The safe states that are not won and have no command, and that can flow through such into a seed.
    fn flowing_into(
        &self,
        scene: &Surroundings<'_, P>,
        mut seeds: VecDeque<P>,
        acting: &PieceSet<P>,
    ) -> Result<PieceSet<P>, Stop> {
        let (won, flow) = (&scene.good[scene.location], scene.arena.plant().flow(scene.location));
        let mut waiting = PieceSet::default();
        while let Some(seed) = seeds.pop_front() {
            for before in flow.pre_within_each(self.safe.near(&seed).map(|(_, room)| room), &seed) {
                scene.budget.check()?;
                for found in before.pieces() {
                    scene.budget.spend(cost_of_cover(won, found));
                    if is_known(&[acting, won, &self.preempted, &waiting], found) {
                        continue;
                    }
                    for part in outside(&[acting, won, &self.preempted], found.clone(), scene.budget)? {
                        if waiting.absorb(part.clone()) {
                            seeds.push_back(part);
                        }
                    }
                }
            }
        }
        Ok(waiting)
    }

    /// The waiting states that time leads straight to a state that does not win, or nowhere.
    fn evading_by_time(
        &mut self,
        scene: &Surroundings<'_, P>,
        waiting: &PieceSet<P>,
        acting: &PieceSet<P>,
    ) -> Result<Region<P>, Stop> {
        let (plant, location) = (scene.arena.plant(), scene.location);
        let free = Region::from_pieces(plant.dimension(), waiting.pieces().cloned());
        if free.is_empty() {
            return Ok(free);
        }
        let won = &scene.good[location];
        let mut near: Vec<usize> = waiting.pieces().flat_map(|piece| won.near(piece)).map(|(id, _)| id).collect();
        near.sort_unstable();
        near.dedup();
        let near = near.into_iter().filter_map(|id| won.get(id));
        let inside: PieceSet<P> = near.chain(acting.pieces()).chain(waiting.pieces()).cloned().collect();

        let mut evading = stay(plant.flow(location), &free);
        for piece in waiting.pieces() {
            scene.leaking(piece, &inside)?.into_iter().for_each(|part| evading.push(part));
        }
        let blocked = match &mut self.blocked {
            Some(blocked) => blocked,
            unknown => unknown.insert(blocked(scene.arena, location, scene.budget)?.indexed()),
        };
        for piece in within(blocked, waiting.pieces().cloned()) {
            stalls(plant, location, &piece).into_iter().for_each(|stall| evading.push(stall.piece));
        }
        Ok(evading)
    }
}

fn is_known<P: Polyhedron>(sets: &[&PieceSet<P>], piece: &P) -> bool {
    PieceSet::point_outside(sets, piece).is_none()
}
