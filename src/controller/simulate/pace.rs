//! Noticing that time has stopped in a run.

use num_traits::ToPrimitive;

use crate::geometry::Action;

/// Time stands still until it has gone on by this share of the run's longest delay.
const NEGLIGIBLE: f64 = 1.0 / 1024.0;
/// After so many steps in which it stands still, the players wait whenever they may.
const SLOW_STEPS: usize = 8;
/// After so many, it has stopped.
const STOPPED_STEPS: usize = 1000;

#[derive(Default)]
pub(super) struct Pace {
    longest_delay: f64,
    has_just_waited: bool,
    /// Since time last went on.
    elapsed: f64,
    steps: usize,
    jumps: usize,
}

impl Pace {
    pub fn note(&mut self, action: &Action) {
        self.steps += 1;
        self.has_just_waited = matches!(action, Action::Delay(_));
        let Action::Delay(duration) = action else { return self.jumps += 1 };
        let duration = duration.to_f64().unwrap_or_default();
        self.elapsed += duration;
        self.longest_delay = self.longest_delay.max(duration).min(f64::MAX);
        if self.elapsed > NEGLIGIBLE * self.longest_delay {
            self.restart();
        }
    }

    pub fn restart(&mut self) {
        *self = Self { longest_delay: self.longest_delay, ..Self::default() };
    }

    pub fn stands_still(&self) -> bool {
        self.steps > 0
    }

    pub fn is_slow(&self) -> bool {
        self.steps >= SLOW_STEPS
    }

    pub fn has_stopped(&self) -> bool {
        self.steps >= STOPPED_STEPS
    }

    /// Whether there was a jump while time stood still.
    pub fn has_jumps(&self) -> bool {
        self.jumps > 0
    }

    /// Whether the last step was a negligible delay.
    pub fn has_just_waited(&self) -> bool {
        self.has_just_waited
    }
}
