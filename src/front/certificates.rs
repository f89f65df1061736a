//! Holding a certificate against a problem.

use super::problem::Deadline;
use super::{Error, ErrorKind, Problem, Result};
use crate::certificate::Certificate;
use crate::model::Game;

impl Problem {
    /// The certificate with every obligation derived anew from this problem, and the game that they come from.
    ///
    /// If it is then [proved](Certificate::check), its claims hold of this problem, whatever was done to its file.
    ///
    /// # Errors
    /// If the model cannot be read, the certificate has no witness or does not fit, or a limit is reached.
    pub fn tie(&self, certificate: &Certificate) -> Result<(Certificate, Game)> {
        if matches!(self.deadline, Some(Deadline::Least)) {
            let cause = "a certificate is about one deadline: give the number that `solve` reported";
            return Err(Error::new(ErrorKind::Input, cause));
        }
        if self.cells.is_none() && certificate.has_cells() {
            return self.clone().cells("auto").tie(certificate);
        }
        let large = if certificate.needs_only_its_locations() { self.large()? } else { None };
        let game = large.map_or_else(|| self.game().cloned(), |large| large.game_for(certificate))?;
        self.requests.run(|budget| Ok((certificate.about(&game, budget)?, game.clone())))
    }
}
