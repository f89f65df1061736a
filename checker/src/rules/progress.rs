//! The controller gets to a goal, by induction on the ranks of the region's pieces.
//!
//! A piece lies in the goal, or the controller acts in it, or waits. Every jump and command leads to a lower rank,
//! and time to no higher one. Waiting ends: a trajectory that waited for ever would come back to one piece at ever
//! later times, and time can stop only where the environment has a way to go on. The lost pieces of such a witness
//! show those ways.

use lha_model::polyhedra::Constraint;

use super::context::{Result, Rules};
use super::terms::{Goal, Player};
use crate::model::{Objective, recession};
use crate::smt::{all, any, atom, not};
use crate::witness::{Act, Duty, Loss, Lost, Place, Row, Win};

impl<'a> Rules<'a> {
    pub(super) fn region_makes_progress(&mut self, location: usize, place: &'a Place) -> Result<()> {
        let commands = self.edges_of(location, Player::Controller);
        for (number, act) in place.acts.iter().enumerate() {
            let rank = act.rank.ok_or_else(|| self.fault(location, "an act piece has no rank"))?;
            self.command_stays(location, number, act, &commands, Goal::Earlier(rank))?;
        }
        let mut waiting = Vec::new();
        for (number, win) in place.win.iter().enumerate() {
            waiting.extend(self.piece_makes_progress(
                location,
                &format!("piece {number} of the region"),
                place,
                win,
            )?);
        }
        self.time_goes_on(location, place, any(waiting))?;
        self.time_can_pass(location, place)?;
        place.lost.iter().try_for_each(|(&rank, lost)| self.piece_goes_on(location, rank, lost, Goal::Below(rank)))
    }

    /// Returns "`x` is in the piece" if the controller waits there.
    fn piece_makes_progress(
        &mut self,
        location: usize,
        name: &str,
        place: &'a Place,
        win: &'a Win,
    ) -> Result<Option<String>> {
        let x = self.model.script.x.clone();
        let Some((rank, duty)) = &win.progress else {
            return Err(self.fault(location, "a piece of the region has no rank"));
        };
        let inside = self.inside("win", &win.piece, &x)?;
        if matches!(duty, Duty::Arrive(_)) && self.model.game.objective() == Objective::Stay {
            return Err(self.fault(location, "a piece arrives, which is not enough for the objective stay"));
        }
        if matches!(duty, Duty::Arrive(_)) && self.model.game.provenance().memory().is_none() {
            let arrives = all([self.model.goal(location), self.model.invariant(location, &x)]);
            return self
                .refute(location, &format!("{name} lies in the goal"), vec![inside, not(arrives)])
                .map(|()| None);
        }
        let hazards = self.hazardous(location, None)?;
        self.refute(location, &format!("{name} is safe"), vec![inside.clone(), hazards])?;
        if let Duty::Arrive(next) = duty {
            return self.visit_counts(location, name, inside, next).map(|()| None);
        }
        if matches!(duty, Duty::Hold) {
            return self.piece_holds(location, name, place, win, *rank).map(|()| None);
        }
        let jumps = self.edges_of(location, Player::Environment);
        self.jumps_stay(location, name, win, &jumps, Goal::Earlier(*rank))?;
        if let Duty::Act(numbers) = duty {
            let mut acts = Vec::new();
            for &number in numbers {
                let act = self.act_below(location, place, number, *rank)?;
                acts.push(self.inside("act", &act.piece, &x)?);
            }
            return self
                .refute(location, &format!("{name} has a command"), vec![inside, not(any(acts))])
                .map(|()| None);
        }
        self.is_left(location, name, place, win, Goal::Earlier(rank.saturating_add(1)))?;

        let (step, y) = self.step_to_y(location);
        let onward = self.within(Goal::Lost, location, place.lost.keys().copied(), &x)?;
        let at_open_end = vec![self.in_closure_at(&win.piece, &y)?, not(self.model.invariant(location, &y))];
        let counterexample = [vec![inside.clone(), not(onward), step], at_open_end].concat();
        self.refute(location, &format!("time does not stop at an open end of {name}"), counterexample)?;
        Ok(Some(inside))
    }

