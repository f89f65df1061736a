//! One location's turn: the solver's rules, applied to what is new in it and in the targets of its edges.
//!
//! A turn may be paused between any two steps. The next one takes up what was left.

use nnc_polyhedra::{PieceSet, Polyhedron, Region};

use super::exposure::Exposure;
use super::ids::{ExposedId, LogPlace, LostId};
use super::inflow::{Inflow, Met};
use super::lost::Lost;
use crate::geometry::subtract;
use crate::limits::Stop;
use crate::synthesis::arena::{Arena, Move};
use crate::synthesis::derivation::Reason;
use crate::synthesis::meter::{Meter, Pause, cost_of_cover};
use crate::synthesis::stalls::Stall;

/// What the solver knows of one location.
#[derive(Clone)]
pub(super) struct Ledger<P> {
    pub lost: Lost<P>,
    /// Made in the first turn.
    exposure: Option<Exposure<P>>,
    met: Met,
    /// The first exposed piece in which no stall has been looked for.
    unstalled: ExposedId,
    /// For each outgoing edge, the first of its target's lost pieces that has not come along it.
    arrived: Vec<LostId>,
    /// The stage of a turn that has been paused. It must go on from there: were it to start again, the losses that a
    /// loop brings back could keep it from ever ending.
    stage: Stage,
    /// The location's own pieces from this id on were found in the current stage, and wait for a later one.
    found_in_stage: LostId,
}

/// The parts of a turn, in order.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    Idle,
    Jumps,
    Blocks,
    Exposure,
    Stalls,
    Inflow,
    Simplification,
}

impl<P> Default for Ledger<P> {
    fn default() -> Self {
        Self {
            lost: Lost::default(),
            exposure: None,
            met: Met::default(),
            unstalled: ExposedId::default(),
            arrived: Vec::new(),
            stage: Stage::Idle,
            found_in_stage: LostId::default(),
        }
    }
}

/// The surroundings of a turn. The location's own ledger has been taken out of `others`.
pub(super) struct Turn<'a, P> {
    pub arena: &'a Arena<P>,
    pub others: &'a [Ledger<P>],
    pub location: usize,
    pub meter: &'a Meter<'a>,
}

/// A lost piece of an edge's target.
struct Arrival<P> {
    id: LostId,
    place: LogPlace,
    piece: P,
}

impl<P: Polyhedron> Turn<'_, P> {
    /// The lost pieces at the end of an edge. `own` are those of this location.
    fn lost_after<'a>(&'a self, edge: usize, own: &'a Lost<P>) -> &'a Lost<P> {
        let target = self.arena.plant().target(edge);
        if target == self.location { own } else { &self.others[target].lost }
    }

    /// The place of an edge among those that leave the location.
    fn slot(&self, edge: usize) -> usize {
        self.arena.plant().outgoing(self.location).partition_point(|&other| other < edge)
    }

    fn arrivals(&self, edge: usize, first: LostId, own: &Ledger<P>) -> Vec<Arrival<P>> {
        let lost = self.lost_after(edge, &own.lost);
        let is_loop = self.arena.plant().target(edge) == self.location;
        let end = if is_loop { own.found_in_stage } else { lost.next_id() };
        lost.since(first)
            .take_while(|&(id, _)| id < end)
            .map(|(id, piece)| Arrival { id, place: lost.place(id), piece: piece.clone() })
            .collect()
    }

    /// A move is blocked where it is disabled. With no move, all of the invariant is exposed.
    fn first_exposure(&self) -> Result<Exposure<P>, Stop> {
        let plant = self.arena.plant();
        let invariant = plant.invariant(self.location);
        let disabled = |choice: &Move| {
            let enabled = choice.edges.iter().flat_map(|&edge| plant.enabled(edge).pieces().to_vec());
            subtract(invariant, &Region::from_pieces(plant.dimension(), enabled), self.meter.budget)
        };
        Ok(match self.arena.moves(self.location) {
            [] => Exposure::new(std::slice::from_ref(invariant)),
            moves => Exposure::new(&moves.iter().map(disabled).collect::<Result<Vec<_>, _>>()?),
        })
    }

    /// The part of `piece` from which every outcome of the edge is lost.
    fn without_good_outcomes(&self, edge: usize, piece: &P, own: &Lost<P>) -> Result<Region<P>, Pause> {
        let plant = self.arena.plant();
        let lost = self.lost_after(edge, own).pieces();
        let mut saved = Region::empty(plant.dimension());
        for step in plant.post(edge, piece).iter().flat_map(|outcomes| lost.outside(outcomes)) {
            self.meter.charge(cost_of_cover(lost, piece))?;
            step.iter().flat_map(|good| plant.pre(edge, good)).for_each(|source| saved.push(source));
        }
        Ok(subtract(&piece.clone().into(), &saved, self.meter.budget)?)
    }
}

impl<P: Polyhedron> Ledger<P> {
    pub fn without_log(&self) -> Self {
        Self {
            lost: self.lost.without_log(),
            exposure: self.exposure.clone(),
            met: self.met.clone(),
            arrived: self.arrived.clone(),
            ..*self
        }
    }

    pub fn take_turn(&mut self, turn: &Turn<'_, P>) -> Result<(), Pause> {
        if self.is_wholly_lost(turn) {
            return Ok(());
        }
        let mut exposure = match self.exposure.take() {
            Some(exposure) => exposure,
            None => self.start(turn)?,
        };
        let result = self.apply_rules(turn, &mut exposure);
        self.exposure = Some(exposure);
        result
    }

