//! Games for controllers that sample, whose commands take time, or that must rest.

use std::fmt;

use nnc_polyhedra::{BigInt, BigRational, Variable};
use num_traits::{Signed, ToPrimitive, Zero};

use super::TimingError;
use super::combine::{CommandsPerTick, combined};
use super::controls::with_history;
use super::dead_time::queued;
use super::delay::delayed;
use super::levels::at_levels;
use super::pace::{resting, sampled};
use crate::model::{Formula, Game, Transformation};

/// The most different queues of commands that a game with dead time may have.
const MOST_QUEUES: usize = 256;

/// The most earlier values of the controls that become variables.
const LONGEST_HISTORY: usize = 32;

fn has_few_queues(game: &Game, ticks: u32) -> bool {
    (game.controllable().len() + 1).max(2).saturating_pow(ticks) <= MOST_QUEUES
}

/// What limits a real controller in time. The default is the ideal one, which sees and acts at every instant.
///
/// Each limit changes the game, which must then be solved: adding one to a finished controller is unsound.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Timing {
    /// It decides only at time 0 and at each multiple of this.
    pub period: Option<BigRational>,
    /// A command takes effect between these two times after it is given, or is dropped if it is disabled by then.
    /// If they are one whole number of periods, others can be given meanwhile.
    pub delay: Option<(BigRational, BigRational)>,
    /// At least this much time passes between two commands.
    pub dwell: Option<BigRational>,
    /// How many commands it may give at one tick of its period. They count as one for the dwell time.
    pub commands_per_tick: CommandsPerTick,
}

impl Timing {
    /// Whether a command can still be on its way at the next tick.
    pub fn delay_can_last_a_period(&self) -> bool {
        self.delay.as_ref().zip(self.period.as_ref()).is_some_and(|((_, most), period)| most >= period)
    }

    /// The game that such a controller plays.
    ///
    /// It has the same variables, labels and locations, followed by new ones. The new variables are clocks, in the
    /// order `since_issue` (delay), `since_command` (dwell) and `since_tick` (period). A queue for dead time comes
    /// last. Its [provenance](Game::provenance) lists all that was added.
    ///
    /// # Errors
    /// If a time or the number of commands is out of range.
    pub fn apply(&self, game: &Game) -> Result<Game, TimingError> {
        self.apply_at_levels(game, None)
    }

    /// The same, with commands that set each control to one of so many levels.
    #[doc(hidden)]
    pub fn apply_at_levels(&self, game: &Game, levels: Option<usize>) -> Result<Game, TimingError> {
        self.validate()?;
        let mut game = game.clone();
        if self.commands_per_tick != CommandsPerTick::default() {
            game = combined(&game, self.commands_per_tick)?;
        }
        let controls = game.provenance().controls().len();
        if let Some(count) = levels.filter(|_| controls > 0) {
            game = at_levels(&game, count, self.delay.is_none() && self.dwell.is_none())?;
        } else if let Some((ticks, period)) = self.dead_ticks(&game).zip(self.period.as_ref())
            && (1..=LONGEST_HISTORY).contains(&controls.saturating_mul(ticks as usize))
            && game.automaton().edges().is_empty()
            && self.dwell.is_none()
        {
            return Ok(sampled(&with_history(&game, ticks as usize)?, period)?);
        }
        let queue = self.dead_ticks(&game).filter(|&ticks| has_few_queues(&game, ticks));
        if queue.is_some() {
            game = delayed(&game, &BigRational::zero(), &BigRational::zero(), true)?;
        } else if let Some((least, most)) = &self.delay {
            game = delayed(&game, least, most, false)?;
        }
        if let Some(dwell) = &self.dwell {
            game = resting(&game, dwell)?;
        }
        if let Some(period) = &self.period {
            game = sampled(&game, period)?;
        }
        if let Some(ticks) = queue {
            game = queued(&game, ticks as usize)?;
        }
        Ok(game)
    }

    /// The ticks of a delay that is dead time: one of whole periods, in a game that is not played as written.
    fn dead_ticks(&self, game: &Game) -> Option<u32> {
        let ((least, most), period) = self.delay.as_ref().zip(self.period.as_ref())?;
        let ticks = Some(most / period).filter(|ticks| ticks.is_integer() && ticks.is_positive() && least == most)?;
        (!game.is_as_written()).then(|| ticks.to_u32().unwrap_or(u32::MAX))
    }

