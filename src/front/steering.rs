//! The result of a plant with controls.

use super::Solved;
use crate::certificate::{Certificate, certificate_of_law};
use crate::controller::Steering;
use crate::error::Result;
use crate::limits::Budget;
use crate::{Error, ErrorKind};

/// # Controls
impl Solved {
    /// The controller of a plant with controls that are real numbers. It stands in for [`controller`](Self::controller)
    /// and [`program`](Self::program).
    ///
    /// # Errors
    /// If the plant has none, or the game is not won.
    pub fn steering(&self) -> Result<Steering> {
        let law =
            self.outcome.law().ok_or_else(|| Error::new(ErrorKind::Unproved, "the game is not won by controls"))?;
        Ok(Steering::new(self.game(), law.clone(), self.plan.model_of(self.game()))?)
    }
}

impl Steering {
    /// The proof of exactly what it and its code do. It names the model that it was solved for.
    ///
    /// # Errors
    /// If it is flawed, or a limit is reached.
    pub fn certificate(&self, budget: &Budget) -> Result<Certificate> {
        let certificate = certificate_of_law(self.game(), &self.law, budget)?;
        Ok(self.model.iter().cloned().fold(certificate, Certificate::naming))
    }
}
