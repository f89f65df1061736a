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
pub(super) struct Stillness {
    longest_delay: f64,
    has_just_waited: bool,
    /// Since time last went on.
    elapsed: f64,
    /// The time that each step has taken.
    steps: Vec<f64>,
    jumps: usize,
}

impl Stillness {
    pub fn note(&mut self, action: &Action) {
        self.has_just_waited = matches!(action, Action::Delay(_));
        let duration = if let Action::Delay(duration) = action { duration.to_f64().unwrap_or_default() } else { 0.0 };
        self.jumps += usize::from(!self.has_just_waited);
        self.steps.push(duration);
        self.elapsed += duration;
        self.longest_delay = self.longest_delay.max(duration).min(f64::MAX);
        if self.elapsed > NEGLIGIBLE * self.longest_delay {
            self.restart();
        }
    }

    pub fn restart(&mut self) {
        *self = Self { longest_delay: self.longest_delay, ..Self::default() };
    }

    /// Restarts on a smaller scale if the steps do not get shorter. They only seem short then, beside one huge delay.
    pub fn rescale_if_steady(&mut self) {
        let (early, late) = self.steps.split_at(self.steps.len() / 2);
        if 2.0 * late.iter().sum::<f64>() > early.iter().sum() {
            *self = Self { longest_delay: late.iter().copied().fold(0.0, f64::max), ..Self::default() };
        }
    }

    pub fn stands_still(&self) -> bool {
        !self.steps.is_empty()
    }

    pub fn is_slow(&self) -> bool {
        self.steps.len() >= SLOW_STEPS
    }

    pub fn has_stopped(&self) -> bool {
        self.steps.len() >= STOPPED_STEPS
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
