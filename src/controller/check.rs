//! Checking a controller, however it was obtained.

use nnc_polyhedra::{BigRational, PieceSet, Polyhedron, Region};

use super::{Controller, ControllerError, Flaw};
use crate::geometry::{State, States, within};
use crate::limits::{Budget, Stop};
use crate::synthesis::rest;

type Point = Vec<BigRational>;

impl<P: Polyhedron> Controller<P> {
    /// Proves, with polyhedra, that no run from its winning region reaches an unsafe state.
    ///
    /// # Errors
    /// A flaw with a state that shows it, or the limit that was reached.
    pub fn check(&self, budget: &Budget) -> Result<(), ControllerError> {
        self.check_against(&rest(&self.arena, &self.winning, budget)?, budget)
    }

    /// `bad` is the rest of the invariants.
    pub(super) fn check_against(&self, bad: &States<P>, budget: &Budget) -> Result<(), ControllerError> {
        let unsafe_states = self.arena.unsafe_states();
        for location in self.arena.plant().locations() {
            if let Some((flaw, values)) = self.flaw_in(location, bad, unsafe_states.at(location), budget)? {
                let state = State { location, values }.display(self.game().automaton()).to_string();
                return Err(ControllerError::Flawed { flaw, state });
            }
        }
        Ok(())
    }

    fn flaw_in(
        &self,
        location: usize,
        bad: &States<P>,
        unsafe_states: &Region<P>,
        budget: &Budget,
    ) -> Result<Option<(Flaw, Point)>, Stop> {
        let (arena, plant) = (&self.arena, self.arena.plant());
        let (flow, lookups) = (plant.flow(location), self.lookups(location));
        let (winning, wait) = (lookups.winning.set(), lookups.wait.set());
        let mut search = Search { found: None, budget };

        search.outside(Flaw::Unsafe, self.winning.at(location), plant.invariant(location))?;
        search.each(Flaw::Unsafe, unsafe_states, |piece| common(winning, [piece.clone()]))?;
        for edge in arena.uncontrollable_edges(location) {
            search.each(Flaw::Jump, bad.at(plant.target(edge)), |piece| common(winning, plant.pre(edge, piece)))?;
        }
        for command in self.commands(location) {
            let choice = arena.moves(location).iter().find(|choice| choice.edges == command.edges);
            let escapes = choice.map_or(Region::empty(self.dimension()), |it| arena.escapes(it, &self.winning, bad));
            search.outside(Flaw::Command, &command.permitted, &escapes)?;
        }
        search.outside(Flaw::Stuck, self.must_act.at(location), &self.any_permitted(location))?;
        search.each(Flaw::Late, bad.at(location), |lost| {
            wait.near(lost)
                .find_map(|(_, from)| flow.pre_within(from, &flow.entry(from, lost)).pieces().first()?.any_point())
        })?;
        search.each(Flaw::NoTimeToWait, self.must_act.at(location), |piece| common(wait, flow.now(piece)))?;
        Ok(search.found)
    }
}

fn common<P: Polyhedron>(set: &PieceSet<P>, pieces: impl IntoIterator<Item = P>) -> Option<Point> {
    within(set, pieces).next()?.any_point()
}

/// Keeps the first flaw, and does no more work once it has one.
struct Search<'a> {
    found: Option<(Flaw, Point)>,
    budget: &'a Budget,
}

impl Search<'_> {
    fn each<P: Polyhedron>(
        &mut self,
        flaw: Flaw,
        region: &Region<P>,
        witness: impl Fn(&P) -> Option<Point>,
    ) -> Result<(), Stop> {
        for piece in region.pieces() {
            if self.found.is_none() {
                self.budget.check()?;
                self.found = witness(piece).map(|point| (flaw, point));
            }
        }
        Ok(())
    }

    fn outside<P: Polyhedron>(&mut self, flaw: Flaw, region: &Region<P>, cover: &Region<P>) -> Result<(), Stop> {
        let cover = cover.indexed();
        self.each(flaw, region, |piece| Some(PieceSet::point_outside(&[&cover], piece)?.coordinates(piece.dimension())))
    }
}