    /// In a product, most locations often are.
    fn is_wholly_lost(&self, turn: &Turn<'_, P>) -> bool {
        let invariant = turn.arena.plant().invariant(turn.location).pieces();
        let lost = self.lost.pieces();
        lost.len() == 1 && lost.pieces().all(|only| invariant.iter().all(|piece| only.contains(piece)))
    }

    fn start(&mut self, turn: &Turn<'_, P>) -> Result<Exposure<P>, Pause> {
        let plant = turn.arena.plant();
        let invariant_size: usize = plant.invariant(turn.location).pieces().iter().map(P::size).sum();
        turn.meter.charge(8 * invariant_size * (1 + turn.arena.moves(turn.location).len()))?;
        self.arrived = vec![LostId::default(); plant.outgoing(turn.location).len()];
        for (piece, reason) in turn.arena.stalls(turn.location).iter().flat_map(|it| it.doomed(plant, turn.location)) {
            self.lost.add(piece, None, || reason);
        }
        Ok(turn.first_exposure()?)
    }

    fn apply_rules(&mut self, turn: &Turn<'_, P>, exposure: &mut Exposure<P>) -> Result<(), Pause> {
        loop {
            self.stage = self.finish_stage(turn, exposure)?;
            self.found_in_stage = self.lost.next_id();
            if self.stage == Stage::Idle {
                return Ok(());
            }
        }
    }

    /// Does what is left of the current stage, and returns the next.
    fn finish_stage(&mut self, turn: &Turn<'_, P>, exposure: &mut Exposure<P>) -> Result<Stage, Pause> {
        Ok(match self.stage {
            Stage::Idle => Stage::Jumps,
            Stage::Jumps => {
                turn.arena.uncontrollable_edges(turn.location).try_for_each(|edge| self.lose_by(turn, edge))?;
                Stage::Blocks
            }
            Stage::Blocks => {
                for (choice, Move { edges }) in turn.arena.moves(turn.location).iter().enumerate() {
                    edges.iter().try_for_each(|&edge| self.block_by(turn, edge, choice, exposure))?;
                }
                Stage::Exposure
            }
            Stage::Exposure => {
                exposure.update(&self.lost, turn.meter)?;
                Stage::Stalls
            }
            Stage::Stalls => {
                self.lose_stalls(turn, exposure)?;
                if self.lost.pieces().is_empty() { Stage::Idle } else { Stage::Inflow }
            }
            Stage::Inflow => {
                let flow = turn.arena.plant().flow(turn.location);
                let open_sides = turn.arena.game().automaton().locations()[turn.location].open_sides();
                Inflow { flow, open_sides, exposure, lost: &mut self.lost, met: &mut self.met, meter: turn.meter }
                    .close()?;
                Stage::Simplification
            }
            Stage::Simplification => {
                self.lost.simplify(turn.meter)?;
                // The region is the same, so nothing more can flow into it.
                self.met.lost = self.lost.next_id();
                Stage::Idle
            }
        })
    }

    /// Loses the states from which an edge of the environment can lead into a new lost piece.
    fn lose_by(&mut self, turn: &Turn<'_, P>, edge: usize) -> Result<(), Pause> {
        let slot = turn.slot(edge);
        for arrival in turn.arrivals(edge, self.arrived[slot], self) {
            turn.meter.charge(cost_of_cover(self.lost.pieces(), &arrival.piece))?;
            for piece in turn.arena.plant().pre(edge, &arrival.piece) {
                self.lost.add(piece, None, || Reason::Jump { edge, target: arrival.place.0 });
            }
            self.arrived[slot] = arrival.id.next();
        }
        Ok(())
    }

    /// Loses the states of new exposed pieces from which time can stop.
    fn lose_stalls(&mut self, turn: &Turn<'_, P>, exposure: &Exposure<P>) -> Result<(), Pause> {
        let Some(stalls) = turn.arena.stalls(turn.location) else { return Ok(()) };
        while self.unstalled < exposure.next_id() {
            if let Some(exposed) = exposure.get(self.unstalled) {
                turn.meter.charge(cost_of_cover(self.lost.pieces(), exposed))?;
                for Stall { piece, within, end } in stalls.within(turn.arena.plant(), turn.location, exposed) {
                    self.lost.add(piece, None, || Reason::Stall { exposed: within, end });
                }
            }
            self.unstalled = self.unstalled.next();
        }
        Ok(())
    }

    /// Blocks a move where one of its edges leads into a new lost piece.
    fn block_by(
        &mut self,
        turn: &Turn<'_, P>,
        edge: usize,
        choice: usize,
        exposure: &mut Exposure<P>,
    ) -> Result<(), Pause> {
        let slot = turn.slot(edge);
        let lost = self.lost.pieces();
        for arrival in turn.arrivals(edge, self.arrived[slot], self) {
            for piece in turn.arena.plant().pre(edge, &arrival.piece) {
                turn.meter.charge(cost_of_cover(lost, &piece) + cost_of_cover(exposure.blocked(choice), &piece))?;
                if !turn.arena.controller_picks(edge) {
                    exposure.block(choice, piece, lost);
                } else if PieceSet::point_outside(&[lost, exposure.blocked(choice)], &piece).is_some() {
                    for part in turn.without_good_outcomes(edge, &piece, &self.lost)?.pieces() {
                        exposure.block(choice, part.clone(), lost);
                    }
                }
            }
            self.arrived[slot] = arrival.id.next();
        }
        Ok(())
    }
}
