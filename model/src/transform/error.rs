//! Why a timing does not fit.

use crate::model::ModelError;

/// Why a timing does not fit a game.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TimingError {
    /// The period or the dwell time is zero or negative.
    #[error("the {0} must be positive")]
    NotPositive(&'static str),
    /// The delay's bounds are negative or in the wrong order.
    #[error("the delay needs 0 <= MIN <= MAX")]
    Delay,
    /// The number of commands at a tick is not positive, or no number.
    #[error("the number of commands at a tick must be a positive whole number or `all`")]
    CommandCount,
    /// Several commands are allowed at a tick, and there are no ticks.
    #[error("`--commands-per-tick` needs `--period`; without one, any number of commands can be given at any time")]
    NoTicks,
    /// The commands of this location can be combined in too many ways.
    #[error(
        "the commands in `{0}` can be combined in more than {MOST_COMBINATIONS} ways; \
         give `--commands-per-tick` a smaller number"
    )]
    TooManyCombinations(String),
    /// A control cannot be held from tick to tick.
    #[error("`{name}` is a control, but {cause}")]
    Control {
        /// Its name.
        name: String,
        /// What is wrong, as a clause.
        cause: &'static str,
    },
    /// The controls cannot have this number of levels.
    #[error("the controls cannot have {0} levels each: it takes at least 2, and the game must not get too large")]
    Levels(usize),
    /// The game did not come from [`Timing::apply`](super::Timing::apply).
    #[error("the game lacks the clocks of its period, delay or dwell time")]
    NotApplied,
    /// The changed game is too large.
    #[error(transparent)]
    Model(#[from] ModelError),
}

/// The most combinations in one location. Ten independent valves have nearly so many.
pub(super) const MOST_COMBINATIONS: usize = 1024;
