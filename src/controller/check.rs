//! Checking a controller, however it was obtained. No complement is taken.

use nnc_polyhedra::{BigRational, PieceSet, Poly, Polyhedron};

use super::time::stalling_point;
use super::{Controller, ControllerError, Flaw};
use crate::geometry::{Blur, Exit, State, within};
use crate::limits::Budget;
use crate::synthesis::Move;

type Point = Vec<BigRational>;

impl<P: Polyhedron> Controller<P> {
    /// Proves, with polyhedra, that no run from its winning region reaches an unsafe state, and that each achieves
    /// the goal if there is one. The proof of progress runs on the Rust kernel.
    ///
    /// # Errors
    /// A flaw with a state that shows it, or the limit that was reached.
    pub fn check(&self, budget: &Budget) -> Result<(), ControllerError> {
        if let Some(steps) = &self.steps {
            return super::stepwise::check(steps, budget);
        }
        if let Some(blur) = Blur::of(self.game()) {
            self.check_answers(&blur, budget)?;
            return self.as_played(&blur, budget)?.check(budget);
        }
        if self.ranks.is_some() {
            return self.transferred::<Poly>().check_ranks(budget);
        }
        let checks = || self.arena.plant().locations().map(|location| Check { controller: self, location, budget });
        checks().try_for_each(|check| check.states())?;
        checks().try_for_each(|check| check.jumps().and_then(|()| check.commands()).and_then(|()| check.waiting()))
    }
}

impl<P: Polyhedron> Controller<P> {
    /// Some command is permitted for each reading that a winning state can give.
    fn check_answers(&self, blur: &Blur, budget: &Budget) -> Result<(), ControllerError> {
        for location in self.arena.plant().locations() {
            let read = blur.read_part(self.arena.plant(), location, self.winning.at(location), budget)?;
            let (check, answered) = (Check { controller: self, location, budget }, self.any_permitted(location));
            check.require_cover(Flaw::Unanswered, blur.around(&read, budget)?.pieces(), &[&answered.indexed()])?;
        }
        Ok(())
    }
}

/// The check of one location.
struct Check<'a, P> {
    controller: &'a Controller<P>,
    location: usize,
    budget: &'a Budget,
}

impl<P: Polyhedron> Check<'_, P> {
    fn winning(&self, location: usize) -> &PieceSet<P> {
        self.controller.lookups(location).winning.set()
    }

    /// Fails if there is a point that shows the flaw.
    fn rule_out(&self, flaw: Flaw, point: Option<Point>) -> Result<(), ControllerError> {
        self.budget.check()?;
        let Some(values) = point else { return Ok(()) };
        let state = State { location: self.location, values };
        Err(ControllerError::Flawed { flaw, state: state.display(self.controller.game().automaton()).to_string() })
    }

    fn require_cover(&self, flaw: Flaw, pieces: &[P], cover: &[&PieceSet<P>]) -> Result<(), ControllerError> {
        pieces.iter().try_for_each(|piece| self.rule_out(flaw, point_outside(cover, piece)))
    }

    fn states(&self) -> Result<(), ControllerError> {
        let (plant, region) = (self.controller.arena.plant(), self.controller.winning.at(self.location));
        if region.is_empty() {
            return Ok(());
        }
        self.require_cover(Flaw::Unsafe, region.pieces(), &[&plant.invariant(self.location).indexed()])?;
        for piece in plant.region(self.location, self.controller.game().unsafe_states().at(self.location)).pieces() {
            let common = within(self.winning(self.location), [piece.clone()]).next();
            self.rule_out(Flaw::Unsafe, common.and_then(|common| common.any_point()))?;
        }
        Ok(())
    }

    fn jumps(&self) -> Result<(), ControllerError> {
        let (plant, region) = (self.controller.arena.plant(), self.winning(self.location));
        for edge in self.controller.arena.uncontrollable_edges(self.location) {
            for source in plant.sources_among(edge, region) {
                let target = [self.winning(plant.target(edge))];
                let stray = plant.post(edge, source).iter().find_map(|outcomes| point_outside(&target, outcomes));
                self.rule_out(Flaw::Jump, stray.and_then(|stray| plant.jump_from(edge, source, &stray)))?;
            }
        }
        Ok(())
    }

    fn commands(&self) -> Result<(), ControllerError> {
        let (arena, lookups) = (&self.controller.arena, self.controller.lookups(self.location));
        for command in self.controller.commands(self.location).iter().filter(|it| !it.permitted.is_empty()) {
            let choice = Move { edges: command.edges.clone() };
            let escapes = arena.escapes_into(&choice, |target| self.winning(target), self.budget)?;
            let escapes = escapes.into_iter().map(|escape| escape.piece).collect();
            self.require_cover(Flaw::Command, command.permitted.pieces(), &[&escapes])?;
        }
        let permitted = self.controller.any_permitted(self.location).indexed();
        let acting = self.controller.acting.at(self.location).pieces();
        self.require_cover(Flaw::Stuck, acting, &[&permitted, lookups.wait.set()])
    }

    fn waiting(&self) -> Result<(), ControllerError> {
        let wait = self.controller.wait.at(self.location);
        self.rule_out(Flaw::StopsTime, stalling_point(&self.controller.arena, self.location, wait))?;
        for piece in wait.pieces() {
            for exit in self.controller.arena.plant().exits(self.location, piece) {
                // From a state in which it may wait, time must lead on into such states, which are winning.
                let wait = self.controller.lookups(self.location).wait.set();
                let cut_short = if exit.is_inside { self.leak(piece, &exit, wait)? } else { None };
                if !exit.is_inside || cut_short.is_some() {
                    self.rule_out(Flaw::Late, self.leak(piece, &exit, self.winning(self.location))?)?;
                }
                self.rule_out(Flaw::NoTimeToWait, cut_short)?;
            }
        }
        Ok(())
    }

    /// A point of a piece from which time leads through an exit straight out of a set.
    fn leak(&self, piece: &P, exit: &Exit<P>, set: &PieceSet<P>) -> Result<Option<Point>, ControllerError> {
        let plant = self.controller.arena.plant();
        for leak in plant.leaks(self.location, piece, exit, set) {
            self.budget.check()?;
            let before = leak.map(|leak| plant.passing(self.location, piece, &leak));
            if let Some(point) = before.and_then(|before| before.pieces().first()?.any_point()) {
                return Ok(Some(point));
            }
        }
        Ok(None)
    }
}

fn point_outside<P: Polyhedron>(cover: &[&PieceSet<P>], piece: &P) -> Option<Point> {
    Some(PieceSet::point_outside(cover, piece)?.coordinates(piece.dimension()))
}
