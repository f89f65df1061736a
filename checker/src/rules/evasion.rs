//! The environment keeps the play from the goal.
//!
//! No lost piece meets the goal, and every jump and command may lead to any of them, since a play that goes on for
//! ever is lost too. Only time must lead to an earlier piece, or each would justify itself. The region of such a
//! witness holds the states in which the environment may let time stop.

use lha_model::polyhedra::Variable;

use super::context::{Result, Rules, number};
use super::terms::{Goal, Player};
use crate::smt::{all, atom, not};
use crate::witness::{Loss, Lost, Place, Way};

impl<'a> Rules<'a> {
    pub(super) fn pieces_evade(&mut self, location: usize, place: &'a Place) -> Result<()> {
        self.pieces_are_blocked(location, place, &place.win, Goal::Region)?;
        let commands = self.edges_of(location, Player::Controller);
        place.lost.iter().try_for_each(|(&rank, lost)| self.piece_evades(location, rank, lost, &commands))
    }

    fn piece_evades(&mut self, location: usize, rank: usize, lost: &'a Lost, commands: &[usize]) -> Result<()> {
        let x = self.model.script.x.clone();
        if let Loss::Flow(way) | Loss::Stay(way, _) | Loss::Stall(way) = &lost.reason {
            self.no_command_helps(location, rank, way, commands, Goal::Lost)?;
            let counterexample = vec![self.inside("way", &way.piece, &x)?, self.model.goal(location)];
            self.refute(location, &format!("the way of lost piece {rank} misses the goal"), counterexample)?;
        }
        let (how, reason) = match &lost.reason {
            Loss::Unsafe(_) => ("is unsafe", self.hazardous(location, None)?),
            Loss::Union(parts) => {
                ("lies in older pieces", self.within(Goal::Below(rank), location, parts.iter().copied(), &x)?)
            }
            Loss::Jump(leap) => {
                ("has a jump to a lost piece", self.can_jump(location, leap, Player::Environment, Goal::Lost)?.1)
            }
            Loss::Flow(way) => {
                self.ends_lead_on(location, rank, way, Goal::Below(rank))?;
                ("flows to an end of its way", self.reaches_an_end(location, way)?)
            }
            Loss::Stay(way, ray) => ("can stay on its way for ever", self.stays_for_ever(location, rank, way, ray)?),
            Loss::Stall(way) => {
                let blocked = self.region(location)?;
                ("is blocked, and can let time stop", all([blocked, self.stops_time(location, rank, lost, way)?]))
            }
            Loss::Loop | Loss::Drift => return Err(self.fault(location, "a piece has a reason that only safety has")),
        };
        let holds = all([self.model.invariant(location, &x), not(self.model.goal(location)), reason]);
        let counterexample = vec![self.inside("lost", &lost.piece, &x)?, not(holds)];
        self.refute(location, &format!("lost piece {rank} misses the goal and {how}"), counterexample)
    }

    /// Implies that `x` can stay on the way for ever: it can for a while, and the rates can tend to the ray.
    pub(super) fn stays_for_ever(
        &mut self,
        location: usize,
        rank: usize,
        way: &'a Way,
        ray: &[String],
    ) -> Result<String> {
        let (x, rates) = (self.model.script.x.clone(), self.model.script.rates.clone());
        let ([end], true) = (&way.ends[..], ray.len() == rates.len()) else {
            return Err(self.fault(location, "a piece that stays for ever lacks its first step or its rates"));
        };
        let mut counterexample = vec![not(self.is_endless(location, &way.piece)?)];
        for (variable, rate) in ray.iter().enumerate() {
            counterexample.push(atom(&Variable(variable).equals(number(rate)?), &rates));
        }
        self.refute(location, &format!("the way of piece {rank} has no end at its rates"), counterexample)?;
        Ok(all([self.inside("way", &way.piece, &x)?, self.can_flow(location, &end.arrival, "way", &way.piece)?]))
    }
}