    /// An act piece, if its command leads below a rank.
    pub(super) fn act_below(&self, location: usize, place: &'a Place, number: usize, rank: usize) -> Result<&'a Act> {
        let act = place.acts.get(number).filter(|act| act.rank <= Some(rank));
        act.ok_or_else(|| self.fault(location, "it refers to an act piece that it may not use"))
    }

    /// The turn to the next goal is enabled, which makes this a visit that counts, and it leads into the region.
    fn visit_counts(&mut self, location: usize, name: &str, inside: String, next: &[usize]) -> Result<()> {
        let label = self.model.game.provenance().memory().map(|memory| memory.label);
        let edges = self.edges_of(location, Player::Controller);
        let edge =
            edges.into_iter().find(|&edge| self.edge(edge).label() == label).expect("every location has the turn");
        let x = self.model.script.x.clone();
        let counts = all([self.model.formula(self.edge(edge).guard()), self.model.invariant(location, &x)]);
        self.refute(location, &format!("{name} lies in the goal that is due"), vec![inside.clone(), not(counts)])?;
        let strays = self.strays(edge, &[(edge, next)].into_iter().collect(), Goal::Region)?;
        self.refute(location, &format!("the way to the next goal starts in {name}"), vec![inside, strays])
    }

    /// "Time leads from `x` straight to `y`", and `y`.
    fn step_to_y(&mut self, location: usize) -> (String, Vec<String>) {
        let y = self.model.script.y.to_vec();
        (self.model.step(location, &[&self.model.script.delay[..], &y].concat()), y)
    }

    /// Time leads from a piece only into those of the goal, and no trajectory comes back to it for ever.
    pub(super) fn is_left(
        &mut self,
        location: usize,
        name: &str,
        place: &'a Place,
        win: &'a Win,
        goal: Goal,
    ) -> Result<()> {
        if !win.acts.is_empty() {
            return Err(self.fault(location, "a piece in which time must pass refers to an act piece"));
        }
        self.time_stays(location, name, place, win, goal)?;
        let (x, (step, y)) = (self.model.script.x.clone(), self.step_to_y(location));
        let counterexample = vec![
            self.inside("win", &win.piece, &x)?,
            step,
            self.inside("win", &win.piece, &y)?,
            self.is_endless(location, &win.piece)?,
        ];
        self.refute(location, &format!("time does not stay in {name} for ever"), counterexample)
    }

    /// "The rates are a limit of allowed ones, and no point of the piece ever leaves its closure at them."
    pub(super) fn is_endless(&mut self, location: usize, piece: &'a [Row]) -> Result<String> {
        let rates = self.model.script.rates.clone();
        let along = |side: &Constraint| atom(&recession(side), &rates);
        let recedes = all(self.constraints(piece, rates.len())?.map(along));
        Ok(all([recedes, self.model.closed_flow(location)]))
    }

    /// Each waiting state can let some time pass, unless the environment can go on from it.
    fn time_goes_on(&mut self, location: usize, place: &'a Place, waiting: String) -> Result<()> {
        let x = self.model.script.x.clone();
        for room in &place.rooms {
            let counterexample = vec![self.inside("room", &room.piece, &x)?, not(self.model.invariant(location, &x))];
            self.refute(location, "a room for time to pass in satisfies the invariant", counterexample)?;
        }
        let mut goes_on = vec![self.within(Goal::Lost, location, place.lost.keys().copied(), &x)?];
        for room in &place.rooms {
            goes_on.push(all([
                self.in_closure(&room.piece)?,
                self.can_flow(location, &room.arrival, "room", &room.piece)?,
            ]));
        }
        self.refute(location, "time does not stop where the controller waits", vec![waiting, not(any(goes_on))])
    }

    /// The environment can jump, or let time pass for ever, or get to an earlier piece that can.
    pub(super) fn piece_goes_on(&mut self, location: usize, rank: usize, lost: &'a Lost, earlier: Goal) -> Result<()> {
        let x = self.model.script.x.clone();
        if let Loss::Flow(way) | Loss::Stay(way, _) = &lost.reason {
            let counterexample = vec![self.inside("way", &way.piece, &x)?, not(self.model.invariant(location, &x))];
            self.refute(location, &format!("the way of onward piece {rank} satisfies the invariant"), counterexample)?;
        }
        let reason = match &lost.reason {
            Loss::Jump(leap) => {
                let edge = self.named_edge(location, leap.edge, Player::Environment)?;
                let outcome = self.chosen(&leap.choice, &x)?;
                self.model.jump(edge, &outcome)
            }
            Loss::Flow(way) => {
                self.ends_lead_on(location, rank, way, earlier)?;
                self.reaches_an_end(location, way)?
            }
            Loss::Stay(way, ray) => self.stays_for_ever(location, rank, way, ray)?,
            _ => return Err(self.fault(location, "a piece of a win has a reason that only a loss can have")),
        };
        let counterexample = vec![self.inside("lost", &lost.piece, &x)?, not(reason)];
        self.refute(location, &format!("the environment can go on from onward piece {rank}"), counterexample)
    }
}
