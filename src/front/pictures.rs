//! A result as a page or a picture.

use nnc_polyhedra::Poly;

use super::Solved;
use crate::ErrorKind;
use crate::controller::Controller;
use crate::error::Result;
use crate::geometry::in_percent;
use crate::limits::Budget;
use crate::report::page::{self, About, Play};
use crate::report::plot::{self, View};
use crate::report::scene::Scene;
use crate::synthesis::Verdict;

/// The play may take the time that is left over this, so that a page without one can still be made.
const SHARES: u32 = 3;

/// # Pages and pictures
impl Solved {
    /// A self-contained HTML page with the verdict, the settings, the warnings, the regions, the controller, and a play
    /// that shows why the game is lost or how it is won.
    ///
    /// # Errors
    /// The limit that was reached.
    pub fn report(&self) -> Result<&str> {
        let text = self.requests.once(&self.report, |budget| {
            let shown = self.teams.first().unwrap_or(self);
            let (scene, mut about) = (shown.scene(shown.pictured_controller()?, budget)?, shown.about()?);
            let scene = Scene { steering: shown.outcome.law().map(|_| shown.steering()).transpose()?, ..scene };
            let teams = self.describe_teams().map(|teams| format!("{teams}. This page shows the first"));
            about.findings.extend(teams.map(|teams| ("Teams", teams)));
            let share = budget.clone().sharing_time(SHARES);
            let play = share.interrupting(|| shown.play(&share)).unwrap_or_else(|cause| {
                about.warnings.push(format!("note: no play is shown: {cause}"));
                None
            });
            Ok(page::render(&scene, &about, play.as_ref(), budget)?)
        });
        Ok(text?)
    }

    /// The regions as SVG, with where the controller must act if `shows_controller` and there is one.
    ///
    /// # Errors
    /// If the view does not fit the game, or a limit is reached.
    pub fn plot(&self, view: &View, shows_controller: bool) -> Result<String> {
        let controller = if shows_controller { self.pictured_controller()? } else { None };
        self.requests.run(|budget| Ok(plot::scene(&self.scene(controller, budget)?, view, budget)?))
    }

    fn scene<'a>(&'a self, controller: Option<&'a Controller<Poly>>, budget: &Budget) -> Result<Scene<'a>> {
        let envelope = self.outcome.envelope.as_ref().filter(|_| self.plan.settings.within.is_some());
        let envelope = envelope.map(|set| self.outcome.arena().plant().states(set));
        Ok(Scene { envelope, ..Scene::new(&self.outcome, controller, budget)? })
    }

    /// The environment's win, or else the controller's, if the run has found either.
    fn play(&self, budget: &Budget) -> Result<Option<Play>> {
        match self.lost_initial_state().or(self.outcome.lost_on_cells()) {
            Some(state) => Ok(Some(Play::of_loss(self.game(), self.explain_within(state, budget)?))),
            None if self.outcome.law().is_some() => Ok(Some(Play::of_steering(&self.steering()?, budget)?)),
            None if self.verdict() == Verdict::Controllable => {
                Ok(Some(Play::of_win(self.game(), self.controller()?, budget)?))
            }
            None => Ok(None),
        }
    }

    fn about(&self) -> Result<About> {
        let warnings = self.warnings()?.iter().map(ToString::to_string).collect();
        let mut about = About { command: self.command.clone(), ..About::new(&self.outcome, warnings) };
        about.describe(&self.plan, &self.invocation, &self.outcome, self.is_part())?;
        let parameters = match self.parameters() {
            Err(error) if error.stop().is_some() => Some(format!("unknown: {error}")),
            parameters => parameters?.map(|parameters| parameters.summary(self.game().automaton())),
        };
        let findings = [
            ("Reading", self.confusion()?.map(|confusion| confusion.display(self.game()).to_string())),
            ("Controls", self.outcome.steered.as_deref().map(ToString::to_string)),
            ("Steps", self.outcome.steps.as_deref().map(ToString::to_string)),
            ("Chosen", self.describe_choice()),
            ("Share", self.share().map(in_percent)),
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
        match (self.has_region() && !objective.revisits() && self.outcome.law().is_none())
            .then(|| self.controller())
            .transpose()
        {
            Err(error) if error.kind() == ErrorKind::Input && !objective.is_safety() => Ok(None),
            Ok(Some(paced)) if paced.game().provenance().pace().is_some() => {
                self.requests.once(&self.rested, |budget| Ok(paced.when_rested(self.game(), budget)?)).map(Some)
            }
            controller => controller,
        }
    }
}
