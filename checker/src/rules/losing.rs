//! The lost pieces lose, by induction on their rank.
//!
//! A piece is unsafe, or has a jump of the environment into an older piece, or is a union of older ones, or flows
//! into an older one through a convex *way* on which every command leads to older pieces. Once time must pass, a piece
//! also loses if time can stop on such a way, if it is forced round a loop, or if its location drifts.

use std::collections::BTreeMap;

use super::context::{Result, Rules};
use super::terms::{Goal, Player};
use crate::model::Outcomes;
use crate::smt::{all, any, not};
use crate::witness::{Loss, Lost, Place, Way};

impl<'a> Rules<'a> {
    pub(super) fn pieces_lose(&mut self, location: usize, place: &'a Place) -> Result<()> {
        let commands = self.edges_of(location, Player::Controller);
        place.lost.iter().try_for_each(|(&rank, lost)| self.piece_loses(location, place, rank, lost, &commands))
    }

    fn piece_loses(
        &mut self,
        location: usize,
        place: &Place,
        rank: usize,
        lost: &'a Lost,
        commands: &[usize],
    ) -> Result<()> {
        let x = self.model.script.x.clone();
        let (how, reason) = match &lost.reason {
            Loss::Unsafe(hazards) => ("is unsafe".to_owned(), self.hazardous(location, hazards.as_deref())?),
            Loss::Union(parts) => {
                let covered = self.within(Goal::Below(rank), location, parts.iter().copied(), &x)?;
                ("lies in older pieces".to_owned(), covered)
            }
            Loss::Jump(leap) => {
                let (edge, jumps) = self.can_jump(location, leap, Player::Environment, Goal::Below(rank))?;
                (format!("reaches an older piece by {}", self.describe(edge)), jumps)
            }
            Loss::Stay(..) => return Err(self.fault(location, "waiting is no reason to lose a safety game")),
            Loss::Stall(_) | Loss::Loop | Loss::Drift if self.model.game.is_as_written() => {
                return Err(self.fault(location, "time need not pass in a safety game as written"));
            }
            Loss::Stall(way) => {
                self.no_command_helps(location, rank, way, commands, Goal::Below(rank))?;
                let blocked = self.within(Goal::Blocked, location, 0..place.blocked.len(), &x)?;
                (
                    "is blocked, and can let time stop".to_owned(),
                    all([blocked, self.stops_time(location, rank, lost, way)?]),
                )
            }
            Loss::Loop => {
                ("is forced round a loop".to_owned(), self.within(Goal::Looping, location, 0..place.looping.len(), &x)?)
            }
            Loss::Drift => ("drifts".to_owned(), place.drift.is_some().to_string()),
            Loss::Flow(way) => {
                self.no_command_helps(location, rank, way, commands, Goal::Below(rank))?;
                self.ends_lead_on(location, rank, way, Goal::Below(rank))?;
                ("flows to an end of its way".to_owned(), self.reaches_an_end(location, way)?)
            }
        };
        let holds = all([self.model.invariant(location, &x), reason]);
        let counterexample = vec![self.inside("lost", &lost.piece, &x)?, not(holds)];
        self.refute(location, &format!("lost piece {rank} {how}, and so loses"), counterexample)
    }

    /// The way lies in the invariant, and each command on it has only outcomes in `goal`, or one that the environment
    /// may pick.
    pub(super) fn no_command_helps(
        &mut self,
        location: usize,
        rank: usize,
        way: &'a Way,
        commands: &[usize],
        goal: Goal,
    ) -> Result<()> {
        let x = self.model.script.x.clone();
        let landings = self.landings(location, &way.commands, Player::Controller)?;
        let mut escapes_by_label: BTreeMap<_, Vec<String>> = BTreeMap::new();
        for &edge in commands {
            let escapes = self.strays(edge, &landings, goal)?;
            escapes_by_label.entry(self.edge(edge).label()).or_default().push(escapes);
        }
        let mut picks_by_label: BTreeMap<_, Vec<String>> = BTreeMap::new();
        if self.model.game.outcomes() == Outcomes::Adversarial {
            for leap in &way.picks {
                let (edge, spoils) = self.can_jump(location, leap, Player::Controller, goal)?;
                picks_by_label.entry(self.edge(edge).label()).or_default().push(spoils);
            }
        }
        let mut helps = vec![not(self.model.invariant(location, &x))];
        for (label, escapes) in escapes_by_label {
            helps.push(all([any(escapes), not(any(picks_by_label.remove(&label).unwrap_or_default()))]));
        }
        let counterexample = vec![self.inside("way", &way.piece, &x)?, any(helps)];
        self.refute(location, &format!("every command on the way of lost piece {rank} loses"), counterexample)
    }

    /// Each point of an end is the first of the target, or else the last of the way before the target.
    pub(super) fn ends_lead_on(&mut self, location: usize, rank: usize, way: &'a Way, older: Goal) -> Result<()> {
        let x = self.model.script.x.clone();
        let target = self.piece(older, location, way.target)?;
        for (number, end) in way.ends.iter().enumerate() {
            let mut passes = vec![all([self.in_closure(&way.piece)?, self.inside("lost", target, &x)?])];
            if let Some(onward) = &end.onward {
                let enters = self.can_flow(location, onward, "lost", target)?;
                passes.push(all([self.inside("way", &way.piece, &x)?, self.in_closure(target)?, enters]));
            }
            let counterexample = vec![self.inside("end", &end.piece, &x)?, not(any(passes))];
            let claim = format!("end {number} of the way of lost piece {rank} leads straight into an older piece");
            self.refute(location, &claim, counterexample)?;
        }
        Ok(())
    }

    /// "`x` is on the way, and at one of its ends or able to flow there."
    pub(super) fn reaches_an_end(&mut self, location: usize, way: &'a Way) -> Result<String> {
        let x = self.model.script.x.clone();
        let mut reaches = Vec::new();
        for end in &way.ends {
            reaches.push(self.inside("end", &end.piece, &x)?);
            reaches.push(self.can_flow(location, &end.arrival, "end", &end.piece)?);
        }
        Ok(all([self.inside("way", &way.piece, &x)?, any(reaches)]))
    }
}
