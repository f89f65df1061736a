//! The game that a certificate is about, and how it names that.

use super::{CellSetting, Deadline, Plan, Refusal, Settings, refusals};
use crate::certificate::{Certificate, ModelReference, proved_scales};
use crate::error::Result;
use crate::formats::Flag;
use crate::model::{Game, Sensors, Verdict};
use crate::plan::group;
use crate::transform::{Timing, replacing_sensors};

impl Settings {
    /// These settings and those that a certificate holds. A limit on the input that has been changed stays as it is.
    pub(crate) fn with_those_of(&self, certificate: &Certificate) -> Result<Self, Refusal> {
        let (own_limits, mut settings) = (self.flags(group::INPUT), self.clone());
        for flag in certificate.flags().iter().filter(|flag| own_limits.iter().all(|own| own.name != flag.name)) {
            let is_a_set = flag.name == "--within" || flag.name == "--prefer";
            settings.apply(if is_a_set { group::QUESTION } else { RECIPE }, flag)?;
        }
        Ok(settings)
    }

    /// Turns them into those under which a certificate's claim is meant.
    pub(crate) fn fit_to(&mut self, certificate: &Certificate) {
        self.load.as_written |= certificate.predates_settings();
        if certificate.has_cells() {
            self.cells.get_or_insert(CellSetting::Auto);
        }
        // Whoever wins at ticks, at levels or by a deadline also wins without.
        let Ok(own) = Self::default().with_those_of(certificate) else { return };
        if certificate.is_win_by_controls() && self.scale.is_none() {
            self.scale = own.scale;
        }
        if certificate.verdict() == Some(Verdict::Controllable) {
            self.levels = self.levels.or(own.levels);
        }
        let is_untimed = self.timing.period.is_none() && self.timing.delay.is_none() && self.deadline.is_none();
        if is_untimed && certificate.is_win_in_steps() {
            self.timing.period = own.timing.period;
        } else if is_untimed && certificate.verdict() == Some(Verdict::Controllable) {
            self.deadline = own.deadline.filter(|it| matches!(it, Deadline::ByDistance(_)));
        }
    }
}

/// All that it takes to make the same game from the files again.
const RECIPE: u16 = group::GAME | group::STATE | group::INPUT;

impl Plan {
    /// The game to derive a certificate's obligations from.
    pub fn game_for(&self, certificate: &Certificate) -> Result<Game> {
        refusals::of_certifying(&self.settings)?;
        let large = if certificate.needs_only_its_locations() { self.large()? } else { None };
        let game = match large {
            Some(large) => large.game_for(certificate)?,
            None => self.games()?.solved.clone(),
        };
        if certificate.verdict() == Some(Verdict::Uncontrollable) && Timing::holds_commands_back(&game) {
            return Err(
                Refusal::new("the dead time is too long for a queue of commands, so no loss can be proved").into()
            );
        }
        let is_unrounded = self.settings.scale.is_none() && certificate.bears_just_the_errors_of(&game);
        Ok(if is_unrounded {
            replacing_sensors(&game, game.provenance().sensors().map(Sensors::unrounded))
        } else {
            game
        })
    }

    /// The certificate of `game` with the files and the settings that make that game, unless it was built in code.
    pub fn named_in(&self, certificate: Certificate, game: &Game) -> Certificate {
        self.model_of(game).into_iter().fold(certificate, Certificate::naming)
    }

    /// Those files and settings.
    pub fn model_of(&self, game: &Game) -> Option<ModelReference> {
        let provenance = game.provenance();
        let by_distance = provenance.haste().cloned().map(Deadline::ByDistance);
        let deadline = provenance.deadline().cloned().map(Deadline::At).or(by_distance);
        let mut settings = Settings { scale: proved_scales(game), deadline, ..self.settings.clone() };
        settings.timing.period = provenance.period().map(|(_, period)| period.clone());
        settings.levels = provenance.levels().map(|levels| levels.count);
        self.reference(settings)
    }

    /// The files, with some settings.
    pub fn reference(&self, settings: Settings) -> Option<ModelReference> {
        let document = self.text()?;
        let mut flags = settings.flags(RECIPE);
        // The claim is about the whole game, but a set of the model that nothing uses would be a slip.
        for (flag, set) in [("--within", &settings.within), ("--prefer", &settings.prefer)] {
            flags.extend(Flag::of(flag, set.as_ref().filter(|set| document.has_set(set.trim()))));
        }
        let files = document.sources().iter().map(|source| source.name().to_owned());
        Some(ModelReference::new(files.collect(), flags))
    }
}
