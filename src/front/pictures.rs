//! A result as a page or a picture.

use nnc_polyhedra::Poly;

use super::{ErrorKind, Result, Solved};
use crate::controller::Controller;
use crate::limits::Budget;
use crate::model::Objective;
use crate::report::page::{self, About};
use crate::report::plot::{self, View};
use crate::report::scene::{Scene, note_on_left_out};
use crate::synthesis::Outcome;

/// The play may take the time that is left over this, so that a page without one can still be made.
const SHARES: u32 = 3;
/// An endless run finds pieces far faster than they can be drawn. Those left out are shown as undecided.
const MOST_PIECES_OF_A_STOPPED_RUN: usize = 1000;

/// # Pages and pictures
impl Solved {
    /// A self-contained HTML page with the verdict, the settings, the warnings, the regions, the controller, and a play
    /// that shows why the game is lost or how it is won.
    ///
    /// # Errors
    /// The limit that was reached.
    pub fn report(&self) -> Result<&str> {
        let text = self.requests.once(&self.report, |budget| {
            self.with_scene(self.pictured_controller()?, budget, |scene| {
                let mut about = self.about()?;
                let share = budget.clone().sharing_time(SHARES);
                let play = share.interrupting(|| self.play(&share)).unwrap_or_else(|cause| {
                    about.warnings.push(format!("note: no play is shown: {cause}"));
                    None
                });
                Ok(page::render_within(scene, &about, play.as_ref(), budget)?)
            })
        });
        Ok(text?)
    }

    /// The regions as SVG, with where the controller must act if `shows_controller` and there is one.
    ///
    /// # Errors
    /// If the view does not fit the game, or a limit is reached.
    pub fn plot(&self, view: &View, shows_controller: bool) -> Result<String> {
        let controller = if shows_controller { self.pictured_controller()? } else { None };
        self.requests.run(|budget| self.with_scene(controller, budget, |scene| Ok(plot::scene(scene, view, budget)?)))
    }

    fn with_scene(
        &self,
        controller: Option<&Controller<Poly>>,
        budget: &Budget,
        draw: impl FnOnce(&Scene<'_, Poly>) -> Result<String>,
    ) -> Result<String> {
        self.found.winning(budget)?;
        let (abridged, bands) = (self.abridged(), self.bands(budget)?);
        let outcome = abridged.as_ref().unwrap_or(self.outcome());
        let left_out = self.losing().piece_count() - outcome.known().losing.piece_count();
        let by_cells = self.solvers_outcome();
        let is_drawable =
            by_cells.solution().is_some() || by_cells.known().losing.piece_count() <= MOST_PIECES_OF_A_STOPPED_RUN;
        let suspect = (!self.game().provenance().losses_are_real() && is_drawable).then(|| &by_cells.known().losing);
        draw(&Scene {
            outcome,
            controller,
            bands: bands.as_ref(),
            won_so_far: self.winning_so_far(),
            suspect,
            left_out,
        })
    }

    fn about(&self) -> Result<About> {
        let warnings = self.warnings()?.iter().map(ToString::to_string).collect();
        let mut about = About::new(self.game(), self.verdict(), warnings);
        let is_complete = self.solvers_outcome().solution().is_some_and(|solution| solution.is_maximal());
        self.subject.describe(&mut about, self.game(), self.is_part(), is_complete)?;
        let parameters = match self.parameters() {
            Err(error) if error.stop().is_some() => Some(format!("unknown: {error}")),
            parameters => parameters?.map(|parameters| parameters.summary(self.game().automaton())),
        };
        about.is_lost_to_sensors = self.is_lost_to_sensors();
        let findings = [
            ("Reading", self.confusion()?.map(|confusion| confusion.display(self.game()).to_string())),
            ("Pace", self.pace().map(|pace| pace.describe(self.game().automaton()))),
            ("Cycle", self.doubtful_cycle().map(|cycle| cycle.display(self.game().automaton()).to_string())),
            ("Parameters", parameters),
            ("Threshold", self.threshold().map(ToString::to_string)),
            ("Least deadline", self.least_deadline().map(ToString::to_string)),
            ("Stopped", self.stop().map(|stop| stop.to_string())),
            ("Product", self.is_part().then(|| "only the part that the verdict needs was built".to_owned())),
        ];
        about.findings = findings.into_iter().filter_map(|(heading, text)| Some((heading, text?))).collect();
        Ok(about)
    }

    /// The controller that the report and the plots show. They show none that has memory, or that would need a first
    /// moment which the game lacks. One with a pace is shown after a rest.
    ///
    /// # Errors
    /// The limit that was reached.
    pub fn pictured_controller(&self) -> Result<Option<&Controller<Poly>>> {
        let objective = self.game().objective();
        match (self.has_region() && objective != Objective::Recur).then(|| self.controller()).transpose() {
            Err(error) if error.kind() == ErrorKind::Input && !objective.is_safety() => Ok(None),
            Ok(Some(paced)) if paced.game().provenance().pace().is_some() => {
                self.requests.once(&self.rested, |budget| Ok(paced.when_rested(self.game(), budget)?)).map(Some)
            }
            controller => controller,
        }
    }

    /// What the report and the plots leave out, if anything.
    pub fn left_out_of_pictures(&self) -> Option<String> {
        let pieces = self.losing().piece_count();
        (!self.has_region() && pieces > MOST_PIECES_OF_A_STOPPED_RUN)
            .then(|| format!("note: {}", note_on_left_out(MOST_PIECES_OF_A_STOPPED_RUN, pieces)))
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
