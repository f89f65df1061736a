//! A result as a page or a picture.

use nnc_polyhedra::Poly;

use super::{ErrorKind, Result, Solved};
use crate::controller::Controller;
use crate::model::Objective;
use crate::report::page;
use crate::report::plot::{self, View};
use crate::synthesis::Outcome;

/// An endless run finds pieces far faster than they can be drawn. Those left out are shown as undecided.
const MOST_PIECES_OF_A_STOPPED_RUN: usize = 1000;

/// # Pages and pictures
impl Solved {
    /// A self-contained HTML page with the verdict, the warnings, the regions and the controller.
    ///
    /// # Errors
    /// The limit that was reached.
    pub fn report(&self) -> Result<&str> {
        let text = self.requests.once(&self.report, |budget| {
            let controller = self.pictured_controller()?;
            self.found.winning(budget)?;
            let mut notes: Vec<String> = self.warnings()?.iter().map(ToString::to_string).collect();
            notes.extend(self.left_out_of_pictures());
            let abridged = self.abridged();
            let outcome = abridged.as_ref().unwrap_or(self.outcome());
            Ok(page::render_within(outcome, controller, self.bands(budget)?.as_ref(), &self.sources, &notes, budget)?)
        });
        Ok(text?)
    }

    /// The regions as SVG, with where the controller must act if `shows_controller` and there is one.
    ///
    /// # Errors
    /// If the view does not fit the game, or a limit is reached.
    pub fn plot(&self, view: &View, shows_controller: bool) -> Result<String> {
        let controller = if shows_controller { self.pictured_controller()? } else { None };
        self.requests.run(|budget| {
            self.found.winning(budget)?;
            Ok(plot::banded(
                self.abridged().as_ref().unwrap_or(self.outcome()),
                controller,
                self.bands(budget)?.as_ref(),
                view,
                budget,
            )?)
        })
    }

    /// The controller that the report and the plots show. They show none that has memory, or that would need a first
    /// moment which the game lacks.
    ///
    /// # Errors
    /// The limit that was reached.
    pub fn pictured_controller(&self) -> Result<Option<&Controller<Poly>>> {
        let objective = self.game().objective();
        match (self.has_region() && objective != Objective::Recur).then(|| self.controller()).transpose() {
            Err(error) if error.kind() == ErrorKind::Input && !objective.is_safety() => Ok(None),
            controller => controller,
        }
    }

    /// What the report and the plots leave out, if anything.
    pub fn left_out_of_pictures(&self) -> Option<String> {
        let pieces = self.losing().piece_count();
        (!self.has_region() && pieces > MOST_PIECES_OF_A_STOPPED_RUN).then(|| {
            format!(
                "note: only {MOST_PIECES_OF_A_STOPPED_RUN} of the {pieces} losing pieces are drawn; \
                 the others are shown as undecided"
            )
        })
    }

    fn abridged(&self) -> Option<Outcome<Poly>> {
        match self.outcome() {
            Outcome::Stopped(partial) if self.left_out_of_pictures().is_some() => {
                Some(Outcome::Stopped(partial.abridged(MOST_PIECES_OF_A_STOPPED_RUN)))
            }
            _ => None,
        }
    }
}
