//! The problem that a certificate is about, and the certificate of a program.

use super::Problem;
use crate::certificate::{Certificate, certificate_of_steps, certificate_of_win};
use crate::controller::Program;
use crate::error::Result;
use crate::limits::Budget;
use crate::model::Game;

/// # Certificates
impl Problem {
    /// The problem with the [settings](Certificate::settings) that a certificate holds. A limit on the input that has
    /// been changed stays as it is.
    ///
    /// # Errors
    /// If one of them is no setting.
    pub fn with_settings_of(self, certificate: &Certificate) -> Result<Self> {
        let settings = self.settings.with_those_of(certificate)?;
        Ok(self.with(|it| *it = settings))
    }

    /// The certificate with every obligation derived anew from this problem, and the game that they come from.
    ///
    /// If it is then [proved](Certificate::check), its claims hold of that game, whatever was done to its file. That is
    /// this problem's, but for two weaker claims, which the game shows. A file of version 2 is about the game
    /// [as written](Self::as_written). A win that bears just the sensors' errors is about readings that are not
    /// rounded, unless a [scale](Self::scale) is asked for.
    ///
    /// # Errors
    /// If the model cannot be read, the certificate has no witness or does not fit, or a limit is reached.
    pub fn tie(&self, certificate: &Certificate) -> Result<(Certificate, Game)> {
        self.tie_as_read(certificate).or_else(|error| self.with_cells_after(error)?.tie_as_read(certificate))
    }

    fn tie_as_read(&self, certificate: &Certificate) -> Result<(Certificate, Game)> {
        let problem = self.clone().with(|it| it.fit_to(certificate));
        let plan = problem.plan()?;
        if certificate.is_of_teams() {
            return self.requests.run(|budget| plan.tie_teams(certificate, budget));
        }
        let game = plan.game_for(certificate)?;
        let derived = self.requests.run(|budget| Ok(certificate.about(&game, budget)?))?;
        Ok((plan.named_in(derived, &game), game))
    }
}

impl Program {
    /// The proof of exactly what the code does: that each action which it can give, or let pass, wins [its game](Self::game)
    /// for every reading within the errors and the rounding. It names the model that the controller was solved for.
    ///
    /// # Errors
    /// The limit that was reached.
    pub fn certificate(&self, budget: &Budget) -> Result<Certificate> {
        let certificate = match self.shipped.stepwise() {
            Some(steps) => certificate_of_steps(self.game(), steps, budget)?,
            None => certificate_of_win(self.game(), self.shipped.winning(), budget)?,
        };
        Ok(self.model.iter().cloned().fold(certificate, Certificate::naming))
    }
}