    /// Whether a game has a dead time that is too long for a queue, so that only one command at a time may be on its
    /// way. It is then harder than the real one.
    #[doc(hidden)]
    pub fn holds_commands_back(game: &Game) -> bool {
        let timing = Self::of(game);
        let rests_as_long = timing.delay.as_ref().zip(timing.dwell.as_ref()).is_some_and(|(it, dwell)| *dwell >= it.1);
        timing.dead_ticks(game).is_some()
            && game.provenance().delay_clock().is_some()
            && game.provenance().queue().is_none()
            && !rests_as_long
    }

    /// The timing that was applied to a game.
    pub fn of(game: &Game) -> Self {
        let mut timing = Self::default();
        for step in game.provenance().transformations() {
            match step {
                Transformation::Delay { least, most, .. } => timing.delay = Some((least.clone(), most.clone())),
                Transformation::Dwell { time, .. } => timing.dwell = Some(time.clone()),
                Transformation::Period { period, .. } => timing.period = Some(period.clone()),
                Transformation::Combinations { most, .. } => {
                    timing.commands_per_tick = most.map_or(CommandsPerTick::All, CommandsPerTick::AtMost);
                }
                _ => {}
            }
        }
        let ticks = game.provenance().queue().map(|it| it.ticks).or(game.provenance().history().map(|it| it.ticks));
        if let Some((ticks, period)) = ticks.zip(timing.period.as_ref()) {
            let time = period * BigInt::from(ticks);
            timing.delay = Some((time.clone(), time));
        }
        timing
    }

    /// Checks that a game's provenance, which came from outside, is of this timing and fits its ticks.
    #[doc(hidden)]
    pub fn check_recorded(&self, game: &Game) -> Result<(), TimingError> {
        self.validate()?;
        let ticks = |step: &Transformation| {
            let Transformation::Period { period, clock, skip } = step else { return true };
            let first = game.automaton().edges().iter().find(|edge| edge.label() == Some(*skip));
            let tick = Formula::from(Variable(*clock).equals(period));
            first.is_some_and(|edge| *edge.guard() == tick && game.is_controllable(edge))
        };
        let steps = game.provenance().transformations().iter();
        let last_change = steps.rev().find(|step| !matches!(step, Transformation::Cells { .. }));
        // A later change may have added to the guard of an earlier one.
        let fits = *self == Self::of(game) && last_change.is_none_or(ticks);
        let is_read_at_ticks = game.provenance().sensors().is_none_or(|sensors| {
            let known = game.provenance().known_clocks();
            self.period.is_some() && known.iter().all(|(clock, _)| sensors.tolerance(*clock).is_zero())
        });
        if fits && is_read_at_ticks { Ok(()) } else { Err(TimingError::NotApplied) }
    }

    fn validate(&self) -> Result<(), TimingError> {
        for (time, name) in [(&self.period, "period"), (&self.dwell, "dwell time")] {
            if time.as_ref().is_some_and(|time| !time.is_positive()) {
                return Err(TimingError::NotPositive(name));
            }
        }
        if self.commands_per_tick == CommandsPerTick::AtMost(0) {
            return Err(TimingError::CommandCount);
        }
        if self.commands_per_tick != CommandsPerTick::default() && self.period.is_none() {
            return Err(TimingError::NoTicks);
        }
        match &self.delay {
            Some((least, most)) if least.is_negative() || least > most => Err(TimingError::Delay),
            _ => Ok(()),
        }
    }
}

impl fmt::Display for Timing {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [
            self.period.as_ref().map(|period| format!("period {period}")),
            match self.commands_per_tick {
                CommandsPerTick::AtMost(1) => None,
                CommandsPerTick::AtMost(most) => Some(format!("up to {most} commands a tick")),
                CommandsPerTick::All => Some("any number of commands a tick".to_owned()),
            },
            self.delay.as_ref().map(|(least, most)| format!("delay {least} to {most}")),
            self.dwell.as_ref().map(|dwell| format!("dwell time {dwell}")),
        ];
        let parts: Vec<String> = parts.into_iter().flatten().collect();
        out.write_str(&if parts.is_empty() { "no period, delay or dwell time".to_owned() } else { parts.join(", ") })
    }
}
