//! The environment cannot let time go on: it is blocked, or forced round a loop.

use super::context::{Result, Rules};
use super::terms::{Goal, Player};
use crate::smt::{all, any, not};
use crate::witness::{Lost, Place, Row, Way, Win};

impl<'a> Rules<'a> {
    pub(super) fn standstills_are_real(&mut self, location: usize, place: &'a Place) -> Result<()> {
        self.pieces_are_blocked(location, place, &place.blocked, Goal::Blocked)?;
        let (x, jumps) = (self.model.script.x.clone(), self.edges_of(location, Player::Environment));
        for (number, frozen) in place.frozen.iter().enumerate() {
            let name = format!("frozen piece {number}");
            self.jumps_stay(location, &name, frozen, &jumps, Goal::Frozen)?;
            self.no_time_passes(location, &name, &frozen.piece)?;
        }
        for (number, (piece, leaps)) in place.looping.iter().enumerate() {
            let mut goes_on = Vec::new();
            for leap in leaps {
                goes_on.push(self.can_jump(location, leap, Player::Environment, Goal::Looping)?.1);
            }
            let loops = all([self.within(Goal::Frozen, location, 0..place.frozen.len(), &x)?, any(goes_on)]);
            let counterexample = vec![self.inside("lost", piece, &x)?, not(loops)];
            self.refute(
                location,
                &format!("looping piece {number} is frozen, and has a jump to such"),
                counterexample,
            )?;
        }
        Ok(())
    }

    /// The environment has no jump in these pieces, and time can neither leave them nor pass in them for ever.
    pub(super) fn pieces_are_blocked(
        &mut self,
        location: usize,
        place: &'a Place,
        pieces: &'a [Win],
        goal: Goal,
    ) -> Result<()> {
        let jumps = self.edges_of(location, Player::Environment);
        for (number, blocked) in pieces.iter().enumerate() {
            let name = format!("blocked piece {number}");
            if !blocked.jumps.is_empty() {
                return Err(self.fault(location, "a blocked piece has a jump"));
            }
            self.jumps_stay(location, &name, blocked, &jumps, goal)?;
            self.is_left(location, &name, place, blocked, goal)?;
        }
        Ok(())
    }

    /// Implies that `x` is on the way, and that time cannot pass or can run into an open end of the invariant.
    pub(super) fn stops_time(&mut self, location: usize, rank: usize, lost: &'a Lost, way: &'a Way) -> Result<String> {
        let x = self.model.script.x.clone();
        if way.ends.is_empty() {
            self.no_time_passes(location, &format!("lost piece {rank}"), &lost.piece)?;
            return self.inside("way", &way.piece, &x);
        }
        for end in &way.ends {
            let misplaced = any([not(self.in_closure(&way.piece)?), self.model.invariant(location, &x)]);
            let counterexample = vec![self.inside("end", &end.piece, &x)?, misplaced];
            let claim = format!("the way of lost piece {rank} ends where the invariant is open");
            self.refute(location, &claim, counterexample)?;
        }
        self.reaches_an_end(location, way)
    }

    fn no_time_passes(&mut self, location: usize, name: &str, piece: &'a [Row]) -> Result<()> {
        let inside = self.inside("lost", piece, &self.model.script.x.clone())?;
        let counterexample = vec![inside, self.model.flow(location), self.model.invariant_just_after(location)];
        self.refute(location, &format!("no time can pass in {name}"), counterexample)
    }
}
