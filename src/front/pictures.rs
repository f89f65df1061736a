//! A result as a page or a picture.

use nnc_polyhedra::Poly;

use super::{Result, Solved};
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
        self.require_safety("report")?;
        let text = self.requests.once(&self.report, |budget| {
            let controller = self.has_region().then(|| self.controller()).transpose()?;
            self.found.winning(budget)?;
            let mut notes: Vec<String> = self.warnings()?.iter().map(ToString::to_string).collect();
            notes.extend(self.left_out_of_pictures());
            let abridged = self.abridged();
            let outcome = abridged.as_ref().unwrap_or(self.outcome());
            Ok(page::render_within(outcome, controller, &self.sources, &notes, budget)?)
        });
        Ok(text?)
    }

    /// The regions as SVG, with where the controller must act if `shows_controller` and there is one.
    ///
    /// # Errors
    /// If the view does not fit the game, or a limit is reached.
    pub fn plot(&self, view: &View, shows_controller: bool) -> Result<String> {
        self.require_safety("plot")?;
        let controller = (shows_controller && self.has_region()).then(|| self.controller()).transpose()?;
        self.requests.run(|budget| {
            self.found.winning(budget)?;
            Ok(plot::game(self.abridged().as_ref().unwrap_or(self.outcome()), controller, view, budget)?)
        })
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
