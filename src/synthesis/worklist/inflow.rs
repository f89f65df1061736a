//! The rule for time: an exposed state that can flow through exposed states into a lost one is lost.

use nnc_polyhedra::Polyhedron;

use super::cost_of_cover;
use super::exposure::{ExposedId, Exposure};
use super::lost::{Lost, LostId};
use crate::geometry::Flow;
use crate::synthesis::derivation::Reason;
use crate::synthesis::meter::{Halt, Meter};

/// How far the rule has got in one location: each exposed piece below the one id has met each lost one below the other.
#[derive(Clone, Default)]
pub(super) struct Met {
    pub exposed: ExposedId,
    pub lost: LostId,
}

pub(super) struct Inflow<'a, P> {
    pub flow: &'a Flow<P>,
    pub exposure: &'a mut Exposure<P>,
    pub lost: &'a mut Lost<P>,
    pub meter: &'a Meter<'a>,
}

impl<P: Polyhedron> Inflow<'_, P> {
    /// Applies the rule until it finds no more.
    pub fn close(&mut self, met: &mut Met) -> Result<(), Halt> {
        while met.exposed < self.exposure.next_id() {
            if let Some(piece) = self.exposure.get(met.exposed) {
                let near: Vec<LostId> = self.lost.near(piece).filter(|&id| id < met.lost).collect();
                near.into_iter().try_for_each(|into| self.apply(met.exposed, into))?;
            }
            met.exposed = met.exposed.next();
        }
        while met.lost < self.lost.next_id() {
            if let Some(piece) = self.lost.get(met.lost) {
                let near: Vec<ExposedId> = self.exposure.near(piece).collect();
                near.into_iter().try_for_each(|from| self.apply(from, met.lost))?;
            }
            met.lost = met.lost.next();
        }
        Ok(())
    }

    /// Loses the points of one exposed piece that can flow through it into one lost piece.
    fn apply(&mut self, from: ExposedId, into: LostId) -> Result<(), Halt> {
        // A piece that has been merged away gets its turn as part of the union.
        let (Some(piece), Some(target)) = (self.exposure.get(from), self.lost.get(into)) else { return Ok(()) };
        if target.bounds().may_contain(piece.bounds()) && target.contains(piece) {
            self.exposure.remove(from);
            return Ok(());
        }
        if self.lost.origin(into) == Some(from) || !piece.may_touch(target) {
            return Ok(());
        }
        self.meter.charge(2 * cost_of_cover(self.lost.pieces(), piece) + 4 * self.flow.rates().size())?;
        let target = self.lost.place(into).0;
        for found in self.flow.pre_within(piece, &self.lost.entry(self.flow, piece, into)).pieces() {
            self.lost.add(found.clone(), Some(from), || Reason::Flow { exposed: piece.clone(), target });
        }
        Ok(())
    }
}
