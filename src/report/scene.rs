//! What the page and the plots show of a game.

use nnc_polyhedra::Polyhedron;

use crate::controller::Controller;
use crate::geometry::States;
use crate::limits::{Budget, Stop};
use crate::model::Game;
use crate::synthesis::{Outcome, Solution};

pub(crate) struct Scene<'a, P> {
    pub outcome: &'a Outcome<P>,
    pub controller: Option<&'a Controller<P>>,
    /// Every second layer of a game with a goal.
    pub bands: Option<&'a States<P>>,
    /// What a run on a game with a goal had proved to win when it stopped.
    pub won_so_far: Option<&'a States<P>>,
    /// What loses at the rates of the cells, although the plant itself may win.
    pub suspect: Option<&'a States<P>>,
    /// The losing pieces that were found, but are not in `outcome`.
    pub left_out: usize,
}

impl<'a, P: Polyhedron> Scene<'a, P> {
    pub fn new(outcome: &'a Outcome<P>, controller: Option<&'a Controller<P>>) -> Self {
        Self { outcome, controller, bands: None, won_so_far: None, suspect: None, left_out: 0 }
    }

    pub fn game(&self) -> &'a Game {
        self.outcome.arena().game()
    }

    pub fn losing(&self) -> &'a States<P> {
        &self.outcome.known().losing
    }

    pub fn winning(&self, budget: &Budget) -> Result<Option<&'a States<P>>, Stop> {
        let region = self.outcome.solution().map(|solution| solution.winning_within(budget)).transpose()?;
        Ok(region.or(self.won_so_far))
    }

    /// Whether each state is in one of the two regions.
    pub fn is_complete(&self) -> bool {
        self.outcome.solution().is_some_and(Solution::is_maximal)
    }

    pub fn note_on_left_out(&self) -> Option<String> {
        let shown = self.losing().piece_count();
        (self.left_out > 0).then(|| note_on_left_out(shown, shown + self.left_out))
    }
}

pub(crate) fn note_on_left_out(shown: usize, found: usize) -> String {
    format!("only {shown} of the {found} losing pieces are drawn; the others are shown as undecided")
}
