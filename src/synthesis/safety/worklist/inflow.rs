//! The rule for time: an exposed state that can flow through exposed states into a lost one is lost.
//!
//! Where pieces overlap, nearly every pair of an exposed and a lost piece finds only what is known. But a trajectory
//! that finds more must first enter the lost region somewhere: at a *door* of a lost piece, and from a state that is not
//! lost. Most pieces have one door or none, and few doors border on such states. So the doors are asked first.

use nnc_polyhedra::{Constraint, Polyhedron};

use super::exposure::Exposure;
use super::ids::{ExposedId, LostId};
use super::lost::Lost;
use crate::geometry::{Door, Flow};
use crate::synthesis::derivation::Reason;
use crate::synthesis::meter::{Meter, Pause, cost_of_cover};

/// Doors are worth finding once this many more pairs have been fruitless than fruitful.
const MOST_MISSES: usize = 4;

/// How far the rule has got in one location.
#[derive(Clone, Default)]
pub(super) struct Met {
    /// Each exposed piece below this id has met each lost piece below the other.
    exposed: ExposedId,
    pub lost: LostId,
    misses: usize,
}

pub(super) struct Inflow<'a, P> {
    pub flow: &'a Flow<P>,
    /// The location's [open sides](crate::model::Location::open_sides).
    pub open_sides: &'a [Constraint],
    pub exposure: &'a mut Exposure<P>,
    pub lost: &'a mut Lost<P>,
    pub met: &'a mut Met,
    pub meter: &'a Meter<'a>,
}

impl<P: Polyhedron> Inflow<'_, P> {
    /// Applies the rule until it finds no more.
    pub fn close(&mut self) -> Result<(), Pause> {
        while self.met.exposed < self.exposure.next_id() {
            let from = self.met.exposed;
            if let Some(piece) = self.exposure.get(from) {
                let near: Vec<LostId> = self.lost.near(piece).filter(|&id| id < self.met.lost).collect();
                // The newest are the largest, and often leave nothing for the others to find.
                near.into_iter().rev().try_for_each(|into| self.apply(from, into))?;
            }
            self.met.exposed = from.next();
        }
        while self.met.lost < self.lost.next_id() {
            let into = self.met.lost;
            if let Some(piece) = self.lost.get(into) {
                let near: Vec<ExposedId> = self.exposure.near(piece).collect();
                near.into_iter().try_for_each(|from| self.apply(from, into))?;
            }
            self.met.lost = into.next();
        }
        Ok(())
    }

    /// Loses the points of one exposed piece that can flow through it into one lost piece.
    fn apply(&mut self, from: ExposedId, into: LostId) -> Result<(), Pause> {
        // A piece that has been merged away gets its turn as part of the union.
        let (Some(piece), Some(target)) = (self.exposure.get(from).cloned(), self.lost.get(into)) else {
            return Ok(());
        };
        if target.bounds().may_contain(piece.bounds()) && target.contains(&piece) {
            self.exposure.remove(from);
            return Ok(());
        }
        let asks_doors = self.met.misses >= MOST_MISSES;
        let may_find = self.lost.origin(into) != Some(from)
            && if asks_doors { self.has_open_door(from, into)? } else { piece.may_touch(target) };
        if !may_find {
            return Ok(());
        }
        self.meter.charge(2 * cost_of_cover(self.lost.pieces(), &piece) + 4 * self.flow.rates().size())?;
        let has_found = match self.open_sides {
            [] => {
                let found = self.flow.pre_within(&piece, &self.lost.entry(self.flow, &piece, into));
                self.lose(found.pieces(), &piece, Some(from), into)
            }
            _ => self.lose_between_open_sides(&piece, into),
        };
        if asks_doors {
            // In a crowd, a piece that is enlarged at once covers much that would be found next.
            return self.lost.enlarge_new(self.meter);
        }
        self.met.misses = if has_found { self.met.misses.saturating_sub(1) } else { self.met.misses + 1 };
        Ok(())
    }

    /// Adds pieces that can flow through an exposed one into a lost one. Returns whether any was new.
    fn lose(&mut self, found: &[P], exposed: &P, origin: Option<ExposedId>, into: LostId) -> bool {
        let target = self.lost.place(into).0;
        let reason = || Reason::Flow { exposed: exposed.clone(), target };
        found.iter().filter(|&piece| self.lost.add(piece.clone(), origin, reason)).count() > 0
    }

    /// Time does not pass along an open side. So a point on one is lost only if it can enter a lost piece at once.
    fn lose_between_open_sides(&mut self, exposed: &P, into: LostId) -> bool {
        let Some(target) = self.lost.get(into) else { return false };
        let (inside, inner_target) = (exposed.constrain(self.open_sides), target.constrain(self.open_sides));
        let now = self.flow.now(&inner_target);
        let entering: Vec<P> = now.iter().map(|it| it.meet(exposed)).filter(|it| !it.is_empty()).collect();
        let entry = Flow::entry_given(&inside, &inside.closure(), target, || &now);
        let through = self.flow.pre_within(&inside, &entry);
        self.lose(through.pieces(), &inside, None, into) | self.lose(&entering, exposed, None, into)
    }

    /// False only if no state of the exposed piece that is not lost can pass straight into the lost one.
    fn has_open_door(&mut self, from: ExposedId, into: LostId) -> Result<bool, Pause> {
        for Door { face, threshold } in self.lost.doors(self.flow, into) {
            if !self.exposure.last_core(from).is_some_and(|core| face.may_touch(core)) {
                continue;
            }
            let Some(core) = self.exposure.core(from, self.lost) else { break };
            self.meter.charge(cost_of_cover(self.lost.pieces(), &core) / 2)?;
            let is_open = match threshold {
                Some(threshold) => !core.entails(threshold) && face.intersects(&core.closure()),
                None => face.may_intersect(&core) && !self.lost.pieces().covers(&face.meet(&core)),
            };
            if is_open {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
