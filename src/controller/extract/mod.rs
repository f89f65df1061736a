//! The controller of a winning region.
//!
//! It needs to know only the *rim* of the region, where time leads out of it. A maximal region comes with all the
//! states outside. The rim of any other is searched for near each piece, and where even that is too much work, the
//! controller is made piece by piece.

mod permissive;
mod piecewise;
mod site;

use std::sync::OnceLock;

use nnc_polyhedra::{BigRational, PieceSet, Polyhedron, Region};
use num_traits::Signed;

use self::permissive::Rim;
use self::piecewise::piecewise;
use self::site::{Site, Split};
use super::strategy::{any_permitted, first_warnings};
use super::{Command, Controller, ControllerError};
use crate::controller::strategy::Intent;
use crate::geometry::{States, merge, subtract, within};
use crate::limits::{Budget, Stop};
use crate::synthesis::{Arena, Solution, default_margin};
use crate::transform::Timing;

/// The cuts that the search for a rim may make for each exit of a piece, on average, while there is another way.
const CUTS_PER_EXIT: usize = 8;
/// From this dimension on, an open deadline has too many corners for its approach to be worked out.
const HIGH_DIMENSION: usize = 7;

impl<P: Polyhedron> Controller<P> {
    /// The most permissive controller of a maximal solution if there is one, and otherwise one that acts once every
    /// variable is within `margin` (by default 1/10) of an open deadline. The result has passed
    /// [`check`](Self::check).
    ///
    /// If commands could otherwise come infinitely fast, its game has a [pace](crate::model::Pace).
    ///
    /// # Errors
    /// If the margin is not positive, or the budget runs out.
    pub fn extract(
        solution: Solution<'_, P>,
        margin: Option<&BigRational>,
        budget: &Budget,
    ) -> Result<Self, ControllerError> {
        if !solution.arena().game().objective().is_safety() {
            return Err(ControllerError::NotSafety);
        }
        let margin = margin.cloned().unwrap_or_else(default_margin);
        if !margin.is_positive() {
            return Err(ControllerError::Margin);
        }
        if let Some(paced) = solution.paced() {
            return Ok(Self { is_maximal: false, ..Self::extract(paced, Some(&margin), budget)? });
        }
        if solution.arena().game().provenance().sensors().is_some() {
            return Self::over_readings(solution, None, budget);
        }
        let controller = Self::keeping(solution, None, margin, budget)?;
        controller.check(budget)?;
        Ok(controller)
    }

    /// The controller that keeps a region, unchecked. It need not do so from the states in which its job has `ended`.
    pub(super) fn keeping(
        solution: Solution<'_, P>,
        ended: Option<&States<P>>,
        margin: BigRational,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let winning = solution.winning_within(budget)?;
        let plant = solution.arena.plant();
        let indexes: Vec<PieceSet<P>> = winning.regions().iter().map(Region::indexed).collect();
        let locals = solution.workers.try_map(plant.locations(), |location| {
            let commands = commands(&solution.arena, location, &indexes, budget)?;
            let permitted = any_permitted(plant.dimension(), &commands);
            let own = ended.map(|ended| subtract(winning.at(location), ended.at(location), budget)).transpose()?;
            let (region, index) = (own.as_ref().unwrap_or(winning.at(location)), &indexes[location]);
            let stalls = solution.arena.stalls(location);
            let site = Site { plant, location, region, index, stalls, permitted, margin: &margin, budget };
            let split = match solution.is_maximal() {
                _ if region.is_empty() => Split::nowhere(plant.dimension()),
                true => permissive::split(&site, Rim::beside(&site, solution.losing().at(location)))?,
                false => site.split_without_complement()?,
            };
            Ok::<_, Stop>((split, commands))
        })?;
        let (splits, commands): (Vec<Split<P>>, _) = locals.into_iter().unzip();
        let controller = Self {
            arena: solution.arena.clone(),
            winning: winning.clone(),
            wait: splits.iter().map(|split| split.wait.clone()).collect(),
            acting: splits.iter().map(|split| split.acting.clone()).collect(),
            must_act: OnceLock::new(),
            margin: splits.iter().any(|split| split.has_open_deadline).then_some(margin),
            commands,
            is_maximal: solution.is_maximal(),
            timing: Timing::default(),
            warnings: first_warnings(solution.arena.game()),
            lookups: OnceLock::new(),
            steps: None,
            intent: Intent::default(),
            ranks: None,
        };
        Ok(controller.arranged())
    }
}

fn commands<P: Polyhedron>(
    arena: &Arena<P>,
    location: usize,
    winning: &[PieceSet<P>],
    budget: &Budget,
) -> Result<Vec<Command<P>>, Stop> {
    let mut commands = Vec::new();
    for choice in arena.moves(location) {
        let label = arena.game().automaton().edges()[choice.edges[0]].label().expect("a silent edge is no command");
        let escapes = match winning[location].is_empty() {
            true => Vec::new(),
            false => arena.escapes_into(choice, |target| &winning[target], budget)?,
        };
        let parts = within(&winning[location], escapes.into_iter().map(|escape| escape.piece));
        let permitted = merge(arena.plant().dimension(), parts, budget)?;
        commands.push(Command { label, edges: choice.edges.clone(), permitted });
    }
    Ok(commands)
}

impl<P: Polyhedron> Site<'_, P> {
    fn split_without_complement(&self) -> Result<Split<P>, Stop> {
        // A region on cells has a piece for each, and a controller should not act at all their borders. Nor do
        // the faces of the pieces show where time stops.
        let rim = match self.rim(self.plant.cells(self.location).is_none() && self.stalls.is_none())? {
            Some(rim) => rim,
            None => match piecewise(self)? {
                Some(split) => return Ok(split),
                None => self.rim(false)?.expect("nothing but the budget ends this search"),
            },
        };
        permissive::split(self, rim)
    }

    /// `None` if it is to be cheap, and is not.
    fn rim(&self, if_cheap: bool) -> Result<Option<Rim<P>>, Stop> {
        let dimension = self.plant.dimension();
        let mut rim = Rim { last: Vec::new(), first: Region::empty(dimension) };
        let mut cuts_left = 8 * CUTS_PER_EXIT;
        for piece in self.region.pieces() {
            for exit in self.plant.exits(self.location, piece) {
                cuts_left += CUTS_PER_EXIT;
                for leak in self.plant.leaks(self.location, piece, &exit, self.index) {
                    self.budget.check()?;
                    let is_hard_deadline = leak.is_some() && !exit.is_inside && dimension >= HIGH_DIMENSION;
                    if if_cheap && (cuts_left == 0 || is_hard_deadline) {
                        return Ok(None);
                    }
                    cuts_left = cuts_left.saturating_sub(1);
                    match leak {
                        Some(leak) if exit.is_inside => {
                            let entries = self.plant.now(self.location, &leak);
                            rim.last.extend(entries.iter().map(|entry| entry.meet(&exit.face)));
                        }
                        Some(leak) => rim.first.push(leak),
                        None => {}
                    }
                }
            }
        }
        Ok(Some(rim))
    }
}
