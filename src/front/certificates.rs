//! The problem that a certificate is about.

use std::borrow::Cow;
use std::path::Path;

use super::problem::Deadline;
use super::sensors::leaves_out_rounding;
use super::subject::Subject;
use super::{Error, ErrorKind, Problem, Result, Solved};
use crate::certificate::{Certificate, ModelReference};
use crate::formats::invocation::Flag;
use crate::model::{Game, Sensors};
use crate::transform::replacing_sensors;

/// # Certificates
impl Problem {
    /// The problem with the [settings](Certificate::settings) that a certificate holds. A limit on the input that has
    /// been changed stays as it is.
    ///
    /// # Errors
    /// If one of them is no setting.
    pub fn with_settings_of(self, certificate: &Certificate) -> Result<Self> {
        let own_limits: Vec<&str> = self.load.limits.changed().map(|(flag, _)| flag).collect();
        let mut flags = certificate.flags().iter().filter(|flag| !own_limits.contains(&flag.name.as_str()));
        flags.try_fold(self, Self::with_flag)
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
        if matches!(self.deadline, Some(Deadline::Least)) {
            let cause = "a certificate is about one deadline: give the number that `solve` reported";
            return Err(Error::new(ErrorKind::Input, cause));
        }
        if certificate.predates_settings() && !self.load.as_written {
            return self.clone().as_written(true).tie(certificate);
        }
        if self.cells.is_none() && certificate.has_cells() {
            return self.clone().cells("auto").tie(certificate);
        }
        let large = if certificate.needs_only_its_locations() { self.large()? } else { None };
        let mut game = large.map_or_else(|| self.game().cloned(), |large| large.game_for(certificate))?;
        if self.sensing.scale.is_none() && certificate.bears_just_the_errors_of(&game) {
            game = replacing_sensors(&game, game.provenance().sensors().map(Sensors::unrounded));
        }
        let derived = self.requests.run(|budget| Ok(certificate.about(&game, budget)?))?;
        Ok((self.subject()?.named_in(derived, &game), game))
    }
}

/// # Certificates
impl Solved {
    /// The text of the [certificate](Self::certificate) for a file at `path`, from where it finds its model.
    ///
    /// # Errors
    /// As for the certificate.
    pub fn certificate_file(&self, path: impl AsRef<Path>) -> Result<Cow<'_, str>> {
        Ok(self.certificate()?.text_at(path.as_ref()))
    }
}

impl Subject {
    /// The certificate of `game` with the files and the settings that make that game, unless it was built in code.
    pub fn named_in(&self, certificate: Certificate, game: &Game) -> Certificate {
        let Some(document) = &self.document else { return certificate };
        let (mut invocation, provenance) = (self.invocation.clone(), game.provenance());
        invocation.replace("--scale", provenance.sensors().filter(|_| !leaves_out_rounding(game)).map(Sensors::scale));
        invocation.replace("--deadline", provenance.deadline());
        let mut settings = invocation.recipe();
        // The claim is about the whole game, but a set of the model that nothing uses would be a slip.
        settings.extend(Flag::of("--within", self.envelope.as_ref().filter(|set| document.has_set(set.trim()))));
        let files = document.sources().iter().map(|source| source.name().to_owned());
        certificate.naming(ModelReference::new(files.collect(), settings))
    }
}
